//! From samples to P_f, P_d and throughput, with no files and no radios. Internal: the supported API is in
//! `fdsense-engine`.
//!
//! ```text
//! stream ─► windows ─► inject ─► condition ─► detector ─► threshold ─► tally ─► outcome
//! ```
//!
//! Each box is a module. `measure` reads like this line, and `Windows::step` takes one block along it.

mod check;
pub mod condition;
mod count;
mod detector;
pub mod detectors;
mod emulate;
mod expectation;
mod experiment;
mod findings;
mod front_end;
pub mod inject;
pub mod json;
pub mod levels;
mod measure;
mod outcome;
pub mod parallel;
mod recorded_noise;
mod schedule;
mod sensor;
pub mod settings;
mod signal;
pub mod stream;
pub mod survey;
pub mod tally;
mod testbed;
pub mod threshold;
pub mod truth;
mod warnings;
pub mod windows;
mod wiring;
mod with_bursts;

pub use check::{Agreement, Checked, agreement};
pub use detector::{AnyDetector, BatchDetector, Detector};
pub use emulate::{EmulatedTestbed, emulate};
pub use expectation::Expectation;
pub use experiment::{Experiment, Origins};
pub use front_end::{Borrowed, FrontEnd};
pub use levels::{FullScale, Level, Levels, Source};
pub use measure::{measure, measure_together};
pub use outcome::{Outcome, Pictures, RealSamples, Spectra};
pub use recorded_noise::RecordedNoise;
pub use schedule::Schedule;
pub use sensor::Sensor;
pub use settings::{Floor, Origin, Passband, Settings, Threshold};
pub use signal::Signal;
pub use testbed::{Live, OpenTestbed, TestbedKind};
pub use wiring::Pipeline;
pub use with_bursts::BurstsAsNoise;
