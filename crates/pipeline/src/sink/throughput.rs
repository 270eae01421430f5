//! Tan and Le's throughput, from counted decisions.

use super::exceedances::{Above, Exceedances};
use fdsense_model::special::two_sided_z;
use fdsense_model::throughput::Throughput;
use fdsense_model::{Estimate, Scenario, interval};

pub(super) fn throughput(idle: &Exceedances, arrival: &Exceedances, scenario: &Scenario) -> Estimate {
    let model = Throughput::new(scenario);
    let confidence = idle.reported.confidence;
    let arrivals = arrival.trials() as f64;
    let false_alarm = idle.sampling_error(confidence);
    let detection = arrival.sampling_error(confidence);
    let caught = arrival.at_threshold;
    let idle_share = idle.share(idle.at_threshold);
    let weighted = caught.weight / arrivals;
    let value = model.at(idle_share, weighted);

    let from_false_alarms =
        interval::spanning(value, model.at(false_alarm.low, weighted), model.at(false_alarm.high, weighted));

    let between =
        |low: f64, high: f64| interval::spanning(value, model.at(idle_share, low), model.at(idle_share, high));
    // With no detection to average over, the greatest possible weight is assumed.
    let mean_weight = if caught.count > 0 { caught.weight / caught.count as f64 } else { 1.0 };
    let from_detections = between(detection.low * mean_weight, detection.high * mean_weight);

    let scatter = (arrival.squared_weights - caught.weight * mean_weight).max(0.0).sqrt() / arrivals;
    let reach = scatter * two_sided_z(confidence);
    let from_weights = between(weighted - reach, weighted + reach);

    let at_end = |of_idle: Above, of_arrival: Above| model.at(idle.share(of_idle), of_arrival.weight / arrivals);
    let at_low_threshold = at_end(idle.reported.ends.low, arrival.reported.ends.low);
    let at_high_threshold = at_end(idle.reported.ends.high, arrival.reported.ends.high);
    let from_threshold = interval::spanning(value, at_low_threshold, at_high_threshold);

    let errors = [from_false_alarms, from_detections, from_weights, from_threshold];
    interval::clamp(interval::combine(value, &errors), 0.0, f64::INFINITY)
}
