//! Measure what self-interference costs a full-duplex cognitive radio.
//!
//! ```
//! use fdsense_engine::{Scenario, Settings, emulate};
//!
//! let mut scenario = Scenario::default();
//! scenario.set("pu-snr", "-10dB")?;
//! scenario.set("sensing-time", "1ms")?;
//! let mut settings = Settings::default();
//! settings.trials = 2000;
//!
//! let outcome = emulate(&scenario, &settings)?;
//! assert!(outcome.agrees_with_model());
//! println!("{:.3} bit/s/Hz", outcome.measured.throughput.value);
//! # Ok::<(), fdsense_engine::Error>(())
//! ```
//!
//! Each command is one function, and its result serialises with `serde` to what the command's `--json` prints.
//!
//! | command | function |
//! |---|---|
//! | `model`, `run` | [`model`], [`run`]; or [`predict`] and [`emulate`], from a [`Scenario`] |
//! | `replay`, `replay --detect-only`, `cancel`, `inspect`, `generate` | [`captures`] |
//! | `radio …` | [`radio`] |
//! | `optimize`, `sensitivity`, `compare`, `sweep`, `merge`, `paper`, `monitor` | [`study`] |
//! | `mac` | [`protocol`] |
//!
//! [`measure`] takes samples from a [`FrontEnd`] of your own, and [`Settings::use_detector`] a [`Detector`] of your own.
//! The built-in detectors and the canceller are also [`blocks`] of their own.
//! [`Settings`] also carries each call's [`Progress`] and [`Stop`], so calls on different threads do not meet.
//!
//! What these pages show is the supported API, and later releases keep it working.

#![warn(missing_docs)]

mod absolute;
pub mod blocks;
pub mod captures;
mod choices;
mod loopback;
pub mod parse;
pub mod protocol;
pub mod radio;
mod setup;
pub mod study;

pub use choices::{Choices, ScenarioKey, scenario_keys};
pub use fdsense_dsp::{Complex32, Reading};
pub use fdsense_model::{
    Decibels, Estimate, Hertz, Law, Mode, Onset, Power, PowerLaw, Prediction, Probability, Scenario, Seconds,
};
pub use fdsense_pipeline::detect::{BatchDetector, Detector};
pub use fdsense_pipeline::inject::Origin;
pub use fdsense_pipeline::setup::{Floor, FullScale, Level, Levels, Passband, Settings, Source};
pub use fdsense_pipeline::sink::{Agreement, Measured, Outcome, Rate, RealSamples, Roc, RocPoint};
pub use fdsense_pipeline::source::{Channel, FrontEnd, StreamCounts};
pub use fdsense_pipeline::threshold::Threshold;
pub use fdsense_support::{Doubt, Error, ErrorKind, Finding, Progress, Result, Stop, Warning};
pub use loopback::{Emulated, Modelled, emulate, measure, model, model_listen_and_talk, predict, run};
pub use setup::check_environment;

/// What figures are drawn from. Results hold it when [`Settings::pictures`] is set.
pub mod pictures {
    pub use fdsense_pipeline::frame::{Observation, Role};
    pub use fdsense_pipeline::setup::FullScale;
    pub use fdsense_pipeline::sink::{Pictures, Spectra};
    pub use fdsense_pipeline::source::{Column, Overview};
}
