//! What the user or the capture says of when the PU is on.

use super::stream::State;
use std::fmt::Debug;
use std::ops::Range;

/// Sorted, disjoint ranges of sample indices.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// `None` where the idle stretches are to be found from the samples.
    idle: Option<Vec<Range<u64>>>,
    /// These win over idle ranges.
    busy: Vec<Range<u64>>,
    /// Where it is set, no other samples are used.
    pub stretch: Option<Range<u64>>,
    /// The samples before this are not idle either. Noise estimation sets it.
    pub stale_start: u64,
}

/// A number for the idle samples, and one for the busy ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct LabelCounts {
    pub idle: f64,
    pub busy: f64,
}

impl Labels {
    pub fn new(idle: Option<Vec<Range<u64>>>, busy: Vec<Range<u64>>) -> Self {
        Self { idle: idle.map(merged), busy: merged(busy), stretch: None, stale_start: 0 }
    }

    /// Where `idle` is not given, everything is idle that is neither `busy` nor `unused`.
    pub fn all_idle_but(idle: Option<Vec<Range<u64>>>, busy: Vec<Range<u64>>, unused: Vec<Range<u64>>) -> Self {
        let mut rest = Vec::new();
        let mut start = 0;
        for range in merged(unused) {
            rest.push(start..range.start);
            start = range.end;
        }
        rest.push(start..u64::MAX);
        Self::new(Some(idle.unwrap_or(rest)), busy)
    }

    /// A checksum of each list of ranges.
    pub fn fingerprint(&self) -> [Option<u32>; 2] {
        let bytes = |ranges: &Vec<Range<u64>>| {
            ranges.iter().flat_map(|r| [r.start, r.end]).flat_map(u64::to_le_bytes).collect::<Vec<_>>()
        };
        let busy = Vec::from_iter(self.busy.iter().chain(&self.stretch).cloned());
        [self.idle.as_ref(), Some(&busy)].map(|ranges| ranges.map(|ranges| crc32fast::hash(&bytes(ranges))))
    }

    /// Without the rest, which may differ from one pass to the next.
    pub(super) fn only_busy(&self) -> Self {
        Self { busy: self.busy.clone(), ..Self::default() }
    }

    pub fn has_busy(&self) -> bool {
        !self.busy.is_empty()
    }

    pub fn finds_idle(&self) -> bool {
        self.idle.is_none()
    }

    /// How many samples of each kind lie in `range`.
    pub fn count_in(&self, range: Range<u64>) -> LabelCounts {
        let mut count = LabelCounts::default();
        let mut index = range.start;
        while index < range.end {
            let (state, until) = self.state_at(index);
            let length = (until.min(range.end) - index) as f64;
            match state {
                State::Idle => count.idle += length,
                State::Busy => count.busy += length,
                State::Burst | State::Unused => {}
            }
            index = until;
        }
        count
    }

    /// The last index at which the state changes.
    pub fn last_edge(&self) -> u64 {
        let ranges = self.idle.iter().flatten().chain(&self.busy).chain(&self.stretch);
        ranges.flat_map(|range| [range.start, range.end]).filter(|&edge| edge < u64::MAX).max().unwrap_or(0)
    }

    /// The state of sample `index`, and an index up to which it holds.
    pub fn state_at(&self, index: u64) -> (State, u64) {
        let Some(stretch) = &self.stretch else { return self.labelled_state_at(index) };
        let within = membership(std::slice::from_ref(stretch), index);
        let (state, until) = if within.is_inside { self.labelled_state_at(index) } else { (State::Unused, u64::MAX) };
        (state, until.min(within.until))
    }

    fn labelled_state_at(&self, index: u64) -> (State, u64) {
        let busy = membership(&self.busy, index);
        if busy.is_inside {
            return (State::Busy, busy.until);
        }
        if index < self.stale_start {
            return (State::Unused, self.stale_start.min(busy.until));
        }
        let Some(idle) = self.idle.as_ref().map(|idle| membership(idle, index)) else {
            return (State::Idle, busy.until);
        };
        (if idle.is_inside { State::Idle } else { State::Unused }, idle.until.min(busy.until))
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

struct Membership {
    is_inside: bool,
    /// Where that next changes.
    until: u64,
}

fn membership(ranges: &[Range<u64>], index: u64) -> Membership {
    match ranges.get(ranges.partition_point(|range| range.end <= index)) {
        Some(range) if range.start <= index => Membership { is_inside: true, until: range.end },
        Some(range) => Membership { is_inside: false, until: range.start },
        None => Membership { is_inside: false, until: u64::MAX },
    }
}
