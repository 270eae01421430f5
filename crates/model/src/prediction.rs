//! What theory expects of a scenario: by the paper's formula, and on a timeline.

use crate::detector::EnergyLaw;
use crate::mixture::MixedLaw;
use crate::throughput::{Sensing, Throughput};
use crate::timeline::Passed;
use crate::{Power, Probability, Scenario};

/// What theory expects of a scenario.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// P_f, the chance of "busy" on an idle channel.
    #[serde(rename = "pf")]
    pub false_alarm: Probability,
    /// P_d, the chance of "busy" when the PU arrives.
    #[serde(rename = "pd")]
    pub detection: Probability,
    /// NT by the paper's formula, in bit/s/Hz.
    pub throughput: f64,
    /// ε, the threshold that meets the target P_d.
    pub threshold: Power,
    /// The share of the PU's active time in which an SU sends.
    pub primary_overlap: f64,
    /// The throughput of one continuous timeline, which keeps the cycles that the formula drops.
    pub timeline_throughput: f64,
}

/// Evaluates a scenario that has passed validation.
pub fn predict(scenario: &Scenario) -> Prediction {
    let sensing = Sensing::at_target(scenario);
    let Sensing { false_alarm, threshold, .. } = sensing;
    let law = EnergyLaw::new(scenario);
    let timeline = Passed::under(&law, threshold, scenario).timeline(scenario);
    Prediction {
        false_alarm,
        detection: law.detection(threshold),
        throughput: sensing.throughput(scenario),
        threshold,
        primary_overlap: timeline.overlap,
        timeline_throughput: timeline.throughput,
    }
}

/// The same, for a detector that follows `law`.
pub fn predict_under(scenario: &Scenario, law: &MixedLaw) -> Prediction {
    let model = Throughput::new(scenario);
    let threshold = law.threshold(scenario.target_pd);
    let false_alarm = law.false_alarm(threshold);
    let weighted_detection = model.mean_weight * law.mean_detection(threshold, model.weighted_arrival);
    let passed = Passed {
        idle: law.mean(threshold, |part, threshold| Passed::under(part, threshold, scenario).idle),
        active: law.mean(threshold, |part, threshold| Passed::under(part, threshold, scenario).active),
    };
    let timeline = passed.timeline(scenario);
    Prediction {
        false_alarm,
        detection: law.detection(threshold),
        throughput: model.at(false_alarm.0, weighted_detection),
        threshold,
        primary_overlap: timeline.overlap,
        timeline_throughput: timeline.throughput,
    }
}
