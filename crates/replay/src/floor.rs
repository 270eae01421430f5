//! The floor that `--detect-only` assumes.

use crate::capture::Capture;
use crate::idle::{Idle, lead};
use crate::noise_capture::{Likeness, open_alike};
use fdsense_dsp::Complex32;
use fdsense_model::Decibels;
use fdsense_pipeline::estimate::{NoiseEstimate, SampleBudget};
use fdsense_pipeline::setup::Floor;
use fdsense_pipeline::source::ReceivedStream;
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::ops::Range;
use std::path::PathBuf;

/// The capture's own quiet part is taken for a floor from elsewhere if it is within this ratio of it.
const SAME_FLOOR: Range<f64> = 0.8..1.25;

pub(crate) struct FoundFloor {
    /// In units of full scale.
    pub level: f64,
    /// The noise that the threshold will meet, as far as any was seen.
    pub idle: Option<Idle>,
    /// The capture's own.
    pub dc: Complex32,
    /// In words.
    pub source: String,
    /// Other files that were read for it.
    pub files: Vec<PathBuf>,
    pub warning: Option<Warning>,
}

pub(crate) fn find(
    floor: &Floor,
    stream: &mut ReceivedStream<'_>,
    capture: &Capture,
    likeness: Likeness,
    window: u64,
) -> Result<FoundFloor> {
    let own = NoiseEstimate::of(stream, SampleBudget::idle(lead(stream)));
    // A floor from elsewhere lets a capture with none of its own be read.
    let dc = own.as_ref().map_or(Complex32::ZERO, NoiseEstimate::dc);
    stream.intake.require_usable()?;
    let of_idle = |idle: Idle, source: String, files: Vec<PathBuf>| FoundFloor {
        level: idle.floor,
        warning: idle.warning(),
        idle: Some(idle),
        dc,
        source,
        files,
    };
    match floor {
        Floor::Given(level) => given(*level, stream, own.ok(), window, dc),
        Floor::Capture(path) => {
            let mut other = open_alike(path, capture, likeness, &stream.intake.stop)?;
            let survey = NoiseEstimate::of(&mut other.stream, SampleBudget::idle(lead(stream)))
                .map_err(|e| e.within(path.display()))?;
            let idle = Idle::measure(&mut other.stream, &survey, window)?;
            Ok(of_idle(idle, path.display().to_string(), other.description.files))
        }
        _ => {
            let source = if capture.idle.is_some() { "the --idle stretches" } else { "the quiet part of the start" };
            Ok(of_idle(Idle::measure(stream, &own?, window)?, source.to_owned(), Vec::new()))
        }
    }
}

fn given(
    level: Decibels,
    stream: &mut ReceivedStream<'_>,
    own: Option<NoiseEstimate>,
    window: u64,
    dc: Complex32,
) -> Result<FoundFloor> {
    if !(-300.0..=300.0).contains(&level.0) {
        return Err(bad_input!("a floor of {level}FS is out of range", "give one from -300dBFS to 300dBFS"));
    }
    let level = level.to_power().0;
    let quiet = own.map(|own| Idle::measure(stream, &own, window)).transpose()?;
    let idle = quiet.filter(|quiet| SAME_FLOOR.contains(&(quiet.floor / level)));
    let message = "no part of the capture's start is at that floor, so the expected P_f assumes white Gaussian noise";
    let warning = idle.as_ref().map_or(Some(Warning::new(Doubt::WhiteNoiseAssumed, message)), Idle::warning);
    Ok(FoundFloor { level, idle, dc, source: "--noise-floor".to_owned(), files: Vec::new(), warning })
}
