//! A radio's calibration, as it is stored.

use crate::{Decibels, Estimate, Scenario, Warning};
use fdsense_model::LeakageColour;
use fdsense_model::impairments::Cancel;
use fdsense_model::keys::{self, Key};
use fdsense_radio::Setup;
use fdsense_support::{Result, bad_input, text};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

pub(crate) const FORMAT: u64 = 1;
const SIZE_LIMIT: u64 = 1 << 20;
/// Gain and leakage move with temperature, so a day is already generous.
const FRESH_HOURS: u64 = 24;
/// What a linear canceller leaves of a cubic amplifier has just this ξ, so half of its fits lie above.
const STEEPEST_LAW: f64 = 3.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Calibration {
    pub format: u64,
    pub created_unix_s: u64,
    pub radio: Setup,
    /// The digital level that stood for `max_power_db`. The two tie P, and so ζ, to the radio.
    pub tx_level_dbfs: Decibels,
    pub max_power_db: Decibels,
    pub confidence: f64,
    /// N₀: the floor while zeros are sent.
    pub noise_dbfs: Decibels,
    pub noise_tx_off_dbfs: Decibels,
    pub dc: [f64; 2],
    pub independent_share: f64,
    /// From −f_s/2 upwards.
    pub spectrum_dbfs: Vec<f64>,
    pub drift_db_per_s: Estimate,
    #[serde(deserialize_with = "Option::deserialize")]
    pub leakage: Option<Leakage>,
    /// Set where `leakage` is what a canceller left.
    pub cancellation: Option<Cancellation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cancellation {
    /// `linear` or `nonlinear`.
    pub canceller: String,
    /// At the highest power.
    pub depth_db: Estimate,
    pub raw_zeta: Estimate,
    pub raw_xi: Estimate,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Leakage {
    pub zeta: Estimate,
    pub xi: Estimate,
    pub delay_samples: i64,
    /// Whether every rung lies on the power law.
    pub fits: bool,
    pub ladder: Vec<Rung>,
    /// `None` where the leakage is too weak to show a spectrum.
    #[serde(default)]
    pub colour: Option<LeakageColour>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rung {
    pub power_db: Decibels,
    /// In units of N₀.
    pub leakage: Estimate,
    /// `None` for a rung that is not in the fit.
    pub residual_db: Option<Decibels>,
}

pub(crate) fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}

impl Calibration {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path, SIZE_LIMIT)?).map_err(|e| e.within(path.display()))
    }

    pub fn parse(json: &str) -> Result<Self> {
        let cure = "name a file that `fdsense radio calibrate` wrote; a scenario goes with --scenario";
        if !json.contains('{') {
            return Err(bad_input!("not a calibration, which is a JSON object", "{cure}"));
        }
        let value = text::with_lower_case_keys(text::json(json)?);
        if let Some(format) = value["format"].as_u64().filter(|&format| format != FORMAT) {
            return Err(bad_input!(
                "this fdsense reads calibration format {FORMAT}, and the file is {format}",
                "upgrade fdsense"
            ));
        }
        let calibration: Self =
            serde_json::from_value(value).map_err(|e| bad_input!("not a calibration: {e}", "{cure}"))?;
        calibration.settings()?.iter().try_for_each(|(key, value)| key.set(&mut Scenario::default(), value))?;
        Ok(calibration)
    }

    pub fn text(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }

    /// A name that says which radio and settings it is for, and that no file has yet.
    pub fn unused_name(&self) -> PathBuf {
        let Setup { driver, serial, frequency_hz, sample_rate_hz, rx_gain_db, tx_gain_db, .. } = &self.radio;
        let sending = tx_gain_db.map(|gain| format!("-tx{gain}")).unwrap_or_default();
        let key =
            format!("calibration-{driver}-{serial}-{frequency_hz:.7}-{sample_rate_hz:.7}-rx{rx_gain_db}{sending}");
        let key: String =
            key.chars().filter(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '.')).take(160).collect();
        let name =
            |copy: u32| PathBuf::from(if copy == 1 { format!("{key}.json") } else { format!("{key}-{copy}.json") });
        (1..).map(name).find(|name| !name.exists()).unwrap_or_default()
    }

    /// The scenario keys that it sets.
    pub fn settings(&self) -> Result<Vec<(&'static Key, String)>> {
        let mut values = vec![
            ("sample-rate", self.radio.sample_rate_hz.to_string()),
            ("independent-share", self.independent_share.to_string()),
        ];
        if let Some((zeta, xi)) = self.law() {
            values.extend([("zeta", zeta.to_string()), ("xi", xi.to_string())]);
        }
        values.into_iter().map(|(name, value)| Ok((keys::find(name)?, value))).collect()
    }

    /// ζ and ξ, brought into the model's range where a fit has landed outside it.
    fn law(&self) -> Option<(f64, f64)> {
        let Leakage { zeta, xi, .. } = self.leakage.as_ref()?;
        if xi.value > STEEPEST_LAW {
            // Right at full power, and on the safe side below it.
            return Some((zeta.value * self.max_power_db.to_power().0.powf(xi.value - STEEPEST_LAW), STEEPEST_LAW));
        }
        Some((zeta.value, if xi.covers(0.0) { xi.value.max(0.0) } else { xi.value }))
    }

    pub fn leakage_colour(&self) -> Option<LeakageColour> {
        self.leakage.as_ref()?.colour
    }

    /// Why it may not hold for `scenario`.
    pub fn warnings(&self, scenario: &Scenario) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let hours = now().saturating_sub(self.created_unix_s) / 3600;
        if hours >= FRESH_HOURS {
            warnings.push(Warning::new(
                "stale_calibration",
                format!("the calibration is {hours} hours old; run `radio calibrate` again"),
            ));
        }
        let rate = self.radio.sample_rate_hz;
        let pairs = [
            (
                "--sample-rate",
                rate.to_string(),
                if rate.is_about(scenario.sample_rate) { rate } else { scenario.sample_rate }.to_string(),
            ),
            ("--max-power", self.max_power_db.to_string(), scenario.max_power.to_string()),
        ];
        warnings.extend(mismatch(&pairs));
        match &self.leakage {
            None => {
                warnings.push(Warning::new("no_leakage", "the calibration has no ζ and ξ, so the scenario's are used"))
            }
            Some(leakage) if !leakage.fits => {
                warnings.push(Warning::new("law_misfit", "the calibration's power law did not fit its levels"))
            }
            Some(_) if self.law() != Some((scenario.zeta, scenario.xi)) => {
                warnings
                    .push(Warning::new("calibration_overridden", "--zeta or --xi replaces the calibration's value"));
            }
            Some(_) => {}
        }
        warnings
    }

    /// Whether it says what the scenario's canceller, if there is one, leaves.
    pub(crate) fn knows_residual_of(&self, scenario: &Scenario) -> bool {
        let asked = keys::find("cancel").map(|key| key.text(scenario)).unwrap_or_default();
        scenario.cancel == Cancel::Off || self.cancellation.as_ref().is_some_and(|made| made.canceller == asked)
    }

    /// Gives a scenario that runs on the radio both laws: the leakage as it comes, and what the canceller leaves.
    pub(crate) fn apply_cancellation(&self, scenario: &mut Scenario) {
        if let Some(cancellation) = &self.cancellation {
            scenario.residual = Some((scenario.zeta, scenario.xi));
            scenario.zeta = cancellation.raw_zeta.value.max(0.0);
            scenario.xi = cancellation.raw_xi.value.max(0.0);
        }
    }

    /// Why it may not hold for a radio that is set up as `now`.
    pub(crate) fn radio_warning(&self, now: &Setup, tx_level: Decibels) -> Option<Warning> {
        let knows_bandwidth = self.radio.rx_bandwidth_hz.is_some();
        let facts = |setup: &Setup, level: Decibels| {
            let sending =
                |text: String| if now.tx_gain_db.is_some() && self.leakage.is_some() { text } else { String::new() };
            [
                ("radio", format!("{} {}", setup.hardware, setup.serial)),
                ("--frequency", format!("{:.7}", setup.frequency_hz)),
                ("--rx-gain", format!("{:.4}", setup.rx_gain_db)),
                ("--rx-antenna", setup.rx_antenna.clone()),
                (
                    "--bandwidth",
                    setup
                        .rx_bandwidth_hz
                        .filter(|_| knows_bandwidth)
                        .map(|width| format!("{width:.4}"))
                        .unwrap_or_default(),
                ),
                ("--tx-gain", sending(format!("{:.4}", setup.tx_gain_db.unwrap_or_default()))),
                ("--tx-antenna", sending(setup.tx_antenna.clone().unwrap_or_default())),
                ("--tx-level", sending(format!("{level}FS"))),
            ]
        };
        let pairs = facts(&self.radio, self.tx_level_dbfs).into_iter().zip(facts(now, tx_level));
        mismatch(&Vec::from_iter(pairs.map(|((name, then), (_, now))| (name, then, now))))
    }
}

fn mismatch(pairs: &[(&str, String, String)]) -> Option<Warning> {
    let differing = pairs.iter().filter(|(_, then, now)| then != now);
    let listed: Vec<String> = differing.map(|(name, then, now)| format!("{name} {then}, not {now}")).collect();
    let message = format!("the calibration is for other settings: {}", listed.join("; "));
    (!listed.is_empty()).then(|| Warning::new("calibration_mismatch", message))
}
