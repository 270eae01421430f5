//! A radio's calibration, as it is stored.

use fdsense_model::{Decibels, Estimate, LeakageColour};
use fdsense_pipeline::setup::Source;
use fdsense_radio::Setup;
use fdsense_support::{Doubt, Result, Warning, bad_input, text};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

pub(crate) const FORMAT: u64 = 1;
/// An idle transmitter may raise the noise floor by this much before it is named.
const MOST_RISE_DB: f64 = 0.5;

/// A radio's noise floor and self-interference at one setting.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The version of this file format.
    pub format: u64,
    /// When it was made.
    pub created_unix_s: u64,
    /// Which radio it is of, and how that was set.
    pub radio: Setup,
    /// Set if it was made from a record. Of the radio, only the sample rate and perhaps the frequency are then known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) record: Option<Record>,
    /// The digital level that corresponded to `max_power_db`. The two tie the transmit power P, and so ζ, to the radio.
    pub tx_level_dbfs: Decibels,
    /// P_max, the highest transmit power.
    pub max_power_db: Decibels,
    /// The confidence level of its intervals.
    pub confidence: f64,
    /// N₀, the noise floor, measured while zeros are sent.
    pub noise_dbfs: Decibels,
    /// The power at the connector that gives 0 dBFS, in dBm, if the user gave it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub full_scale_dbm: Option<Decibels>,
    /// The noise floor before the transmitter started.
    pub noise_tx_off_dbfs: Decibels,
    /// The DC offset of I and of Q, in units of full scale.
    pub dc: [f64; 2],
    /// The fraction of the noise's samples that are independent.
    pub independent_share: f64,
    /// The noise's power spectrum, from −f_s/2 upwards.
    pub spectrum_dbfs: Vec<f64>,
    /// How fast the noise floor drifted.
    pub drift_db_per_s: Estimate,
    /// The self-interference. `None` if nothing was sent, or too little was received.
    #[serde(deserialize_with = "Option::deserialize")]
    pub leakage: Option<Leakage>,
    /// Set if `leakage` is the residual after a canceller.
    pub cancellation: Option<Cancellation>,
}

/// The record that a calibration was made from. Its transmit power is the calibration's `max_power_db`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub file: String,
    pub power_source: Source,
    pub xi_source: Source,
    /// Of the residual's energy, against white noise.
    pub spread: f64,
}

/// Below this residual, in units of N₀, a record tells little of the self-interference apart from the noise.
pub(crate) const LEAST_RESIDUAL: f64 = 0.3;

/// What a canceller achieved.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cancellation {
    /// `linear` or `nonlinear`.
    pub canceller: String,
    /// The cancellation depth at the highest power.
    pub depth_db: Estimate,
    /// ζ before cancelling.
    pub raw_zeta: Estimate,
    /// ξ before cancelling.
    pub raw_xi: Estimate,
}

/// The self-interference's power law ζ·P^ξ, and the power sweep that it was fitted to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leakage {
    /// ζ, the self-interference at P = 1, with both in units of N₀.
    pub zeta: Estimate,
    /// ξ, the exponent.
    pub xi: Estimate,
    /// The delay from TX to RX.
    pub delay_samples: i64,
    /// Whether every step of the sweep lies on the power law.
    pub fits: bool,
    /// The steps of the sweep, in order of power.
    pub ladder: Vec<Rung>,
    /// `None` if the self-interference is too weak for its spectrum to be measured.
    #[serde(default)]
    pub(crate) colour: Option<LeakageColour>,
}

/// One step of a power sweep: the self-interference at one transmit power.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rung {
    /// The transmit power P, relative to the noise floor.
    pub power_db: Decibels,
    /// The self-interference, in units of N₀.
    pub leakage: Estimate,
    /// The measured level's distance from the fitted power law. `None` for a step that is not in the fit.
    pub residual_db: Option<Decibels>,
}

pub(crate) fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}

impl Calibration {
    pub(crate) fn transmitter_noise_warning(&self) -> Option<Warning> {
        let rise = self.noise_dbfs.0 - self.noise_tx_off_dbfs.0;
        let message = format!(
            "the noise floor rose by {rise:.1} dB when the transmitter started, while it still sent zeros. N₀ includes that \
             noise, so the self-interference costs more than these figures show; lower --tx-gain and raise --tx-level"
        );
        (rise > MOST_RISE_DB).then(|| Warning::new(Doubt::TransmitterNoise, message))
    }

    pub(crate) fn parse(json: &str) -> Result<Self> {
        let cure = "name a file that `fdsense radio calibrate` or `cancel` wrote; a scenario goes with [key:scenario]";
        if !json.contains('{') {
            return Err(bad_input!("not a calibration, which is a JSON object", "{cure}"));
        }
        let value = text::tidied(text::json(json)?);
        if let Some(format) = value["format"].as_u64().filter(|&format| format != FORMAT) {
            return Err(bad_input!(
                "this fdsense reads calibration format {FORMAT}, and the file is {format}",
                "upgrade fdsense"
            ));
        }
        text::from_json(&value).map_err(|why| bad_input!("not a calibration: {why}", "mend that, or {cure}"))
    }

    pub(crate) fn text(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }

    /// A name that says which radio and settings it is for, and that no file has yet.
    pub(crate) fn unused_name(&self) -> PathBuf {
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
}
