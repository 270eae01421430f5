//! What a tally gives.

use super::exceedances::{AtThresholds, Rate};
use super::timeline::{ArrivalEvidence, CountedRates, counted_timeline};
use fdsense_model::{Estimate, Scenario, Target, interval, predict};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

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
    /// The same for P_d, where the threshold is set for a P_f.
    #[serde(rename = "pd_with_bursts", default, skip_serializing_if = "Option::is_none")]
    pub detection_with_bursts: Option<Rate>,
    /// The area under the ROC. `None` for a run of the protocol, and in the stored points of earlier releases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub auc: Option<Estimate>,
    /// The throughput of one continuous timeline, in bit/s/Hz. `None` in the stored points of earlier releases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timeline_throughput: Option<Estimate>,
    /// The PU collision ratio on that timeline. `None` in the stored points of earlier releases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub primary_overlap: Option<Estimate>,
}

impl Measured {
    /// The PU collision ratio that this P_f and P_d would give in `scenario`: the share of the PU's active time in which
    /// an SU would send. For the scenario that was measured, the field of this name is more exact.
    pub fn primary_overlap(&self, scenario: &Scenario) -> Estimate {
        let sampled = [self.false_alarm.estimate, self.detection.estimate];
        let rates = CountedRates { sampled, by_threshold: sampled.map(|rate| AtThresholds([rate.value; 3])) };
        let evidence = ArrivalEvidence { windows: &[], threshold: 0.0, theory: &predict(scenario), theory_holds: true };
        counted_timeline(rates, &evidence, scenario, 0.95)[1]
    }

    /// The rate of the errors that `target` leaves free: false alarms, or else missed detections.
    #[doc(hidden)]
    pub fn error_rate(&self, target: Target) -> Estimate {
        let Estimate { value, low, high, .. } = self.detection.estimate;
        target.free(self.false_alarm.estimate, interval::spanning(1.0 - value, 1.0 - high, 1.0 - low))
    }

    /// The same measurement, with the rates of the count that takes bursts for noise.
    #[doc(hidden)]
    pub fn with_bursts(&self) -> Self {
        Self {
            false_alarm: self.false_alarm_with_bursts.unwrap_or(self.false_alarm),
            detection: self.detection_with_bursts.unwrap_or(self.detection),
            ..*self
        }
    }
}

pub fn measured_rates(false_alarm: Rate, detection: Rate, throughput: Estimate) -> Measured {
    let (false_alarm_with_bursts, detection_with_bursts, auc, timeline_throughput, primary_overlap) =
        Default::default();
    Measured {
        false_alarm,
        detection,
        throughput,
        false_alarm_with_bursts,
        detection_with_bursts,
        auc,
        timeline_throughput,
        primary_overlap,
    }
}
