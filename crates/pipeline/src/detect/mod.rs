//! Detectors, which turn a window into a test statistic.

mod arrival;
mod band;
mod bank;
mod blind;
mod build;
mod cusum;
mod detector;
mod energy;
mod primary_spectrum;

pub use bank::Bank;
pub use build::OwnDetector;
pub(crate) use build::fewest_samples;
pub use cusum::CusumDetector;
pub(crate) use detector::not_a_number;
pub use detector::{BatchDetector, CloneDetector, Detector};
pub use energy::Energy;
