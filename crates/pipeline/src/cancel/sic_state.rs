//! What the canceller of real SI made of each received sample.

use std::fmt::Debug;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SicState {
    Cancelled,
    /// The same, with a peak of residual SI that could be mistaken for a burst.
    Peak,
    /// The SI changed at once, and the canceller had not followed yet. A radio's detector would meet these samples.
    Spoilt,
    /// The canceller had not converged since the start or a gap, which are artefacts of the recording.
    Unsettled,
    /// The SU was not sending, and so not sensing either.
    Silent,
    /// The reference began too late to cancel it, or ended too soon.
    NoReference,
}

impl SicState {
    pub fn is_cancelled(self) -> bool {
        matches!(self, Self::Cancelled | Self::Peak)
    }
}

/// The states of a block's samples, as runs in order.
#[derive(Default)]
pub(super) struct SicRuns(pub Vec<(Range<usize>, SicState)>);

impl SicRuns {
    pub fn restart(&mut self, length: usize) {
        self.0.clear();
        self.0.push((0..length, SicState::Cancelled));
    }

    /// Replaces the state of the samples in `part`.
    pub fn set(&mut self, part: Range<usize>, state: SicState) {
        if part.is_empty() {
            return;
        }
        let pieces = |(run, old): (Range<usize>, SicState)| {
            let [start, end] = [part.start, part.end].map(|edge| edge.clamp(run.start, run.end));
            [(run.start..start, old), (start..end, state), (end..run.end, old)]
        };
        self.0 = self.0.drain(..).flat_map(pieces).filter(|(run, _)| !run.is_empty()).collect();
    }
}
