//! The result of a measurement.

use crate::pipeline::Observation;
use crate::samples::Channel;
use crate::{Origin, Threshold};
use fdsense_model::{Decibels, Estimate, Power, Prediction, Scenario};
use fdsense_support::Warning;
use serde::{Deserialize, Serialize};

/// The chance that `--check` fails although the samples follow the model.
pub const CHECK_FALSE_FAILURE: f64 = 1e-4;

/// A probability that was counted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rate {
    /// The share of trials that said "busy", with its interval.
    #[serde(flatten)]
    pub estimate: Estimate,
    /// The windows that were scored.
    pub trials: u64,
}

/// What the samples gave.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measured {
    /// P_f.
    #[serde(rename = "pf")]
    pub false_alarm: Rate,
    /// P_d.
    #[serde(rename = "pd")]
    pub detection: Rate,
    /// NT in bit/s/Hz, from the measured rates.
    pub throughput: Estimate,
}

/// A measurement beside its prediction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The scenario as it was run, with the source's own sample rate.
    pub scenario: Scenario,
    /// The threshold that was used.
    pub threshold: Power,
    /// What theory expects.
    pub predicted: Prediction,
    /// What the samples gave.
    pub measured: Measured,
    /// What a reader of the numbers should know.
    pub warnings: Vec<Warning>,
    #[doc(hidden)]
    pub details: Details,
}

impl Outcome {
    /// False if P_f or P_d is too far from its prediction. Chance alone does that less than once in 10,000 runs.
    pub fn agrees_with_model(&self) -> bool {
        self.details.agreement != Agreement::Disagrees
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Agrees,
    Disagrees,
    /// The scenario has impairments that the model does not know.
    NotApplicable,
}

#[derive(Clone, Debug)]
pub struct Details {
    /// Where the samples came from, for a heading.
    pub source: String,
    pub seed: u64,
    pub confidence: f64,
    pub rule: Threshold,
    /// The windows that set the threshold.
    pub reference_windows: u64,
    pub agreement: Agreement,
    /// The first windows of the run, for pictures.
    pub kept: Vec<Observation>,
    pub real: Option<RealSamples>,
    pub overview: Option<crate::samples::Overview>,
    /// Rows of `name, value` about the capture or the radio.
    pub facts: Vec<(String, String)>,
    /// The files that were read, which no output may replace.
    pub inputs: Vec<std::path::PathBuf>,
    pub radio: Option<crate::bench::RadioDetails>,
    pub calibration: Option<crate::calibration::Calibration>,
    /// The level to which a real PU was set, with the error of that setting.
    pub primary_snr_db: Option<Estimate>,
}

/// What is known of samples that fdsense did not make.
#[derive(Clone, Debug)]
pub struct RealSamples {
    pub noise_dbfs: Decibels,
    pub stream: StreamCounts,
    pub leakage: Origin,
    pub primary: Origin,
    /// How much more the idle windows' energy varies than white Gaussian noise would, before injection.
    pub spread: f64,
    pub channel: Option<Channel>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct StreamCounts {
    pub samples: u64,
    pub lost_samples: u64,
    pub discarded_windows: u64,
    pub gaps: u64,
    /// Samples that were not used because they lie in or near a burst.
    pub left_out_samples: u64,
}
