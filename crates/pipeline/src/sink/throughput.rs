//! Tan and Le's throughput, from counted decisions.

use super::exceedances::{AtThresholds, Exceedances};
use fdsense_model::special::two_sided_z;
use fdsense_model::throughput::Throughput;
use fdsense_model::{Estimate, Scenario, interval};

pub(super) fn counted_throughput(
    h0: &Exceedances,
    h1: &Exceedances,
    scenario: &Scenario,
    are_independent: bool,
    confidence: f64,
) -> Estimate {
    let model = Throughput::new(scenario);
    let h1_trials = h1.trials() as f64;
    let [false_alarm, detection] = [h0, h1].map(|decisions| decisions.sampling_error(are_independent, confidence));
    let (h0_shares, weighted_detections) = (h0.shares(), h1.weights.map(|weight| weight / h1_trials));
    let from_threshold =
        AtThresholds([0, 1, 2].map(|place| model.at(h0_shares.0[place], weighted_detections.0[place])));
    let (value, weighted) = (from_threshold.value(), weighted_detections.value());

    let from_false_alarms =
        interval::spanning(value, model.at(false_alarm.low, weighted), model.at(false_alarm.high, weighted));
    let between = |low: f64, high: f64| {
        interval::spanning(value, model.at(false_alarm.value, low), model.at(false_alarm.value, high))
    };
    // With no detection to average over, the greatest possible weight is assumed.
    let mean_weight = if h1.busy.value() > 0.0 { h1.weights.value() / h1.busy.value() } else { 1.0 };
    let from_detections = between(detection.low * mean_weight, detection.high * mean_weight);
    let deviation = (h1.squared_weights - h1.weights.value() * mean_weight).max(0.0).sqrt() / h1_trials;
    let reach = deviation * two_sided_z(confidence);
    let from_weights = between(weighted - reach, weighted + reach);

    let errors = [from_false_alarms, from_detections, from_weights, from_threshold.interval()];
    interval::clamp(interval::combine(value, &errors), 0.0, f64::INFINITY)
}
