//! Setting the threshold, on windows that are never scored.

mod rule;
mod tracker;

pub use rule::{Rule, is_ideal, ties_warning};
pub use tracker::Tracker;
pub(crate) use tracker::WINDOWS_TO_SETTLE;
