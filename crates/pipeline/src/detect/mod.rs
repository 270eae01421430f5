//! Detectors, which turn a window into a test statistic.

mod arrival;
mod band;
mod bank;
mod blind;
mod build;
mod built_in;
mod cusum;
mod detector;
mod energy;
mod primary_spectrum;

pub use bank::Bank;
pub(crate) use build::fewest_samples;
pub use build::{OwnDetector, require_room_for_windows};
pub use built_in::BuiltInDetector;
pub use cusum::CusumDetector;
pub(crate) use detector::not_a_number;
pub use detector::{BatchDetector, CloneDetector, Detector};
pub use energy::Energy;
