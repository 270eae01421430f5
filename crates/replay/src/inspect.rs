//! `inspect`: what is in a capture.

use crate::capture::Capture;
use crate::front_end::CaptureFrontEnd;
use crate::info::CaptureInfo;
use crate::open::{own_full_scale, require_in_range};
use fdsense_dsp::Complex64;
use fdsense_model::{Decibels, Power, Seconds};
use fdsense_pipeline::estimate::{NoiseEstimate, SampleBudget};
use fdsense_pipeline::setup::settings::with_full_scale;
use fdsense_pipeline::setup::{Cause, Settings};
use fdsense_pipeline::sink::Pictures;
use fdsense_pipeline::source::{Borrowed, NOISE_BLOCK, ReceivedStream, StreamCounts};
use fdsense_support::{Doubt, Result, Warning};
use std::fmt::Debug;

/// What is in a capture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// How it was read.
    pub capture: CaptureInfo,
    /// Its samples and gaps.
    pub stream: StreamCounts,
    /// `None` where the sample rate is unknown.
    pub duration: Option<Seconds>,
    /// The power, with the mean removed.
    pub ac_power_dbfs: Decibels,
    /// The mean, in units of full scale.
    pub dc: Complex64,
    /// Samples that reach full scale.
    pub clipped_samples: u64,
    /// Samples that are NaN, infinite or absurdly large.
    pub not_finite_samples: u64,
    /// `None` where there is no noise floor to find.
    pub noise: Option<Noise>,
    /// The ways in which that noise is not white and Gaussian.
    pub causes: Vec<Cause>,
    /// Empty unless the settings ask for pictures. The samples keep their DC offset.
    pub pictures: Pictures,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

/// A capture without its clear bursts.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Noise {
    /// Its mean power.
    pub floor_dbfs: Decibels,
    /// The share of the capture that it makes up.
    pub idle_share: f64,
    /// The standard deviation of block energy over that of white Gaussian noise.
    pub spread: f64,
    /// From the flatness of the spectrum: 1 for white noise.
    pub independent_share: f64,
    /// Whether the standard deviation is that of white Gaussian noise.
    pub white: bool,
}

impl Noise {
    fn of(estimate: &NoiseEstimate) -> Self {
        Self {
            floor_dbfs: Power(estimate.power()).to_decibels(),
            idle_share: estimate.idle_share,
            spread: estimate.block_powers.normalised_deviation(NOISE_BLOCK as u64),
            independent_share: estimate.spectrum.independent_share(),
            white: estimate.block_powers.unlike_white_noise(NOISE_BLOCK as u64).is_none(),
        }
    }
}

pub fn inspect(capture: &Capture, settings: &Settings) -> Result<Inspection> {
    let stop = &settings.stop;
    if let Some(rate) = capture.sample_rate {
        require_in_range(rate)?;
    }
    let mut front_end = CaptureFrontEnd::open(&capture.path, &capture.options(stop))?;
    let mut stream = ReceivedStream::new(Borrowed(&mut front_end), None, stop);
    stream.always_keeps_overview = settings.pictures;
    let estimate = NoiseEstimate::attempt(&mut stream, SampleBudget::idle(u64::MAX), true)?;
    let mut warnings = stream.warnings();
    if stop.is_requested() {
        warnings.push(Warning::new(Doubt::Interrupted, "stopped early; this describes the samples so far"));
    }
    match &estimate {
        Ok(noise) => {
            warnings.extend(noise.mostly_busy_warning().into_iter().chain(noise.shape().floor_warning(noise.power())))
        }
        Err(no_floor) => warnings.push(Warning::new(no_floor.doubt, no_floor.error.cause())),
    }
    let counts = stream.counts(0);
    let health = *stream.health();
    let mut pictures = Pictures::default();
    pictures.overview = stream.take_overview();
    drop(stream);

    // A WAV may give its frequency only after its samples.
    let description = &front_end.reader.description;
    let capture =
        CaptureInfo::new(&capture.path, description, &with_full_scale(settings, own_full_scale(description))?);
    Ok(Inspection {
        duration: capture.sample_rate.map(|rate| Seconds(counts.samples as f64 / rate.value.0)),
        capture,
        stream: counts,
        ac_power_dbfs: Power(health.ac_power()).to_decibels(),
        dc: health.mean,
        clipped_samples: health.clipped(),
        not_finite_samples: health.not_finite,
        causes: estimate.as_ref().map(|estimate| estimate.causes.clone()).unwrap_or_default(),
        noise: estimate.ok().as_ref().map(Noise::of),
        pictures,
        warnings,
    })
}
