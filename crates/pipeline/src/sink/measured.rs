//! What a tally gives.

use fdsense_model::{Estimate, Scenario, interval, timeline};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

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

impl Measured {
    /// The PU collision ratio: the share of the PU's active time in which an SU would send, by the model of the timeline at these rates.
    pub fn primary_overlap(&self, scenario: &Scenario) -> Estimate {
        let false_alarm = self.false_alarm.estimate;
        let detection = self.detection.estimate;
        let at = |false_alarm: f64, detection: f64| timeline::with_rates(scenario, false_alarm, detection).overlap;
        let value = at(false_alarm.value, detection.value);
        let errors = [
            interval::spanning(value, at(false_alarm.low, detection.value), at(false_alarm.high, detection.value)),
            interval::spanning(value, at(false_alarm.value, detection.low), at(false_alarm.value, detection.high)),
        ];
        interval::clamp(interval::combine(value, &errors), 0.0, 1.0)
    }
}

pub fn measured_rates(false_alarm: Rate, detection: Rate, throughput: Estimate) -> Measured {
    Measured { false_alarm, detection, throughput, false_alarm_with_bursts: None }
}
