//! What a user has chosen of a scenario.

use fdsense_bench::{Calibration, applying};
use fdsense_model::keys::{self, KEYS};
use fdsense_model::{ChosenKeys, Scenario, scenario_file};
use fdsense_replay::Capture;
use fdsense_support::{Result, Stop, Warning, text};
use std::fmt;
use std::path::{Path, PathBuf};

/// The parts of a scenario that you choose. A capture or a radio fills in what it knows, and defaults the rest.
///
/// [`Choices::set`] wins over a calibration, which wins over a scenario file.
///
/// ```
/// let mut choices = fdsense_engine::Choices::default();
/// choices.set("pu-snr", "-10dB")?;
/// assert_eq!(choices.scenario()?.pu_snr.0, -10.0);
/// # Ok::<(), fdsense_engine::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Choices {
    pub(crate) keys: ChosenKeys,
    pub(crate) calibration: Option<Calibration>,
    files: Vec<PathBuf>,
}

impl Choices {
    /// Sets any scenario key from text, as its flag would. `pu-snr` may be in dBm, where the floor will be known in dBm.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.keys.set_flag(key, value)
    }

    /// Takes the keys of a scenario file, as `--scenario` does.
    pub fn read_scenario(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let toml = text::read_commented(path, scenario_file::SIZE_LIMIT)?;
        self.keys.from_file = scenario_file::parse(&toml).map_err(|e| e.within(path.display()))?;
        self.files.push(path.to_owned());
        Ok(())
    }

    /// Takes ζ, ξ, the sample rate and the noise's colour from a radio's calibration, as `--calibration` does.
    pub fn read_calibration(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let calibration = applying::read(path.as_ref())?;
        applying::apply(&calibration, &mut self.keys)?;
        self.calibration = Some(calibration);
        self.files.push(path.as_ref().to_owned());
        Ok(())
    }

    /// The defaults with these choices on top. Fails if its values contradict each other.
    pub fn scenario(&self) -> Result<Scenario> {
        self.keys.scenario()
    }

    /// Whether `detector` or `condition` is chosen so that the model's laws do not describe it.
    pub fn names_another_detector(&self) -> bool {
        self.keys
            .without_primary_in_dbm()
            .over(Scenario::default())
            .is_ok_and(|chosen| !chosen.detector.is_plain_energy())
    }

    /// The files that were read. No output replaces them.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Tells the record of a `run` which files these choices name.
    #[doc(hidden)]
    pub fn note_inputs(&self, run: &Stop) {
        let scenario = self.keys.without_primary_in_dbm().over(Scenario::default());
        let primary = scenario.ok().and_then(|scenario| scenario.impairments.pu_capture).map(PathBuf::from);
        self.files.iter().chain(&primary).for_each(|path| run.record().note_input(path));
    }

    /// Why the calibration may not hold, and whether one target overrules the other.
    pub(crate) fn warnings(&self) -> Result<Vec<Warning>> {
        Ok(self.calibration_warnings()?.into_iter().chain(self.keys.overruled_target(&[])).collect())
    }

    fn calibration_warnings(&self) -> Result<Vec<Warning>> {
        let Some(calibration) = &self.calibration else { return Ok(Vec::new()) };
        Ok(applying::warnings(calibration, &self.keys.without_primary_in_dbm().over(Scenario::default())?))
    }

    /// The same, for work in which nothing else adds to the scenario, so that a key can be seen to have no effect.
    pub(crate) fn warnings_when_complete(&self) -> Result<Vec<Warning>> {
        self.warnings_on(None, &[])
    }

    /// The same, unless a `capture` may add to the scenario. A sweep adds its `swept` keys.
    pub(crate) fn warnings_on(&self, capture: Option<&Capture>, swept: &[&str]) -> Result<Vec<Warning>> {
        let mut warnings = self.warnings_with_both_targets(capture, swept)?;
        warnings.extend(self.keys.overruled_target(swept));
        Ok(warnings)
    }

    /// The same, for work that uses a target P_d beside a target P_f.
    pub(crate) fn warnings_with_both_targets(&self, capture: Option<&Capture>, swept: &[&str]) -> Result<Vec<Warning>> {
        let mut warnings = self.calibration_warnings()?;
        warnings.extend(self.keys.orphaned_flags(swept, capture.is_some()));
        Ok(warnings)
    }
}

impl fmt::Debug for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = Vec::from_iter(self.keys.from_flags.iter().map(|(key, value)| (key.name, value)));
        f.debug_struct("Choices").field("set", &set).field("files", &self.files).finish()
    }
}

/// One key of a scenario.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScenarioKey {
    /// As [`Choices::set`], its flag and a scenario file name it.
    pub name: &'static str,
    /// What it means.
    pub help: &'static str,
    /// The kind of value that it takes, such as `TIME`.
    pub placeholder: String,
    /// Its value if it is not chosen.
    pub default: String,
    /// Whether it makes the bench less than ideal.
    pub is_impairment: bool,
    #[doc(hidden)]
    pub is_ratio: bool,
}

/// Every key that a scenario has.
pub fn scenario_keys() -> Vec<ScenarioKey> {
    let describe = |key: &keys::Key| ScenarioKey {
        name: key.name,
        help: key.help,
        placeholder: key.placeholder(),
        default: key.text(&Scenario::default()),
        is_impairment: keys::impairments().any(|impairment| impairment.name == key.name),
        is_ratio: key.is_ratio(),
    };
    KEYS.iter().map(describe).collect()
}
