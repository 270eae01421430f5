//! From what one data phase earns and harms, to the rates on a timeline.

use super::activity::Activity;
use crate::Scenario;
use crate::throughput::StageRate;

/// What a long timeline gives.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// In bit/s/Hz.
    pub throughput: f64,
    /// The share of the PU's active time in which an SU sends.
    pub overlap: f64,
}

/// The expected outcome of one data phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phase {
    /// T, in seconds.
    pub length: f64,
    /// Per hertz.
    pub bits: f64,
    /// The seconds in which both an SU and the PU send.
    pub shared: f64,
}

impl Phase {
    pub fn silent(length: f64) -> Self {
        Self { length, bits: 0.0, shared: 0.0 }
    }

    /// With `time` of sending at `rate` added, of which the PU is on for `shared`.
    pub fn sending(self, rate: StageRate, time: f64, shared: f64) -> Self {
        let bits = (time - shared) * rate.clear + shared * rate.shared;
        Self { bits: self.bits + bits, shared: self.shared + if rate.clear > 0.0 { shared } else { 0.0 }, ..self }
    }
}

/// All of a cycle but its data phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    activity: Activity,
    /// The mean time to the data phase, with the attempts that the PU voids and the waits for it to leave.
    pub until_data: f64,
}

impl Cycle {
    pub fn new(scenario: &Scenario) -> Self {
        let activity = Activity::new(scenario);
        let timings = &scenario.timings;
        let slots = crate::contention::Slots::new(scenario);
        let arrives_in = |time: f64| -(-activity.arrivals * time).exp_m1();
        // The odds that the PU comes before some user has sent alone.
        let odds = (slots.idle * arrives_in(timings.slot.0) + slots.collision * arrives_in(timings.collision().0))
            / slots.success;
        let voided_attempts = odds + (1.0 + odds) * (activity.arrivals * timings.reservation().0).exp_m1();
        Self { activity, until_data: voided_attempts * (scenario.mean_idle.0 + scenario.mean_active.0) }
    }

    pub fn length(self, data_time: f64) -> f64 {
        self.until_data + data_time + self.activity.active_after_idle(data_time) / self.activity.departures
    }

    pub fn timeline(self, phase: Phase) -> Timeline {
        let length = self.length(phase.length);
        Timeline { throughput: phase.bits / length, overlap: phase.shared / (self.activity.active_share() * length) }
    }
}
