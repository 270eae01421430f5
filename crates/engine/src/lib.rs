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
//! [`predict`] gives theory alone, [`emulate`] measures in software loopback, and [`measure`] measures on samples from
//! a [`FrontEnd`] of your own. What these pages show is the supported API, and later releases keep it working.

mod activity;
mod bench;
mod calibration;
mod captures;
mod emulator;
mod front_end;
mod mac;
mod monitor;
mod outcome;
mod parallel;
mod pipeline;

mod samples;
mod settings;
mod study;
mod target;
mod watch;

pub use emulator::emulate;
pub use fdsense_capture::Reading;
pub use fdsense_dsp::Complex32;
pub use fdsense_model::{
    Decibels, Estimate, Hertz, Law, Mode, Onset, Power, Prediction, Probability, Scenario, Seconds,
};
pub use fdsense_support::{Error, ErrorKind, Result, Warning};
pub use front_end::{FrontEnd, measure};
pub use outcome::{Measured, Outcome, Rate};
pub use settings::{Origin, Settings, Threshold};

/// What theory expects of a scenario.
pub fn predict(scenario: &Scenario) -> Result<Prediction> {
    scenario.validate().map(|()| fdsense_model::predict(scenario))
}

/// For the `fdsense` command alone. Not part of the supported API: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::activity::Periods;
    pub use crate::bench::*;
    pub use crate::calibration::{Calibration, Cancellation, Leakage, Rung};
    pub use crate::captures::*;
    pub use crate::emulator::emulated_spectra;
    pub use crate::mac::*;
    pub use crate::monitor::{Monitor, View};
    pub use crate::outcome::{Agreement, CHECK_FALSE_FAILURE, Details, RealSamples, StreamCounts};
    pub use crate::pipeline::{Observation, Role};
    pub use crate::samples::{Channel, Column, Overview, Span, Stability};
    pub use crate::settings::Progress;
    pub use crate::study::*;
    pub use crate::target::Target;
    pub use fdsense_capture as capture;
    pub use fdsense_dsp::{Encoding, simd};
    pub use fdsense_radio as radio;
}
