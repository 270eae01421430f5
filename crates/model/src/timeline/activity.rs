//! The PU as a Markov chain of two states.

use crate::Scenario;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PuActivity {
    /// The rate per second of going from idle to active.
    pub arrivals: f64,
    /// The rate per second of going from active to idle.
    pub departures: f64,
}

impl PuActivity {
    pub fn new(scenario: &Scenario) -> Self {
        Self { arrivals: 1.0 / scenario.mean_idle.0, departures: 1.0 / scenario.mean_active.0 }
    }

    pub fn active_share(self) -> f64 {
        self.arrivals / (self.arrivals + self.departures)
    }

    /// How far the chain has moved from its initial state to its stationary distribution, from 0 to 1.
    fn forgotten(self, time: f64) -> f64 {
        -(-(self.arrivals + self.departures) * time).exp_m1()
    }

    pub fn stays_idle(self, time: f64) -> f64 {
        (-self.arrivals * time).exp()
    }

    /// The probability that it is active, `time` after it was idle.
    pub fn active_after_idle(self, time: f64) -> f64 {
        self.active_share() * self.forgotten(time)
    }

    /// The probability that it is idle, `time` after it was active.
    pub fn idle_after_active(self, time: f64) -> f64 {
        (1.0 - self.active_share()) * self.forgotten(time)
    }

    /// Its expected time on, in a stage of this length that it starts idle.
    pub fn time_on_from_idle(self, time: f64) -> f64 {
        self.active_share() * (time - self.forgotten(time) / (self.arrivals + self.departures)).max(0.0)
    }

    pub fn time_on_from_active(self, time: f64) -> f64 {
        self.time_on_from_idle(time) + self.forgotten(time) / (self.arrivals + self.departures)
    }
}
