//! What a tally gives.

use fdsense_model::Estimate;
use serde::{Deserialize, Serialize};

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
    /// On real samples: P_f if the loud stretches that were left out are noise, and not signals.
    #[serde(rename = "pf_with_bursts", default, skip_serializing_if = "Option::is_none")]
    pub false_alarm_with_bursts: Option<Rate>,
}

pub fn rate(estimate: Estimate, trials: u64) -> Rate {
    Rate { estimate, trials }
}

pub fn measured(false_alarm: Rate, detection: Rate, throughput: Estimate) -> Measured {
    Measured { false_alarm, detection, throughput, false_alarm_with_bursts: None }
}
