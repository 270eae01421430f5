//! The setting with the most throughput, within limits on P_f and on the harm to the PU.

mod harm;
mod search;
mod throughout;

pub use search::{Freedom, Optimizer, Optimum, Protocol, best_access_probability, critical_power};
