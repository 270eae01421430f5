//! Reads a source's second channel ahead of its first, so that a canceller can use it as a reference that lags.

use crate::cancel::LONGEST_OFFSET;
use fdsense_dsp::{BLOCK, Complex32, Reading};
use fdsense_support::Result;
use std::collections::VecDeque;

#[derive(Default)]
pub struct ReadAhead {
    /// What has been read of the first channel, and not yet passed on.
    readings: VecDeque<Reading>,
    first: VecDeque<Complex32>,
    /// The second channel's samples that came with the last reading of samples.
    pub fresh: [Vec<Complex32>; 1],
    /// See [`super::MultiChannel::samples_before_gap`].
    pub samples_before_gap: Option<usize>,
    is_fresh_taken: bool,
    has_ended: bool,
}

impl ReadAhead {
    fn find_gap(&self) -> Option<usize> {
        let mut before = 0;
        for reading in &self.readings {
            match reading {
                Reading::Samples(count) => before += count,
                Reading::Gap(_) => return Some(before),
                _ => {}
            }
        }
        None
    }

    /// The next reading of the first channel. `read_both` reads that channel into its first argument, and appends the
    /// same samples of the second channel to the other.
    pub fn read(
        &mut self,
        buffer: &mut [Complex32],
        mut read_both: impl FnMut(&mut [Complex32], &mut Vec<Complex32>) -> Result<Reading>,
    ) -> Result<Reading> {
        if std::mem::take(&mut self.is_fresh_taken) {
            self.fresh[0].clear();
        }
        let mut block = [Complex32::ZERO; BLOCK];
        while self.first.len() < LONGEST_OFFSET + buffer.len() && !self.has_ended {
            let reading = read_both(&mut block, &mut self.fresh[0])?;
            match reading {
                Reading::Samples(count) => self.first.extend(&block[..count]),
                Reading::Gap(_) => {}
                _ => self.has_ended = true,
            }
            self.readings.push_back(reading);
        }
        self.samples_before_gap = self.find_gap();
        match self.readings.pop_front().unwrap_or(Reading::End) {
            Reading::Samples(count) => {
                let given = count.min(buffer.len());
                if given < count {
                    self.readings.push_front(Reading::Samples(count - given));
                }
                buffer.iter_mut().zip(self.first.drain(..given)).for_each(|(place, sample)| *place = sample);
                self.is_fresh_taken = true;
                Ok(Reading::Samples(given))
            }
            other => Ok(other),
        }
    }
}
