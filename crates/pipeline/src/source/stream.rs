//! What the framer asks of any source.

use fdsense_dsp::Complex32;
use fdsense_support::Result;
use std::fmt::Debug;

/// Samples that are pulled in order, each once. All of them are finite.
pub trait SampleStream {
    /// Where the next samples lie. `None` at the end.
    fn peek(&mut self) -> Result<Option<Position>>;

    /// The next `count` samples, which the last [`SampleStream::peek`] must have offered. Where there are several
    /// sensors, it gives so many of each, one sensor after another.
    fn take(&mut self, count: usize) -> &mut [Complex32];

    /// The window with this number starts with the next sample. The emulator keys its noise by that.
    fn begin_window(&mut self, _number: u64) {}

    /// How much of it has been read, or 0 if its length is unknown.
    fn share_read(&self) -> f64 {
        0.0
    }
}

/// What is taken to be in a stretch of samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    /// No PU.
    #[default]
    Idle,
    /// A recorded PU, by the labels.
    Busy,
    /// No PU by the labels, but in or near a burst that stands clear of the noise.
    Burst,
    /// Excluded by the labels.
    Unused,
}

/// Where consecutive samples lie among a front end's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub count: usize,
    /// The index of its first sample among those that the front end delivered.
    pub index: u64,
    /// Samples that the front end lost before it.
    pub lost: u64,
    /// Gaps before it.
    pub gaps: u64,
    /// Invalid samples that were dropped before it.
    pub dropped: u64,
}

impl Extent {
    /// Two extents with the same number have no gap and no dropped sample between them.
    #[inline]
    pub fn segment(&self) -> u64 {
        self.gaps + self.dropped
    }
}

/// A sample's position in a stretch: at most one block of consecutive samples, all in one state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub stretch: Extent,
    /// The samples of the stretch that come before it.
    pub offset: usize,
    pub state: State,
    /// How far the index moves from one sample to the next: more than 1 in a channel.
    pub decimation: f64,
    /// The sensors that have these samples too, beside the first.
    pub other_sensors: usize,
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
        // The same without decimation, and faster.
        let distance = if self.decimation == 1.0 { offset as u64 } else { (offset as f64 * self.decimation) as u64 };
        self.stretch.index + distance
    }

    /// The same, with lost samples counted, so that it measures time.
    #[inline]
    pub fn clock(&self, ahead: usize) -> u64 {
        self.index(ahead).saturating_add(self.stretch.lost)
    }
}
