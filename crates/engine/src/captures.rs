//! Files of IQ samples.
//!
//! ```
//! use fdsense_engine::captures::{Capture, Generate, generate, replay};
//! use fdsense_engine::{Choices, Seconds, Settings};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("test.sigmf-meta");
//! let mut choices = Choices::default();
//! choices.set("pu-snr", "-5dB")?;
//! choices.set("sensing-time", "0.1ms")?;
//! generate(&Generate::new(&path, Seconds(0.5)), &choices, &Settings::default())?;
//!
//! let replayed = replay(&Capture::new(&path), &Choices::default(), &Settings::default())?;
//! assert!(replayed.outcome.agrees_with_model());
//! # Ok::<(), fdsense_engine::Error>(())
//! ```

use crate::absolute::with_noise_dbm;
use crate::choices::Choices;
use crate::setup::{with_files, with_inputs};
use fdsense_dsp::Complex32;
use fdsense_model::{Fusion, Scenario, keys};
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_replay::CaptureFiles;
use fdsense_support::Result;
use std::sync::Arc;

#[doc(hidden)]
pub use fdsense_capture::Supplied;
pub use fdsense_capture::{Known, ReadSamples, SampleFormat, SampleSource};
pub use fdsense_dsp::{Complex64, Tap};
pub use fdsense_pipeline::setup::Cause;
pub use fdsense_pipeline::setup::Floor;
pub use fdsense_replay::{
    CancelOptions, Cancellation, Capture, CaptureInfo, Curves, DepthSlice, Detect, Detections, Generate, Generated,
    Inspection, Noise, Read, Replayed, Span,
};

/// With these settings, `supplied` samples also stand in for a capture of the noise or of the PU.
#[doc(hidden)]
pub fn supplying(settings: &Settings, supplied: &Supplied) -> Settings {
    settings::with_captures(settings, Arc::new(CaptureFiles::new(&settings.stop, supplied.clone())))
}

/// `fdsense replay`: measures on a capture, at its own rate. What it lacks of self-interference and PU is injected.
pub fn replay(capture: &Capture, choices: &Choices, settings: &Settings) -> Result<Replayed> {
    let choices = &with_noise_dbm(choices, Some(capture), settings)?;
    let mut replayed = fdsense_replay::replay(capture, &choices.keys, &with_files(settings))?;
    replayed.outcome.warnings.extend(choices.warnings_on(Some(capture), &[])?);
    Ok(replayed)
}

/// `fdsense replay --detect-only`: decides each window of a capture, and injects nothing.
pub fn detect(capture: &Capture, how: &Detect, choices: &Choices, settings: &Settings) -> Result<Detections> {
    let settings = &with_inputs(settings, choices);
    let choices = &with_noise_dbm(choices, Some(capture), &with_floor(settings, &how.floor))?;
    let mut found = fdsense_replay::detect(capture, how, &choices.keys, settings)?;
    let is_told = |name: &str| found.other_detector.is_some() && ["pu-bandwidth", "pu-offset"].contains(&name);
    let impairments = Vec::from_iter(keys::impairments().map(|key| key.name).filter(|name| !is_told(name)));
    found.warnings.extend(choices.warnings()?);
    found.warnings.extend(choices.keys.ignored_flags(["fusion"], "with --detect-only, which has one sensor"));
    found.warnings.extend(choices.keys.ignored_flags(impairments, "with --detect-only, which adds nothing"));
    if found.scenario.sensing_power.is_none() {
        let is_sending = choices.keys.over(Scenario::default())?.sensing_power.is_some();
        let of_su = ["zeta", "xi"].into_iter().chain(is_sending.then_some("sensing-power"));
        found.warnings.extend(choices.keys.ignored_flags(of_su, "with --detect-only, unless the SI is real"));
    }
    Ok(found)
}

fn with_floor(settings: &Settings, floor: &Floor) -> Settings {
    let mut settings = settings.clone();
    if *floor != Floor::Own {
        settings.floor = floor.clone();
    }
    settings
}

/// `fdsense cancel`: subtracts [`Capture::reference`] from a capture, and says how deep that goes.
///
/// Of `choices` it takes `cancel` (here `nonlinear` by default), `cancel-taps`, `sample-rate` and a calibration's noise floor.
pub fn cancel(capture: &Capture, how: &CancelOptions, choices: &Choices, settings: &Settings) -> Result<Cancellation> {
    fdsense_replay::cancel(capture, how, &choices.keys, &with_inputs(settings, choices))
}

/// `fdsense inspect`: a capture's format, power and faults, and how white its noise is.
pub fn inspect(capture: &Capture, settings: &Settings) -> Result<Inspection> {
    fdsense_replay::inspect(capture, &with_files(settings))
}

/// Gives `take` all of a capture's samples in order, some at a time, scaled so that a magnitude of 1 is 0 dBFS.
pub fn read(
    capture: &Capture,
    settings: &Settings,
    mut take: impl FnMut(Vec<Complex32>) -> Result<()>,
) -> Result<Read> {
    fdsense_replay::read(capture, &with_files(settings), &mut take)
}

/// `fdsense generate`: writes an emulated capture, with its truth.
pub fn generate(wanted: &Generate, choices: &Choices, settings: &Settings) -> Result<Generated> {
    let scenario = choices.scenario()?.with(|alone| alone.fusion = Fusion::ONE_SENSOR);
    let mut generated = fdsense_replay::generate(wanted, &scenario, &with_inputs(settings, choices))?;
    generated.warnings.extend(choices.keys.ignored_flags(["sensors"], "since `generate` writes one channel"));
    // A reference that is written is for a later canceller, so that canceller's keys have their effect.
    let is_tapped = wanted.reference.is_some() && scenario.impairments.reference_snr.is_some();
    generated.warnings.extend(choices.warnings_on(None, if is_tapped { &["cancel"] } else { &[] })?);
    Ok(generated)
}
