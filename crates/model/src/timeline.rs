//! The protocol on one continuous timeline, by renewal and reward. A cycle starts with the PU idle.

use crate::{Prediction, Scenario, contention};

/// The share of the PU's active time in which an SU sends, for a detector with the rates of `predicted`.
pub fn primary_overlap(scenario: &Scenario, predicted: &Prediction) -> f64 {
    let idle = scenario.mean_idle.0;
    let active = scenario.mean_active.0;
    let active_share = active / (idle + active);
    let rate_of_change = 1.0 / idle + 1.0 / active;
    let forgotten = |time: f64| -(-rate_of_change * time).exp_m1();
    // The PU's expected time on, in a stage of this length that it starts idle, or active.
    let from_idle = |time: f64| active_share * (time - forgotten(time) / rate_of_change);
    let from_active = |time: f64| from_idle(time) + forgotten(time) / rate_of_change;

    let sensing = scenario.sensing_time.0;
    let transmission = scenario.data_time.0 - sensing;
    let stays_idle = (-sensing / idle).exp();
    let while_sensing = if scenario.sensing_power.is_some() { from_idle(sensing) } else { 0.0 };
    let after_idle = stays_idle * (1.0 - predicted.false_alarm.0) * from_idle(transmission);
    let after_miss = (1.0 - stays_idle) * (1.0 - predicted.detection.0) * from_active(transmission);

    let until_data = (contention::overhead(scenario).0 / idle).exp_m1() * (idle + active);
    let until_idle = active_share * forgotten(scenario.data_time.0) * active;
    let cycle = until_data + scenario.data_time.0 + until_idle;
    (while_sensing + after_idle + after_miss) / (active_share * cycle)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::predict;

    #[test]
    fn the_default_overlap_is_the_simulated_one() {
        let scenario = Scenario::default();
        assert!((primary_overlap(&scenario, &predict(&scenario)) / 0.0404 - 1.0).abs() < 0.03);
    }
}
