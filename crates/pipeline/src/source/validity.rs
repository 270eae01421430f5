//! Splits a block around its invalid samples, and counts those.

use super::stream::Extent;
use fdsense_dsp::{Complex32, Moments};
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Default)]
pub(super) struct ValidSamples {
    /// The indices at which the canceller had not settled, in order.
    unsettled: VecDeque<Range<u64>>,
    /// The valid runs of the last block that have not been handed out yet.
    runs: VecDeque<(Extent, Vec<Complex32>)>,
    pub dropped: u64,
}

impl ValidSamples {
    pub fn mark_unsettled(&mut self, indices: Range<u64>) {
        match self.unsettled.back_mut() {
            _ if indices.is_empty() => {}
            Some(last) if last.end == indices.start => last.end = indices.end,
            _ => self.unsettled.push_back(indices),
        }
    }

    pub fn forget_unsettled_before(&mut self, index: u64) {
        while self.unsettled.front().is_some_and(|first| first.end <= index) {
            self.unsettled.pop_front();
        }
    }

    /// For a new pass.
    pub fn restart(&mut self) {
        self.runs.clear();
        self.dropped = 0;
    }

    fn first_unsettled_from(&self, index: u64) -> u64 {
        let next = self.unsettled.get(self.unsettled.partition_point(|range| range.end <= index));
        next.map_or(u64::MAX, |range| range.start.max(index))
    }

    /// The block's extent if all of it is valid. Otherwise its valid runs come from [`Self::next_run`].
    pub fn check(&mut self, samples: &[Complex32], at: Extent, moments: &Moments) -> Option<Extent> {
        let is_settled = self.first_unsettled_from(at.index) >= at.index + at.count as u64;
        if is_settled && moments.not_finite == 0 {
            return Some(Extent { dropped: self.dropped, ..at });
        }
        for (index, &sample) in (at.index..).zip(samples) {
            if !Moments::is_finite(sample) || self.first_unsettled_from(index) == index {
                self.dropped += 1;
                continue;
            }
            match self.runs.back_mut() {
                Some((run, samples)) if run.dropped == self.dropped => samples.push(sample),
                _ => self.runs.push_back((Extent { index, dropped: self.dropped, ..at }, vec![sample])),
            }
        }
        None
    }

    /// Moves as much of the next run into `buffer` as fits.
    pub fn next_run(&mut self, buffer: &mut [Complex32]) -> Option<Extent> {
        let (run, samples) = self.runs.pop_front()?;
        let (now, later) = samples.split_at(samples.len().min(buffer.len()));
        buffer[..now.len()].copy_from_slice(now);
        if !later.is_empty() {
            self.runs.push_front((Extent { index: run.index + now.len() as u64, ..run }, later.to_vec()));
        }
        Some(Extent { count: now.len(), ..run })
    }
}
