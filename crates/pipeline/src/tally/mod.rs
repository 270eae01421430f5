//! Decisions, counted into P_f, P_d and throughput with their intervals.

mod counting;
mod hits;
mod measured;
mod rivals;
mod throughput;

pub use counting::{CHECK_FALSE_FAILURE, Counted, Tally};
pub use hits::Ends;
pub use measured::{Measured, Rate, measured, rate};
pub use rivals::Rival;
pub(crate) use rivals::Rivals;
