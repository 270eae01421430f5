//! The stages that every front end shares: plan a trial, inject and sense it, then decide and tally.

mod leakage;
mod plan;
mod primary;
mod receiver;
mod residual;
mod sensor;
mod tally;
mod threshold;
mod tracker;

pub(crate) use plan::{Plan, Signal, Trial};
pub(crate) use residual::{canceller_for, with_measured_residual};
pub(crate) use sensor::{Injection, Sensor, from_onset};
pub(crate) use tally::Tally;
pub(crate) use threshold::Rule;
pub(crate) use tracker::Tracker;

/// What a window is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// No PU. It counts towards P_f.
    Idle,
    /// The PU comes on. It counts towards P_d.
    Arrival,
    /// It helps to set the threshold, and is never scored.
    Reference,
}

/// One window that went through the detector.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub role: Role,
    /// E, in units of N₀.
    pub energy: f64,
    /// t/T_S, the moment of the PU's arrival.
    pub elapsed: f32,
    /// The arrival's weight in the throughput.
    pub weight: f32,
    /// The window's first sample, on the source's clock.
    pub position: u64,
}
