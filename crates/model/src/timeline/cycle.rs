//! From the bits and the collision time of one data phase to the long-run rates on a timeline.

use super::activity::PuActivity;
use crate::Scenario;
use crate::throughput::StageRate;

/// The long-run averages on a timeline.
#[derive(Clone, Copy, Debug)]
pub struct TimelineRates {
    /// In bit/s/Hz.
    pub throughput: f64,
    /// The PU collision ratio: the fraction of the PU's active time in which an SU transmits.
    pub overlap: f64,
}

/// The expected outcome of one data phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DataPhase {
    /// T, in seconds.
    pub length: f64,
    /// The bits delivered per hertz.
    pub bits: f64,
    /// The seconds in which both an SU and the PU send.
    pub shared: f64,
}

impl DataPhase {
    pub fn silent(length: f64) -> Self {
        Self { length, bits: 0.0, shared: 0.0 }
    }

    /// Adds `time` of transmission at `rate`, during which the PU is on for `shared`.
    pub fn sending(self, rate: StageRate, time: f64, shared: f64) -> Self {
        let bits = (time - shared) * rate.clear + shared * rate.shared;
        Self { bits: self.bits + bits, shared: self.shared + if rate.clear > 0.0 { shared } else { 0.0 }, ..self }
    }
}

/// All of a cycle but its data phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    activity: PuActivity,
    /// The mean time to the data phase, including the attempts that the PU interrupts and the waits for it to leave.
    pub until_data: f64,
}

impl Cycle {
    pub fn new(scenario: &Scenario) -> Self {
        let activity = PuActivity::new(scenario);
        let timings = &scenario.timings;
        let slots = crate::contention::Slots::new(scenario);
        let arrives_in = |time: f64| -(-activity.arrivals * time).exp_m1();
        // The odds that the PU arrives before a user has won the contention.
        let odds = (slots.idle * arrives_in(timings.slot.0) + slots.collision * arrives_in(timings.collision().0))
            / slots.success;
        let voided_attempts = odds + (1.0 + odds) * (activity.arrivals * timings.reservation().0).exp_m1();
        Self { activity, until_data: voided_attempts * (scenario.mean_idle.0 + scenario.mean_active.0) }
    }

    pub fn length(self, data_time: f64) -> f64 {
        self.until_data + data_time + self.activity.active_after_idle(data_time) / self.activity.departures
    }

    pub fn timeline(self, phase: DataPhase) -> TimelineRates {
        let length = self.length(phase.length);
        TimelineRates {
            throughput: phase.bits / length,
            overlap: phase.shared / (self.activity.active_share() * length),
        }
    }
}
