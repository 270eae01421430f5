//! The plainest schedule: the windows of a list, back to back.

use super::schedule::{Lane, NextPart, Part, WindowSchedule};
use crate::source::{Position, State};
use std::ops::Range;

pub struct Consecutive<'a, I> {
    parts: I,
    /// Whether windows take samples in any state, and not idle ones alone.
    takes_all: bool,
    /// Replaces each trial's own onset.
    primary_on: Option<&'a [Range<u64>]>,
    /// A window that was cut short is tried again.
    again: Option<Part>,
    discarded: u64,
}

impl<'a, I: Iterator<Item = Part>> Consecutive<'a, I> {
    /// The windows take idle samples alone.
    pub fn new(parts: impl IntoIterator<IntoIter = I>) -> Self {
        Self { parts: parts.into_iter(), takes_all: false, primary_on: None, again: None, discarded: 0 }
    }

    /// The windows take every sample, whatever its label.
    pub fn of_all_samples(parts: impl IntoIterator<IntoIter = I>) -> Self {
        Self { takes_all: true, ..Self::new(parts) }
    }

    /// The PU is injected in these samples of each window.
    pub fn with_primary(self, ranges: &'a [Range<u64>]) -> Self {
        Self { primary_on: Some(ranges), ..self }
    }
}

impl<I: Iterator<Item = Part> + Send> WindowSchedule for Consecutive<'_, I> {
    #[inline]
    fn lane_for(&self, state: State) -> Option<Lane> {
        (self.takes_all || state == State::Idle).then_some(Lane::Main)
    }

    #[inline]
    fn next_part(&mut self, _position: &Position) -> NextPart {
        self.again.take().or_else(|| self.parts.next()).map_or(NextPart::End, NextPart::Start)
    }

    #[inline]
    fn primary_on(&self, part: &Part, ranges: &mut Vec<Range<u64>>) {
        match self.primary_on {
            Some(given) => ranges.extend_from_slice(given),
            None => ranges.extend(part.trial.primary_on()),
        }
    }

    #[inline]
    fn complete(&mut self, _part: &Part) {}

    fn discard(&mut self, part: &Part) {
        self.again = Some(*part);
        self.discarded += 1;
    }

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
