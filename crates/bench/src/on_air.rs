//! What each path carries: a program, and any markers.

use crate::markers::{Markers, Section};
use crate::path::Path;
use crate::program::{Carries, Pattern, Program};
use fdsense_dsp::Complex32;
use fdsense_radio::Waveform;
use std::sync::Arc;

/// Sample 0 of both paths arrives at the same moment.
pub(crate) struct OnAir {
    pub program: Program,
    /// Where the markers go, and the program that they come from.
    pub markers: Option<(Markers, Program)>,
    pub sums_primary: bool,
}

/// A stretch in which a path is driven at one level.
pub(crate) struct Stage {
    /// Stages with the same number have the same level. `None` is not to be checked.
    pub level: Option<usize>,
    /// The samples that are left of it.
    pub left: i64,
}

impl OnAir {
    pub fn fill(&self, path: Path, mut first: i64, mut out: &mut [Complex32]) {
        let carries =
            Carries { secondary: path == Path::Leakage, primary: self.sums_primary == (path == Path::Leakage) };
        let Some((markers, marker_program)) = &self.markers else { return self.program.fill(carries, first, out) };
        while !out.is_empty() {
            let (section, left) = markers.section_at(first);
            let (part, rest) = out.split_at_mut((left as usize).min(out.len()));
            match section {
                Section::Trials(from) => self.program.fill(carries, from, part),
                Section::Marker(marked) if marked == path => marker_program.fill(carries, first, part),
                Section::Marker(_) => part.fill(Complex32::ZERO),
            }
            first += part.len() as i64;
            out = rest;
        }
    }

    pub fn stage_at(&self, path: Path, at: i64) -> Stage {
        if let Some((markers, _)) = &self.markers {
            let (section, left) = markers.section_at(at);
            let is_checked = match section {
                Section::Marker(marked) => marked == path,
                Section::Trials(_) => !markers.marks(path),
            };
            return Stage { level: is_checked.then_some(0), left };
        }
        match &self.program.pattern {
            Pattern::Steps { length, steps } => {
                let length = *length as i64;
                Stage { level: Some((at / length) as usize % steps.len()), left: length - at % length }
            }
            Pattern::Trials { .. } | Pattern::Tone(_) => Stage { level: Some(0), left: i64::MAX },
        }
    }
}

/// The paths on one radio's TX channels.
pub(crate) struct Channels {
    pub on_air: Arc<OnAir>,
    /// For each channel: its path, and how much earlier than the first it must be sent.
    pub paths: Vec<(Path, i64)>,
}

impl Waveform for Channels {
    fn fill(&self, channel: usize, first: i64, out: &mut [Complex32]) {
        let (path, earlier) = self.paths[channel];
        self.on_air.fill(path, first + earlier, out);
    }
}
