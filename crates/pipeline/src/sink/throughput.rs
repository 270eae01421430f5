//! Tan and Le's throughput, from counted decisions.

use super::exceedances::{Above, Exceedances};
use fdsense_model::special::two_sided_z;
use fdsense_model::throughput::Throughput;
use fdsense_model::{Estimate, Scenario, interval};

pub(super) fn throughput(h0: &Exceedances, h1: &Exceedances, scenario: &Scenario) -> Estimate {
    let model = Throughput::new(scenario);
    let confidence = h0.reported.confidence;
    let arrivals = h1.trials() as f64;
    let false_alarm = h0.sampling_error(confidence);
    let detection = h1.sampling_error(confidence);
    let caught = h1.at_threshold;
    let h0_share = h0.share(h0.at_threshold);
    let weighted = caught.weight / arrivals;
    let value = model.at(h0_share, weighted);

    let from_false_alarms =
        interval::spanning(value, model.at(false_alarm.low, weighted), model.at(false_alarm.high, weighted));

    let between = |low: f64, high: f64| interval::spanning(value, model.at(h0_share, low), model.at(h0_share, high));
    // With no detection to average over, the greatest possible weight is assumed.
    let mean_weight = if caught.count > 0 { caught.weight / caught.count as f64 } else { 1.0 };
    let from_detections = between(detection.low * mean_weight, detection.high * mean_weight);

    let deviation = (h1.squared_weights - caught.weight * mean_weight).max(0.0).sqrt() / arrivals;
    let reach = deviation * two_sided_z(confidence);
    let from_weights = between(weighted - reach, weighted + reach);

    let at_end = |of_h0: Above, of_h1: Above| model.at(h0.share(of_h0), of_h1.weight / arrivals);
    let at_low_threshold = at_end(h0.reported.ends.low, h1.reported.ends.low);
    let at_high_threshold = at_end(h0.reported.ends.high, h1.reported.ends.high);
    let from_threshold = interval::spanning(value, at_low_threshold, at_high_threshold);

    let errors = [from_false_alarms, from_detections, from_weights, from_threshold];
    interval::clamp(interval::combine(value, &errors), 0.0, f64::INFINITY)
}
