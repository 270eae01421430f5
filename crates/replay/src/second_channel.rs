//! Reads a capture's second channel ahead of its first, so that a canceller can use it as a reference that lags.

use crate::reference::LONGEST_OFFSET;
use fdsense_capture::Reader;
use fdsense_dsp::{BLOCK, Complex32, Reading};
use fdsense_support::Result;
use std::collections::VecDeque;

#[derive(Default)]
pub(crate) struct SecondChannel {
    /// What has been read of the first channel, and not yet passed on.
    readings: VecDeque<Reading>,
    first: VecDeque<Complex32>,
    /// The second channel's samples that came with the last reading of samples.
    pub fresh: [Vec<Complex32>; 1],
    is_fresh_taken: bool,
    has_ended: bool,
}

impl SecondChannel {
    /// The next reading of the first channel.
    pub fn read(&mut self, reader: &mut Reader, buffer: &mut [Complex32]) -> Result<Reading> {
        if std::mem::take(&mut self.is_fresh_taken) {
            self.fresh[0].clear();
        }
        let mut block = [Complex32::ZERO; BLOCK];
        while self.first.len() < LONGEST_OFFSET + buffer.len() && !self.has_ended {
            let reading = reader.read(&mut block)?;
            match reading {
                Reading::Samples(count) => {
                    self.first.extend(&block[..count]);
                    self.fresh[0].extend_from_slice(reader.second_channel());
                }
                Reading::Gap(_) => {}
                _ => self.has_ended = true,
            }
            self.readings.push_back(reading);
        }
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
