//! Detectors, which turn a window into a test statistic.

mod arrival;
mod band;
mod bank;
mod batched;
mod blind;
mod build;
mod conditioned;
mod detector;
mod energy;
mod power_tap;
mod primary_spectrum;
mod training_length;

pub(crate) use batched::Batched;
pub use build::detector_for;
pub(crate) use detector::no_number;
pub use detector::{AnyDetector, BatchDetector, Detector, Scorer};
pub use energy::Energy;
pub use power_tap::PowerTap;
