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
use fdsense_bench::RecordFindings;
use fdsense_dsp::Complex32;
use fdsense_model::{Fusion, Scenario, keys};
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_replay::CaptureFiles;
use fdsense_support::{Doubt, Finding, Result, Warning, bad_input, output};
use std::sync::Arc;

#[doc(hidden)]
pub use fdsense_capture::Supplied;
pub use fdsense_capture::{Known, ReadSamples, SampleFormat, SampleSource};
pub use fdsense_dsp::{Complex64, Tap};
pub use fdsense_pipeline::ChannelOccupancy;
pub use fdsense_pipeline::cancel::RecordedLeakage;
pub use fdsense_pipeline::setup::Cause;
pub use fdsense_pipeline::setup::Floor;
pub use fdsense_pipeline::sink::{PeriodLengths, PeriodShape};
pub use fdsense_pipeline::source::Channels;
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

/// `fdsense detect`: decides each window of a capture, and injects nothing.
pub fn detect(capture: &Capture, how: &Detect, choices: &Choices, settings: &Settings) -> Result<Detections> {
    let settings = &with_inputs(settings, choices);
    let choices = &with_noise_dbm(choices, Some(capture), &with_floor(settings, &how.floor))?;
    let mut found = fdsense_replay::detect(capture, how, &choices.keys, settings)?;
    let is_told = |name: &str| found.other_detector.is_some() && ["pu-bandwidth", "pu-offset"].contains(&name);
    let impairments = Vec::from_iter(keys::impairments().map(|key| key.name).filter(|name| !is_told(name)));
    found.warnings.extend(choices.warnings()?);
    found.warnings.extend(choices.keys.ignored_flags(["fusion"], "on detecting, which has one sensor"));
    found.warnings.extend(choices.keys.ignored_flags(impairments, "on detecting, which adds nothing"));
    if !found.channels.is_empty() {
        found
            .warnings
            .extend(choices.keys.ignored_flags(["independent-share"], "on channels, whose noise is measured"));
    }
    if found.scenario.sensing_power.is_none() {
        let is_sending = choices.keys.over(Scenario::default())?.sensing_power.is_some();
        let of_su = ["zeta", "xi"].into_iter().chain(is_sending.then_some("sensing-power"));
        found.warnings.extend(choices.keys.ignored_flags(of_su, "on detecting, unless the SI is real"));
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
/// Of `choices` it takes `cancel` (here `nonlinear` by default), `cancel-taps`, `sample-rate`, `sensing-power`, `xi` and a
/// calibration's noise floor.
pub fn cancel(capture: &Capture, how: &CancelOptions, choices: &Choices, settings: &Settings) -> Result<Cancellation> {
    let settings = &with_inputs(settings, choices);
    let overwrite = settings::overwrite(settings);
    how.calibration.iter().try_for_each(|path| output::check_writable(path, &overwrite))?;
    let mut found = fdsense_replay::cancel(capture, how, &choices.keys, settings)?;
    if found.noise.is_none() {
        found.warnings.extend(choices.keys.ignored_flags(["sensing-power", "xi"], "without a noise floor"));
    }
    if let Some(path) = &how.calibration {
        findings(&found, settings.confidence)?.write_calibration(path, &overwrite)?;
        found.calibration = Some(path.clone());
    }
    Ok(found)
}

fn findings(found: &Cancellation, confidence: f64) -> Result<RecordFindings<'_>> {
    let voids_levels = |warning: &&Warning| {
        warning.doubt.voids(Finding::Levels)
            || [Doubt::FloorTooHigh, Doubt::NothingCancelled, Doubt::SeldomCancelled].contains(&warning.doubt)
    };
    if let Some(warning) = found.warnings.iter().find(voids_levels) {
        let why = &warning.message;
        return Err(bad_input!("no calibration was written: {why}", "mend that, or leave out [key:calibration-out]"));
    }
    let capture = &found.capture;
    let (Some(leakage), Some(noise), Some(rate)) = (&found.leakage, found.noise, capture.sample_rate) else {
        return Err(bad_input!(
            "no calibration was written, because the canceller settled on too few samples",
            "use a longer record, and see what `cancel` says without [key:calibration-out]"
        ));
    };
    Ok(RecordFindings {
        name: &capture.path,
        sample_rate: rate.value,
        frequency: capture.center_frequency.map(|known| known.value),
        noise: noise.value,
        noise_share: found.noise_share,
        full_scale: capture.full_scale.map(|scale| scale.dbm),
        canceller: if found.is_nonlinear { "nonlinear" } else { "linear" },
        delay_samples: found.delay_samples.unwrap_or(0),
        leakage,
        confidence,
    })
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
