//! A radio's calibration, as it is stored.

use fdsense_model::{Decibels, Estimate, LeakageColour};
use fdsense_radio::Setup;
use fdsense_support::{Result, bad_input, text};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

pub(crate) const FORMAT: u64 = 1;

/// A radio's floor and leakage at one setting.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The version of this file format.
    pub format: u64,
    /// When it was made.
    pub created_unix_s: u64,
    /// Which radio it is of, and how that was set.
    pub radio: Setup,
    /// The digital level that stood for `max_power_db`. The two tie P, and so ζ, to the radio.
    pub tx_level_dbfs: Decibels,
    /// P_max.
    pub max_power_db: Decibels,
    /// The level of its intervals.
    pub confidence: f64,
    /// N₀: the floor while zeros are sent.
    pub noise_dbfs: Decibels,
    /// What 0 dBFS is at the connector, in dBm, where the user said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub full_scale_dbm: Option<Decibels>,
    /// The floor before the transmitter started.
    pub noise_tx_off_dbfs: Decibels,
    /// I and Q, in units of full scale.
    pub dc: [f64; 2],
    /// The share of the noise's samples that are independent.
    pub independent_share: f64,
    /// From −f_s/2 upwards.
    pub spectrum_dbfs: Vec<f64>,
    /// How fast the floor moved.
    pub drift_db_per_s: Estimate,
    /// `None` where nothing was sent, or too little was heard.
    #[serde(deserialize_with = "Option::deserialize")]
    pub leakage: Option<Leakage>,
    /// Set where `leakage` is what a canceller left.
    pub cancellation: Option<Cancellation>,
}

/// What a canceller achieved.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cancellation {
    /// `linear` or `nonlinear`.
    pub canceller: String,
    /// At the highest power.
    pub depth_db: Estimate,
    /// ζ before cancelling.
    pub raw_zeta: Estimate,
    /// ξ before cancelling.
    pub raw_xi: Estimate,
}

/// The law ζ·P^ξ, and the ladder of powers that it was fitted to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leakage {
    /// ζ.
    pub zeta: Estimate,
    /// ξ.
    pub xi: Estimate,
    /// From TX to RX.
    pub delay_samples: i64,
    /// Whether every rung lies on the power law.
    pub fits: bool,
    /// In order of power.
    pub ladder: Vec<Rung>,
    /// `None` where the leakage is too weak to show a spectrum.
    #[serde(default)]
    pub(crate) colour: Option<LeakageColour>,
}

/// The leakage at one power.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rung {
    /// P, over the noise.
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
    pub(crate) fn parse(json: &str) -> Result<Self> {
        let cure = "name a file that `fdsense radio calibrate` wrote; a scenario goes with [key:scenario]";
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
