//! The detectors that a scenario can name, and the stages that may come before any of them.

mod arrival;
mod band;
pub(crate) mod batched;
mod blind;
mod build;
mod conditioned;
pub mod energy;
mod lessons;
mod panel;
mod power_tap;
mod primary_spectrum;
mod suitability;

pub use build::detector_for;
pub use power_tap::PowerTap;
pub(crate) use suitability::{caveats, rivals};
