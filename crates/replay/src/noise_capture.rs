//! A capture of the noise alone, as `--noise-from` names it.

use crate::capture::Capture;
use crate::input_name::{Input, is_pipe, split};
use crate::open::OpenCapture;
use fdsense_capture::CaptureMetadata;
use fdsense_model::{ChosenKeys, Decibels, Hertz, Power, keys};
use fdsense_pipeline::estimate::{NoiseEstimate, SampleBudget};
use fdsense_pipeline::setup::{NoiseAlone, Source, levels};
use fdsense_pipeline::source::LEAD;
use fdsense_support::{Result, Stop, Warning, bad_input};
use std::path::{Path, PathBuf};

/// What the noise must share with the samples that it is for, where that is known.
#[derive(Clone, Copy)]
pub(crate) struct Likeness {
    pub rate: Option<Hertz>,
    /// Of a file in volts.
    pub full_scale: Option<Decibels>,
}

impl Likeness {
    pub fn of(description: &CaptureMetadata, rate: Option<Hertz>) -> Self {
        Self { rate, full_scale: description.full_scale.map(|known| known.value) }
    }
}

/// Opens `path` in the way that `capture` was opened.
pub(crate) fn open_alike(path: &Path, capture: &Capture, likeness: Likeness, stop: &Stop) -> Result<OpenCapture> {
    let Likeness { rate, full_scale } = likeness;
    let mut other = Capture {
        format: capture.format,
        center_frequency: capture.center_frequency,
        skip_bytes: capture.skip_bytes,
        likely_variable: capture.variable.clone(),
        verify_sha512: capture.verify_sha512,
        channel: capture.channel,
        supplied: capture.supplied.clone(),
        ..Capture::new(path)
    };
    other.input_channel = channel_of(&other, capture, stop)?;
    let chosen = vec![
        (keys::find("sample-rate")?, format!("{}Hz", rate.map_or(1.0, |rate| rate.0))),
        (keys::find("cancel")?, "off".to_owned()),
    ];
    let keys = ChosenKeys { from_file: chosen, ..ChosenKeys::default() };
    let opened = OpenCapture::new(&other, &keys, stop)?;
    let theirs = opened.stream.clock_rate();
    if let Some(rate) = rate.filter(|&rate| !theirs.is_about(rate)) {
        let name = path.display();
        return Err(bad_input!(
            "{name} is at {theirs}, and the capture at {rate}",
            "record the noise with the same settings"
        ));
    }
    let scales = full_scale.zip(opened.description.full_scale.map(|known| known.value));
    if let Some((ours, theirs)) = scales.filter(|(ours, theirs)| (ours.0 - theirs.0).abs() > 0.005) {
        let (name, Decibels(ours), Decibels(theirs)) = (path.display(), ours, theirs);
        return Err(bad_input!(
            "{name} has its full scale at {theirs:.2} dBm, and the capture at {ours:.2} dBm",
            "record the noise with the same settings, or pass [key:noise-floor] in dBm as `fdsense inspect` gives it"
        ));
    }
    Ok(opened)
}

/// The capture's own channel, unless the `noise` has only one.
fn channel_of(noise: &Capture, capture: &Capture, stop: &Stop) -> Result<Option<usize>> {
    let (channel, (file, own)) = (capture.options(stop).channel, split(&noise.path));
    let is_unsaid = capture.input_channels > Some(1) && !own.is_some_and(|own| own.contains("channels="));
    if !(channel.is_some() || is_unsaid) {
        return Ok(None);
    }
    // A pipe cannot be looked at first.
    let seen =
        if is_pipe(&noise.path) { None } else { Some(Input::open(&noise.path, &noise.options(stop))?.1.description) };
    if is_unsaid && seen.as_ref().is_none_or(|seen| seen.container == "raw") {
        let (name, count) = (file.display(), capture.input_channels.unwrap_or(1));
        return Err(bad_input!(
            "nothing says whether {name} has one channel, or {count} as the capture does",
            "write {name}:channels=1 or {name}:channels={count}"
        ));
    }
    Ok(channel.filter(|_| seen.is_none_or(|seen| seen.channels > 1)))
}

/// Adds the files that it reads to `files`.
pub(crate) fn noise_alone(
    path: &Path,
    capture: &Capture,
    likeness: Likeness,
    files: &mut Vec<PathBuf>,
    stop: &Stop,
) -> Result<NoiseAlone> {
    let mut opened = open_alike(path, capture, likeness, stop)?;
    let noise =
        NoiseEstimate::of(&mut opened.stream, SampleBudget::idle(LEAD)).map_err(|e| e.within(path.display()))?;
    files.append(&mut opened.description.files);
    let shape = noise.shape();
    let of_noise = |warning: Warning| Warning::new(warning.doubt, format!("{}: {}", path.display(), warning.message));
    let warnings = [noise.mostly_busy_warning(), shape.floor_warning(noise.power()), shape.assumption()];
    Ok(NoiseAlone {
        warnings: warnings.into_iter().flatten().map(of_noise).collect(),
        floor: levels::known(Power(noise.power()).to_decibels(), Some(noise.relative_error()), Source::NoiseCapture),
        filter: shape.filter,
        channel_gain: opened.channel_gain(),
        spectrum: noise.spectrum.density(),
    })
}
