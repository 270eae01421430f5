//! The setting with the most throughput, within limits on P_f and on the PU collision ratio.

mod collision_limit;
mod given_periods;
mod listen_and_talk;
mod search;

pub use given_periods::{ForPeriods, TIMING_ERROR};
pub use search::{Optimizer, Optimum, Protocol, SearchSpace, best_access_probability, critical_power};
