//! The threshold that a sink decides by.

mod fitted;
mod h0_energies;
mod rule;
mod tracker;
mod unlabelled;

pub use fitted::FittedDistribution;
pub use h0_energies::{Dispersion, H0Energies};
pub use rule::{Method, Rule, Threshold, ties_warning};
pub use tracker::Tracker;
pub(crate) use tracker::WINDOWS_TO_SETTLE;
pub use unlabelled::ThresholdWithFalseAlarm;
