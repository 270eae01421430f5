//! An input's samples without its gaps, once or in a loop.

use crate::input_name::Input;
use fdsense_capture::Reader;
use fdsense_dsp::{BLOCK, Complex32, Reading};
use fdsense_support::Result;

/// A loop of up to so many samples is kept in memory. A longer one is read again for each period.
const LONGEST_KEPT: usize = 1 << 20;

pub(crate) struct SampleFeed {
    input: Input,
    reader: Reader,
    repeats: bool,
    /// The first period, unless it is too long.
    period: Option<Vec<Complex32>>,
    /// Set once that is whole.
    place_in_period: Option<usize>,
}

impl SampleFeed {
    pub fn new(input: &Input, repeats: bool) -> Result<Self> {
        Ok(Self::of(input.clone(), input.reader()?, repeats))
    }

    /// `reader` is at the start of `input`.
    pub fn of(input: Input, reader: Reader, repeats: bool) -> Self {
        Self { input, reader, repeats, period: repeats.then(Vec::new), place_in_period: None }
    }

    pub fn rewind(&mut self) -> Result<()> {
        *self = Self::new(&self.input, self.repeats)?;
        Ok(())
    }

    /// Returns how many samples there were, which is fewer than asked only at the end.
    pub fn fill(&mut self, out: &mut [Complex32]) -> Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            let room = &mut out[filled..];
            if let Some((period, place)) = self.period.as_ref().zip(self.place_in_period.as_mut()) {
                let count = room.len().min(period.len() - *place);
                room[..count].copy_from_slice(&period[*place..][..count]);
                *place = (*place + count) % period.len();
                filled += count;
                continue;
            }
            match self.reader.read(room)? {
                Reading::Samples(count) => {
                    self.period.take_if(|period| period.len() > LONGEST_KEPT);
                    self.period.iter_mut().for_each(|period| period.extend_from_slice(&room[..count]));
                    filled += count;
                }
                Reading::Gap(_) => {}
                _ => match &self.period {
                    Some(period) if !period.is_empty() => self.place_in_period = Some(0),
                    None if self.repeats => self.reader = self.input.reader()?,
                    _ => break,
                },
            }
        }
        Ok(filled)
    }

    /// Passes over `count` samples, or all that are left.
    pub fn skip(&mut self, mut count: u64) -> Result<()> {
        let mut block = [Complex32::ZERO; BLOCK];
        while count > 0 {
            match self.fill(&mut block[..count.min(BLOCK as u64) as usize])? {
                0 => break,
                skipped => count -= skipped as u64,
            }
        }
        Ok(())
    }
}
