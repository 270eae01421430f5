//! What the user or the capture says of when the PU is on.

use fdsense_model::{Hertz, Seconds, quantity};
use fdsense_support::{Result, bad_input};
use std::ops::Range;

/// A stretch of a capture, as typed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(Moment, Moment);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Moment {
    Sample(u64),
    Time(Seconds),
}

impl Span {
    /// Reads `all`, or ranges such as `0..380000,0.25s..`. A bare number counts samples.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        let parse = |item: &str| {
            let ends = item.split_once("..").or_else(|| item.split_once(':')).or_else(|| item.split_once('-'));
            let (start, end) = ends.or(item.eq_ignore_ascii_case("all").then_some(("", ""))).ok_or_else(|| {
                bad_input!("`{item}` is not a range", "write START..END in samples or time, as in 0..380000,0.25s..")
            })?;
            Ok(Self(Moment::parse(start, 0)?, Moment::parse(end, u64::MAX)?))
        };
        text.split(',').map(str::trim).map(parse).collect()
    }

    pub(crate) fn samples(self, rate: Hertz) -> Result<Range<u64>> {
        let [start, end] = [self.0, self.1].map(|moment| match moment {
            Moment::Sample(index) => index,
            Moment::Time(time) => (time.0 * rate.0).round() as u64,
        });
        if start >= end {
            return Err(bad_input!("the range from sample {start} to {end} is empty", "put the earlier moment first"));
        }
        Ok(start..end)
    }
}

impl Moment {
    fn parse(text: &str, open_end: u64) -> Result<Self> {
        if text.trim().is_empty() {
            return Ok(Self::Sample(open_end));
        }
        quantity::count(text).map(Self::Sample).or_else(|_| quantity::time(text).map(Self::Time))
    }
}

/// What the PU is taken to be doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Idle,
    Busy,
    /// Neither labelled idle nor clean.
    Unused,
}

/// Sorted, disjoint ranges of sample indices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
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
