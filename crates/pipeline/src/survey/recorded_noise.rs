//! Real samples as the noise that other signals are laid over.

use super::floor::{Survey, Wanted};
use crate::condition::Scale;
use crate::stream::{Pass, RealStream};
use fdsense_support::{Result, Warning};
use std::path::PathBuf;

const SURVEYED: u64 = 1 << 26;

pub struct RecordedNoise {
    /// Its idle stretches are finite, and at a power of 1.
    pub stream: RealStream<'static>,
    /// About how many idle samples there are.
    pub length: u64,
    /// Where they come from, which no output may replace.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
}

impl RecordedNoise {
    pub fn new(mut stream: RealStream<'static>, files: Vec<PathBuf>) -> Result<Self> {
        let survey = Survey::of(&mut stream, Wanted::idle(SURVEYED))?;
        let all_samples = stream.intake.front_end.length_hint().unwrap_or(0) as f64 / stream.stride();
        let warnings = stream.warnings();
        let scale = Scale { dc: survey.dc(), noise: survey.floor() };
        stream.intake.rewind_for_the_last_pass()?;
        stream.begin_pass(Pass { gate: survey.gate, scale: Some(scale), finite_only: true });
        Ok(Self { stream, length: (all_samples * survey.idle_share) as u64, files, warnings })
    }
}
