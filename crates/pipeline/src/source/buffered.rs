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
        position.stretch.count = position.offset + samples.len() / (1 + position.other_sensors);
        self.positions.push(position);
        self.samples.extend_from_slice(samples);
    }

    /// As a stream. What is taken is copied into `block`, where its reader may change it.
    pub fn stream<'a>(&'a self, block: &'a mut Block) -> BufferedStream<'a> {
        let (current, of_sensors, position) = Default::default();
        BufferedStream { positions: &self.positions, samples: &self.samples, current, block, of_sensors, position }
    }
}

pub struct BufferedStream<'a> {
    /// Of the stretches that are still to come.
    positions: &'a [Position],
    samples: &'a [Complex32],
    /// The samples of the stretch that is being read.
    current: &'a [Complex32],
    block: &'a mut Block,
    /// In place of `block`, where there are several sensors.
    of_sensors: Vec<Complex32>,
    position: Position,
}

impl SampleStream for BufferedStream<'_> {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        while self.position.left() == 0 {
            let Some(&position) = self.positions.split_off_first() else { return Ok(None) };
            (self.current, self.samples) = self.samples.split_at(position.left() * (1 + position.other_sensors));
            self.position = position;
        }
        Ok(Some(self.position))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        let (left, sensors) = (self.position.left(), 1 + self.position.other_sensors);
        self.position.offset += count;
        if sensors == 1 {
            self.block.0[..count].copy_from_slice(&self.current[self.current.len() - left..][..count]);
            return &mut self.block.0[..count];
        }
        self.of_sensors.clear();
        for own in self.current.chunks(self.current.len() / sensors) {
            self.of_sensors.extend_from_slice(&own[own.len() - left..][..count]);
        }
        &mut self.of_sensors
    }
}
