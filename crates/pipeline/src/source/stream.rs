//! What the windows ask of a stream.

use fdsense_dsp::Complex32;
use fdsense_support::Result;
use std::fmt::Debug;

/// Samples that are pulled in order, each once.
pub trait SampleStream {
    /// Where the next samples lie. `None` at the end.
    fn peek(&mut self) -> Result<Option<Position>>;

    /// The next `count` samples, which the last [`SampleStream::peek`] must have offered.
    fn take(&mut self, count: usize) -> &mut [Complex32];

    /// The window of trial `number` starts with the next sample.
    fn begin_window(&mut self, _number: u64) {}
}

/// A stream of real samples, from which a gate may leave bursts out.
pub(crate) trait Sorted: SampleStream {
    /// Whether the samples that were offered last are idle ones that the gate leaves out.
    fn is_left_out(&self) -> bool;

    /// Those samples, without taking them.
    fn upcoming(&mut self) -> &[Complex32];
}

/// What the PU is taken to be doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    Busy,
    /// Neither labelled idle nor clean.
    Unused,
}

/// Where consecutive samples lie among a front end's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub count: usize,
    /// The index of its first sample among those that the front end delivered.
    pub index: u64,
    /// Samples lost before it.
    pub lost: u64,
    /// Gaps before it. Two extents with the same number have no gap between them.
    pub gaps: u64,
}

/// A sample's place in a stretch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub stretch: Extent,
    /// The samples of the stretch that come before it.
    pub offset: usize,
    pub state: State,
    /// It follows the last sample that was taken, in the same state and with no gap.
    pub continues: bool,
    /// How far the index moves from one sample to the next: more than 1 in a channel.
    pub stride: f64,
}

impl Position {
    /// The samples from here to the end of the stretch.
    #[inline]
    pub fn left(&self) -> usize {
        self.stretch.count - self.offset
    }

    /// The front end's index of the sample that lies `ahead` of this one.
    #[inline]
    pub fn index(&self, ahead: usize) -> u64 {
        let offset = self.offset + ahead;
        // The same for a stride of 1, and faster.
        self.stretch.index + if self.stride == 1.0 { offset as u64 } else { (offset as f64 * self.stride) as u64 }
    }

    /// The same, with lost samples counted.
    #[inline]
    pub fn clock(&self, ahead: usize) -> u64 {
        self.index(ahead).saturating_add(self.stretch.lost)
    }
}
