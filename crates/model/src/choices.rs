//! The scenario keys that a user set, kept apart from the defaults so that a capture or a radio can fill in the rest.

use crate::keys::{self, Key};
use crate::{Decibels, LeakageColour, Residual, Scenario, quantity};
use fdsense_support::{Doubt, Result, Warning, bad_input};

const PRIMARY: &str = "pu-snr";

/// Keys that matter only beside another, or beside one value of it.
const DEPENDENT_KEYS: [(&str, &str); 9] = [
    ("fusion", "sensors"),
    ("rician-k", "pu-fading rician"),
    ("nakagami-m", "pu-fading nakagami"),
    ("cancel-taps", "cancel"),
    ("reference-snr", "cancel"),
    ("leakage-decay", "leakage-paths"),
    ("phase-noise-bandwidth", "phase-noise-degrees"),
    ("drift-period", "gain-drift"),
    ("pu-capture-format", "pu-capture"),
];

/// So many of them come first that a capture never turns on.
const NEVER_FROM_CAPTURE: usize = 3;

/// The warning that these keys do nothing, if there are any.
pub fn ignored<'a>(names: impl IntoIterator<Item = &'a str>, reason: &str) -> Option<Warning> {
    let flags = Vec::from_iter(names.into_iter().map(|name| format!("--{name}")));
    (!flags.is_empty())
        .then(|| Warning::new(Doubt::FlagIgnored, format!("{} can have no effect {reason}", flags.join(", "))))
}

/// Values from a scenario file, a calibration and flags. Each overrides those before it.
#[derive(Clone, Default)]
pub struct ChosenKeys {
    pub from_file: Vec<(&'static Key, String)>,
    pub from_calibration: Vec<(&'static Key, String)>,
    pub from_flags: Vec<(&'static Key, String)>,
    /// From the calibration.
    pub leakage_colour: Option<LeakageColour>,
    /// The relative standard error of the calibration's SI at full power.
    pub leakage_error: Option<f64>,
    /// The calibration's N₀, in dBFS.
    pub calibrated_noise: Option<Decibels>,
    /// The power at the connector that gives 0 dBFS, in dBm, according to the calibration.
    pub calibrated_full_scale: Option<Decibels>,
    /// The PU's level, if the flag `pu-snr` gave it in dBm, and the N₀ that converts it to an SNR.
    pub primary_dbm: Option<Decibels>,
    pub noise_dbm: Option<Decibels>,
    /// The canceller after which the calibration measured ζ and ξ, as the key `cancel` names it.
    pub calibrated_canceller: Option<String>,
}

impl ChosenKeys {
    pub fn set_flag(&mut self, name: &str, value: &str) -> Result<()> {
        let key = keys::find(name)?;
        if key.name == PRIMARY
            && let Ok(level) = quantity::level(value, "dBm")
        {
            self.from_flags.retain(|(earlier, _)| earlier.name != PRIMARY);
            self.primary_dbm = Some(level);
            return Ok(());
        }
        key.set(&mut Scenario::default(), value)?;
        self.from_flags.push((key, value.to_owned()));
        Ok(())
    }

    /// For work that comes before the noise floor is known.
    pub fn without_primary_in_dbm(&self) -> Self {
        Self { primary_dbm: None, ..self.clone() }
    }

    /// The PU's level in dBm, unless a later flag overrides it, as a sweep's values of `pu-snr` do.
    pub fn primary_at_connector(&self) -> Option<Decibels> {
        self.primary_dbm.filter(|_| self.from_flags.iter().all(|(key, _)| key.name != PRIMARY))
    }

    /// `base` with the choices on top. Values are checked one by one, but not yet against each other.
    pub fn over(&self, mut base: Scenario) -> Result<Scenario> {
        // A capture's own target gives way to the user's.
        if self.has("target-pd") {
            base.target_pf = None;
        }
        for (key, value) in self.all() {
            key.set(&mut base, value)?;
        }
        if let Some(primary) = self.primary_at_connector() {
            let noise = self.noise_dbm.ok_or_else(|| {
                bad_input!(
                    "a PU in dBm needs a noise floor in dBm, and there is none here",
                    "subtract the noise's own level and give it in dB; or use a capture, a radio or a calibration with [key:full-scale]"
                )
            })?;
            keys::find(PRIMARY)?.set(&mut base, &Decibels(primary.0 - noise.0).to_string())?;
        }
        base.leakage_colour = if self.has_flag("independent-share") { None } else { self.leakage_colour };
        let canceller = keys::find("cancel")?.text(&base);
        if self.calibrated_canceller == Some(canceller) && self.is_calibrated("zeta") {
            base.residual = Residual::AsStated;
        }
        Ok(base)
    }

    /// The defaults with the choices on top, fully checked.
    pub fn scenario(&self) -> Result<Scenario> {
        let scenario = self.over(Scenario::default())?;
        scenario.validate()?;
        Ok(scenario)
    }

    pub fn has(&self, name: &str) -> bool {
        self.has_flag(name) || self.all().any(|(key, _)| key.name == name)
    }

    /// Whether its value comes from the calibration, with no flag that overrides it.
    pub fn is_calibrated(&self, name: &str) -> bool {
        !self.has_flag(name) && self.from_calibration.iter().any(|(key, _)| key.name == name)
    }

    fn all(&self) -> impl Iterator<Item = &(&'static Key, String)> {
        self.from_file.iter().chain(&self.from_calibration).chain(&self.from_flags)
    }

    pub fn has_flag(&self, name: &str) -> bool {
        self.from_flags.iter().any(|(key, _)| key.name == name) || name == PRIMARY && self.primary_dbm.is_some()
    }

    /// Warns of those of `names` that were given as flags, though they do nothing.
    pub fn ignored_flags<'a>(&self, names: impl IntoIterator<Item = &'a str>, reason: &str) -> Option<Warning> {
        ignored(names.into_iter().filter(|name| self.has_flag(name)), reason)
    }

    /// The value that wins, as the key writes it.
    fn text_of(&self, name: &str) -> Option<String> {
        let (key, value) = self.all().filter(|(key, _)| key.name == name).last()?;
        Some(key.text(&Scenario::default().with(|scenario| key.set(scenario, value).unwrap_or_default())))
    }

    /// Warns that a target P_f overrules a target P_d, where both were chosen or `swept`.
    pub fn overruled_target(&self, swept: &[&str]) -> Option<Warning> {
        // A scenario that fdsense wrote out has every key.
        let in_file = self.text_of("target-pd").is_some_and(|pd| pd != Scenario::default().target_pd.0.to_string());
        let has_pd = in_file || self.has_flag("target-pd") || swept.contains(&"target-pd");
        let has_pf = self.text_of("target-pf").is_some_and(|pf| pf != "off") || swept.contains(&"target-pf");
        ignored((has_pd && has_pf).then_some("target-pd"), "beside --target-pf: the threshold is set for that P_f")
    }

    /// Warns of flags that are parameters of a feature that is off, and not `swept`. The scenario that is stored with a
    /// capture may turn a feature on, but none of fusion or fading.
    pub fn orphaned_flags(&self, swept: &[&str], has_capture: bool) -> Vec<Warning> {
        let is_on = |parent: &str| match parent.split_once(' ') {
            Some((name, word)) => swept.contains(&name) || self.text_of(name).is_some_and(|chosen| chosen == word),
            None => swept.contains(&parent) || self.has(parent),
        };
        let judged = DEPENDENT_KEYS.into_iter().take(if has_capture { NEVER_FROM_CAPTURE } else { usize::MAX });
        let orphans = judged.filter(|(_, parent)| !is_on(parent));
        let given = orphans.filter(|(name, _)| self.has_flag(name) || swept.contains(name));
        given.filter_map(|(name, parent)| ignored([name], &format!("without --{parent}"))).collect()
    }
}
