//! What each path carries: a test signal, and any markers.

use crate::markers::{Markers, Section};
use crate::path::SignalPath;
use crate::test_signal::{Pattern, SignalSelection, TestSignal};
use fdsense_dsp::Complex32;
use fdsense_radio::TxWaveform;
use std::sync::Arc;

/// Sample 0 of both paths arrives at the same moment.
pub(crate) struct OnAir {
    pub test_signal: TestSignal,
    /// Where the markers go, and the signal that they are taken from.
    pub markers: Option<(Markers, TestSignal)>,
    pub sums_primary: bool,
}

/// An interval in which a path is driven at one level.
pub(crate) struct LevelInterval {
    /// Intervals with the same number have the same level. `None` is not to be checked.
    pub level: Option<usize>,
    /// The samples that are left of it.
    pub left: i64,
}

impl OnAir {
    pub fn fill(&self, path: SignalPath, mut first: i64, mut out: &mut [Complex32]) {
        let carries = SignalSelection {
            secondary: path == SignalPath::Leakage,
            primary: self.sums_primary == (path == SignalPath::Leakage),
        };
        let Some((markers, marker_signal)) = &self.markers else { return self.test_signal.fill(carries, first, out) };
        while !out.is_empty() {
            let (section, left) = markers.section_at(first);
            let (part, rest) = out.split_at_mut((left as usize).min(out.len()));
            match section {
                Section::Trials(from) => self.test_signal.fill(carries, from, part),
                Section::Marker(marked) if marked == path => marker_signal.fill(carries, first, part),
                Section::Marker(_) => part.fill(Complex32::ZERO),
            }
            first += part.len() as i64;
            out = rest;
        }
    }

    pub fn interval_at(&self, path: SignalPath, at: i64) -> LevelInterval {
        if let Some((markers, _)) = &self.markers {
            let (section, left) = markers.section_at(at);
            let is_checked = match section {
                Section::Marker(marked) => marked == path,
                Section::Trials(_) => !markers.marks(path),
            };
            return LevelInterval { level: is_checked.then_some(0), left };
        }
        match &self.test_signal.pattern {
            Pattern::Steps { length, steps } => {
                let length = *length as i64;
                LevelInterval { level: Some((at / length) as usize % steps.len()), left: length - at % length }
            }
            Pattern::Trials { .. } | Pattern::Tone(_) => LevelInterval { level: Some(0), left: i64::MAX },
        }
    }
}

/// The paths on one radio's TX channels.
pub(crate) struct TxChannels {
    pub on_air: Arc<OnAir>,
    /// For each channel: its path, and how much earlier than the first it must be sent.
    pub paths: Vec<(SignalPath, i64)>,
}

impl TxWaveform for TxChannels {
    fn fill(&self, channel: usize, first: i64, out: &mut [Complex32]) {
        let (path, earlier) = self.paths[channel];
        self.on_air.fill(path, first + earlier, out);
    }
}
