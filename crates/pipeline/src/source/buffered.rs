//! A copy of some of a stream's stretches, to be read again by another chain or on another thread.

use super::stream::{Position, SampleStream};
use fdsense_dsp::{Block, Complex32};
use fdsense_support::Result;

#[derive(Clone, Default)]
pub struct StretchBuffer {
    positions: Vec<Position>,
    samples: Vec<Complex32>,
}

impl StretchBuffer {
    pub fn clear(&mut self) {
        self.positions.clear();
        self.samples.clear();
    }

    /// `samples` start at `position`.
    pub fn push(&mut self, mut position: Position, samples: &[Complex32]) {
        position.stretch.count = position.offset + samples.len();
        self.positions.push(position);
        self.samples.extend_from_slice(samples);
    }

    /// As a stream. Each stretch is copied into `block`, where its reader may change it.
    pub fn stream<'a>(&'a self, block: &'a mut Block) -> BufferedStream<'a> {
        BufferedStream { positions: &self.positions, samples: &self.samples, block, position: Position::default() }
    }
}

pub struct BufferedStream<'a> {
    /// Of the stretches that are still to come.
    positions: &'a [Position],
    samples: &'a [Complex32],
    block: &'a mut Block,
    position: Position,
}

impl SampleStream for BufferedStream<'_> {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        while self.position.left() == 0 {
            let Some(&position) = self.positions.split_off_first() else { return Ok(None) };
            let (samples, later) = self.samples.split_at(position.left());
            self.block.0[position.offset..position.stretch.count].copy_from_slice(samples);
            self.samples = later;
            self.position = position;
        }
        Ok(Some(self.position))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        let first = self.position.offset;
        self.position.offset += count;
        &mut self.block.0[first..first + count]
    }
}
