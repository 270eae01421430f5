//! A capture's idle samples as a receiver's noise.

use crate::capture::Capture;
use crate::open::Opened;
use fdsense_model::{ChosenKeys, Hertz};
use fdsense_pipeline::survey::RecordedNoise;
use fdsense_support::{Result, Stop};

/// The rate of the samples that the detector would see.
pub fn rate_of(capture: &Capture, keys: &ChosenKeys, stop: &Stop) -> Result<Hertz> {
    Ok(Opened::repeatable(capture, keys, stop)?.stream.rate())
}

pub fn recorded_noise(capture: &Capture, keys: &ChosenKeys, stop: &Stop) -> Result<RecordedNoise> {
    let opened = Opened::repeatable(capture, keys, stop)?;
    RecordedNoise::new(opened.stream, opened.description.files)
}
