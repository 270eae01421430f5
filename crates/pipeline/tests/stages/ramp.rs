//! A ramp with random gaps, invalid samples and labels. Each sample's value is its index, so it can be traced.

use crate::fixtures::Playback;
use fdsense_dsp::Complex32;
use fdsense_pipeline::source::{Labels, Pass, ReceivedStream, State};
use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const LONGEST: u64 = 6000;

#[derive(Clone, Debug)]
pub struct Ramp {
    pub length: u64,
    /// The samples that are lost just before each of these indices.
    pub gaps: BTreeMap<usize, u64>,
    invalid: BTreeSet<u64>,
    idle: Option<Vec<Range<u64>>>,
    busy: Vec<Range<u64>>,
    pub read_sizes: Vec<usize>,
    is_repeatable: bool,
}

prop_compose! {
    pub fn ramps()(
        length in 1..LONGEST,
        gaps in btree_map(1..LONGEST as usize, 0..300u64, 0..8),
        invalid in btree_set(0..LONGEST, 0..6),
        idle in proptest::option::of(ranges(3000)),
        busy in ranges(900),
        read_sizes in vec(1..1500usize, 1..5),
        is_repeatable: bool,
    ) -> Ramp {
        Ramp { length, gaps, invalid, idle, busy, read_sizes, is_repeatable }
    }
}

/// In any order, and they may overlap.
fn ranges(longest: u64) -> impl Strategy<Value = Vec<Range<u64>>> {
    vec((0..LONGEST, 1..longest).prop_map(|(start, length)| start..start + length), 0..6)
}

pub fn index_of(sample: Complex32) -> u64 {
    sample.re as u64
}

impl Ramp {
    /// At the start of a pass that changes no sample.
    pub fn stream(&self) -> ReceivedStream<'static> {
        let value = |index: u64| if self.invalid.contains(&index) { f32::NAN } else { index as f32 };
        let mut playback = Playback::of((0..self.length).map(|index| Complex32::new(value(index), 0.0)).collect());
        (playback.gaps, playback.read_sizes) = (self.gaps.clone(), self.read_sizes.clone());
        playback.is_repeatable = self.is_repeatable;
        let mut stream = playback.stream();
        (stream.labels, stream.follows_dc) = (Labels::new(self.idle.clone(), self.busy.clone()), false);
        stream.begin_pass(Pass::default()).unwrap();
        stream
    }

    pub fn valid_indices(&self) -> impl Iterator<Item = u64> {
        (0..self.length).filter(|index| !self.invalid.contains(index))
    }

    pub fn state_of(&self, index: u64) -> State {
        let is_in = |ranges: &Vec<Range<u64>>| ranges.iter().any(|range| range.contains(&index));
        match self.idle.as_ref().is_none_or(is_in) {
            _ if is_in(&self.busy) => State::Busy,
            true => State::Idle,
            false => State::Unused,
        }
    }

    /// With lost samples counted.
    pub fn clock_of(&self, index: u64) -> u64 {
        index + self.gaps.range(..=index as usize).map(|(_, lost)| lost).sum::<u64>()
    }

    /// Whether no gap and no invalid sample lies between these two.
    pub fn is_unbroken(&self, first: u64, last: u64) -> bool {
        self.gaps.keys().all(|&gap| !(first + 1..=last).contains(&(gap as u64)))
            && self.invalid.range(first..=last).next().is_none()
    }
}
