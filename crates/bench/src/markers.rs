//! Markers: pauses in the trials, in which a signal that is too weak to confirm is sent at a higher power.
//!
//! On the air, one period is: the leakage path's marker, the PU's marker, a guard, a frame of trials, and a guard. The
//! guards continue the trials past the frame's ends, so the frames join seamlessly when the pauses are cut out.

use crate::path::{PerPath, SignalPath};
use std::ops::Range;

/// Time for the receiver to recover from a marker.
const GUARD: i64 = 2048;
/// A frame is at least this long, and at least so many times as long as its pause.
const SHORTEST_FRAME: i64 = 1 << 17;
const FRAME_OVER_PAUSE: i64 = 8;

/// How the markers of a run were placed, in samples.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct MarkerTimes {
    /// The trials between two pauses.
    pub frame_samples: i64,
    /// The samples of each pause.
    pub pause_samples: i64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Markers {
    /// 0 for a path that needs none.
    lengths: PerPath<i64>,
    frame: i64,
    pub period: i64,
}

/// What is on the air from some moment on.
pub(crate) enum Section {
    Marker(SignalPath),
    /// The trials, from this sample of theirs on.
    Trials(i64),
}

impl Markers {
    /// Frames hold whole `slot`s. Markers fill whole writes of `block` samples, so that no write has two levels.
    pub fn new(shortest: PerPath<i64>, slot: i64, block: i64) -> Self {
        let round_up = |length: i64, unit: i64| (length + unit - 1) / unit * unit;
        let lengths =
            PerPath { leakage: round_up(shortest.leakage, block), primary: round_up(shortest.primary, block) };
        let pause = lengths.leakage + lengths.primary + 2 * GUARD;
        let frame = round_up(SHORTEST_FRAME.max(FRAME_OVER_PAUSE * pause), slot);
        Self { lengths, frame, period: round_up(pause + frame, block) }
    }

    pub fn marks(&self, path: SignalPath) -> bool {
        self.lengths[path] > 0
    }

    pub fn times(&self) -> MarkerTimes {
        MarkerTimes { frame_samples: self.frame, pause_samples: self.period - self.frame }
    }

    fn end_of_markers(&self) -> i64 {
        self.lengths.leakage + self.lengths.primary
    }

    /// The section that `at` lies in, and how many samples of it are left.
    pub fn section_at(&self, at: i64) -> (Section, i64) {
        let into_period = at.rem_euclid(self.period);
        if into_period < self.lengths.leakage {
            (Section::Marker(SignalPath::Leakage), self.lengths.leakage - into_period)
        } else if into_period < self.end_of_markers() {
            (Section::Marker(SignalPath::Primary), self.end_of_markers() - into_period)
        } else {
            let into_frame = into_period - self.end_of_markers() - GUARD;
            (Section::Trials(at.div_euclid(self.period) * self.frame + into_frame), self.period - into_period)
        }
    }

    /// How many samples of trials have been on the air before `at`.
    pub fn trial_time(&self, at: i64) -> i64 {
        let into_frame = at.rem_euclid(self.period) - self.end_of_markers() - GUARD;
        at.div_euclid(self.period) * self.frame + into_frame.clamp(0, self.frame)
    }

    /// The parts of `on_air` that lie in frames.
    pub fn frames_within(&self, on_air: Range<i64>) -> impl Iterator<Item = Range<i64>> {
        let periods = on_air.start.div_euclid(self.period)..=on_air.end.div_euclid(self.period);
        let starts = periods.map(|period| period * self.period + self.end_of_markers() + GUARD);
        let parts = starts.map(move |start| start.max(on_air.start)..(start + self.frame).min(on_air.end));
        parts.filter(|part| !part.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frames_join_into_the_trials_without_a_gap_or_an_overlap() {
        let markers = Markers::new(PerPath { leakage: 500, primary: 9000 }, 1264, 4096);
        assert!(markers.frame % 1264 == 0 && markers.period % 4096 == 0);
        let mut next = 0;
        for start in (0..1_000_000).step_by(8191) {
            assert_eq!(markers.trial_time(start), next);
            for part in markers.frames_within(start..start + 8191) {
                assert!(matches!(markers.section_at(part.start).0, Section::Trials(first) if first == next));
                next += part.end - part.start;
            }
        }
        assert!(next > 800_000);
    }
}
