//! What the user or the capture says of when the PU is on.

use super::place::State;
use std::ops::Range;

/// Sorted, disjoint ranges of sample indices.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// `None` where the idle stretches are to be found from the samples.
    idle: Option<Vec<Range<u64>>>,
    /// These win over idle ranges.
    busy: Vec<Range<u64>>,
}

impl Labels {
    pub fn new(idle: Option<Vec<Range<u64>>>, busy: Vec<Range<u64>>) -> Self {
        Self { idle: idle.map(merged), busy: merged(busy) }
    }

    /// Where `idle` is not given, everything is idle that is neither `busy` nor `unused`.
    pub fn all_idle_but(idle: Option<Vec<Range<u64>>>, busy: Vec<Range<u64>>, unused: Vec<Range<u64>>) -> Self {
        let mut start = 0;
        let between = merged(unused).into_iter().chain(std::iter::once(u64::MAX..u64::MAX));
        let rest = between.map(|range| std::mem::replace(&mut start, range.end)..range.start).collect();
        Self::new(Some(idle.unwrap_or(rest)), busy)
    }

    /// A checksum of each list of ranges.
    pub fn fingerprint(&self) -> [Option<u32>; 2] {
        let bytes = |ranges: &Vec<Range<u64>>| {
            ranges.iter().flat_map(|r| [r.start, r.end]).flat_map(u64::to_le_bytes).collect::<Vec<_>>()
        };
        [self.idle.as_ref(), Some(&self.busy)].map(|ranges| ranges.map(|ranges| crc32fast::hash(&bytes(ranges))))
    }

    pub fn has_busy(&self) -> bool {
        !self.busy.is_empty()
    }

    pub fn finds_idle(&self) -> bool {
        self.idle.is_none()
    }

    /// The state of sample `index`, and an index up to which it holds.
    pub fn state_at(&self, index: u64) -> (State, u64) {
        let (idle, until) = self.idle.as_ref().map_or((true, u64::MAX), |idle| membership(idle, index));
        match membership(&self.busy, index) {
            (true, busy_until) => (State::Busy, busy_until),
            (false, busy_from) => (if idle { State::Idle } else { State::Unused }, until.min(busy_from)),
        }
    }
}

fn merged(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let joins = next.start <= kept.end;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
    ranges
}

/// Whether `index` lies in one of `ranges`, and where that next changes.
fn membership(ranges: &[Range<u64>], index: u64) -> (bool, u64) {
    match ranges.get(ranges.partition_point(|range| range.end <= index)) {
        Some(range) if range.start <= index => (true, range.end),
        Some(range) => (false, range.start),
        None => (false, u64::MAX),
    }
}
