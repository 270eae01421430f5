//! What was asked, what was found, and the two resolved into one measurement.

mod detector_choice;
mod experiment;
mod full_scale;
mod ground_truth;
pub mod levels;
mod resolved;
pub mod settings;
mod testbed;

pub(crate) use detector_choice::fewest_samples;
pub use experiment::{Experiment, Origins};
pub use full_scale::{FullScale, with_dbm};
pub use ground_truth::{FULL_SCALE_FIELD, GroundTruth, LiveRun, SCENARIO_FIELD};
pub use levels::{Level, Levels, Source};
pub use resolved::Expectation;
pub use settings::{CaptureReader, Floor, MAX_TRIALS, NoiseAlone, Origin, Passband, Settings, Threshold};
pub use testbed::{LiveStream, OpenTestbed, TestbedKind};
