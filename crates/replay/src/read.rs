//! A capture's samples as they are, for a program of the user's.

use crate::capture::Capture;
use crate::info::CaptureInfo;
use crate::input_name::Input;
use crate::open::own_full_scale;
use fdsense_dsp::{Complex32, Reading};
use fdsense_pipeline::setup::settings::with_full_scale;
use fdsense_pipeline::setup::{SCENARIO_FIELD, Settings};
use fdsense_support::{Doubt, Result, Warning};
use std::fmt::Debug;

const CHUNK: usize = 1 << 17;

/// What came of reading a capture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Read {
    /// How it was read.
    pub capture: CaptureInfo,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

pub fn read(
    capture: &Capture,
    settings: &Settings,
    take: &mut dyn FnMut(Vec<Complex32>) -> Result<()>,
) -> Result<Read> {
    let (_, mut reader) = Input::open(&capture.path, &capture.options(&settings.stop))?;
    let mut gaps = 0;
    let mut has_ended = false;
    while !has_ended {
        settings.stop.check()?;
        let mut chunk = vec![Complex32::ZERO; CHUNK];
        let mut filled = 0;
        while filled < CHUNK && !has_ended {
            match reader.read(&mut chunk[filled..])? {
                Reading::Samples(count) => filled += count,
                Reading::Gap(_) => gaps += 1,
                _ => has_ended = true,
            }
        }
        chunk.truncate(filled);
        take(chunk)?;
    }
    let description = &reader.description;
    let mut warnings = description.warnings.clone();
    if gaps > 0 {
        let message =
            format!("the samples are joined over {gaps} gaps; to keep windows off those, measure on the file itself");
        warnings.push(Warning::new(Doubt::StreamFaults, message));
    }
    if description.global.contains_key(SCENARIO_FIELD) {
        let message = "the file says which signals are in it and where its noise floor is, and bare samples do not, so their \
                       self-interference and PU would pass for noise; measure on the file itself";
        warnings.push(Warning::new(Doubt::MetadataDropped, message));
    }
    let settings = with_full_scale(settings, own_full_scale(description))?;
    Ok(Read { capture: CaptureInfo::new(&capture.path, description, &settings), warnings })
}
