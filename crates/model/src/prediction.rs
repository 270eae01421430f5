//! The theoretical performance of a scenario: by the paper's formula, and on a timeline.

use crate::detector::EnergyDistribution;
use crate::mixture::EnergyMixture;
use crate::throughput::{Sensing, Throughput};
use crate::timeline::FreeDecision;
use crate::{Power, Probability, Scenario};

/// The theoretical performance of a scenario.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// P_f, the probability of deciding "busy" when there is no PU (H0).
    #[serde(rename = "pf")]
    pub false_alarm: Probability,
    /// P_d, the probability of deciding "busy" when the PU arrives (H1).
    #[serde(rename = "pd")]
    pub detection: Probability,
    /// NT, the normalised throughput by the paper's formula, in bit/s/Hz.
    pub throughput: f64,
    /// ε, the threshold that meets the target P_d or P_f.
    pub threshold: Power,
    /// The PU collision ratio: the fraction of the PU's active time in which an SU transmits.
    pub primary_overlap: f64,
    /// The throughput of one continuous timeline, which keeps the cycles that the formula drops.
    pub timeline_throughput: f64,
}

/// Evaluates a scenario that has passed validation.
pub fn predict(scenario: &Scenario) -> Prediction {
    let sensing = Sensing::at_target(scenario);
    let Sensing { false_alarm, threshold, .. } = sensing;
    let distribution = EnergyDistribution::new(scenario);
    let timeline = FreeDecision::under(&distribution, threshold, scenario).timeline(scenario);
    Prediction {
        false_alarm,
        detection: distribution.detection(threshold),
        throughput: sensing.throughput(scenario),
        threshold,
        primary_overlap: timeline.overlap,
        timeline_throughput: timeline.throughput,
    }
}

/// Like [`predict`], for a statistic with the distribution `distribution`.
pub fn predict_under(scenario: &Scenario, distribution: &EnergyMixture) -> Prediction {
    let model = Throughput::new(scenario);
    let threshold = distribution.threshold(scenario.target());
    let false_alarm = distribution.false_alarm(threshold);
    let weighted_detection = model.mean_weight * distribution.mean_detection(threshold, model.weighted_arrival);
    let free_decision = FreeDecision {
        idle: distribution.mean(threshold, |part, threshold| FreeDecision::under(part, threshold, scenario).idle),
        active: distribution.mean(threshold, |part, threshold| FreeDecision::under(part, threshold, scenario).active),
    };
    let timeline = free_decision.timeline(scenario);
    Prediction {
        false_alarm,
        detection: distribution.detection(threshold),
        throughput: model.at(false_alarm.0, weighted_detection),
        threshold,
        primary_overlap: timeline.overlap,
        timeline_throughput: timeline.throughput,
    }
}
