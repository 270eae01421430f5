//! What was asked, what was found, and the two resolved into one measurement.

mod detector_choice;
mod estimation;
mod experiment;
mod full_scale;
mod ground_truth;
pub mod levels;
mod noise_cause;
mod resolved;
mod resolved_scenario;
pub mod settings;

pub use estimation::{Estimation, Placement};
pub use experiment::{Experiment, StatedNoiseFloor};
pub use full_scale::{FullScale, with_dbm};
pub use ground_truth::{FULL_SCALE_FIELD, GroundTruth, LiveRun, SCENARIO_FIELD};
pub use levels::{Level, Levels, Source};
pub use noise_cause::Cause;
pub use resolved::{Resolved, is_ideal};
pub use resolved_scenario::ResolvedScenario;
pub(crate) use settings::Purpose;
pub use settings::{CaptureReader, Floor, MAX_TRIALS, NoiseAlone, Passband, Settings};
