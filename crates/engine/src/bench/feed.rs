//! A running radio as a front end.

use super::playback::Playback;
use super::recorder::Recorder;
use crate::samples::Feed;
use crate::{Complex32, Error, Reading, Result};
use fdsense_radio::Received;
use fdsense_support::interrupt;

pub(super) struct RadioFeed<'a> {
    pub playback: Playback<'a>,
    pub recorder: Option<Recorder>,
    /// The stream ends at a failure, so that there is a result so far.
    pub failure: Option<Error>,
    block: Received,
    /// The place of the next sample, in the trials' time.
    next: i64,
    end: i64,
}

impl<'a> RadioFeed<'a> {
    /// Starts with the first confirmed sample, and goes on for at most `length` samples of the trials' time.
    pub fn new(mut playback: Playback<'a>, length: Option<i64>) -> Result<Self> {
        let block = playback.next()?.ok_or_else(interrupt::error)?;
        playback.rig.radios.first.forget_events();
        let next = block.start;
        let end = length.map_or(i64::MAX, |length| next.saturating_add(length));
        Ok(Self { playback, recorder: None, failure: None, block, next, end })
    }

    pub fn position(&self) -> i64 {
        self.next
    }

    fn try_read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        if self.next == self.block.end() && self.next < self.end {
            let Some(block) = self.playback.next()? else { return Ok(Reading::End) };
            let lost = block.start - self.next;
            self.next = block.start;
            self.playback.recycle(std::mem::replace(&mut self.block, block));
            if lost > 0 && self.next < self.end {
                if let Some(recorder) = &mut self.recorder {
                    recorder.gap(lost as u64)?;
                }
                return Ok(Reading::Gap(lost as u64));
            }
        }
        if self.next >= self.end {
            return Ok(Reading::End);
        }
        let count = (self.block.end().min(self.end) - self.next).min(buffer.len() as i64) as usize;
        let samples = &mut buffer[..count];
        samples.copy_from_slice(&self.block.samples[(self.next - self.block.start) as usize..][..count]);
        self.next += count as i64;
        if let Some(recorder) = &mut self.recorder {
            recorder.write(samples)?;
        }
        Ok(Reading::Samples(count))
    }
}

impl Feed for &mut RadioFeed<'_> {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.try_read(buffer).or_else(|failure| {
            // Ctrl-C during a search for the signal is no failure.
            self.failure = Some(failure).filter(|_| !interrupt::requested());
            Ok(Reading::End)
        })
    }

    fn length_hint(&self) -> Option<u64> {
        (self.end < i64::MAX).then(|| (self.end - self.next).max(0) as u64)
    }

    fn clipping_level(&self) -> f32 {
        self.playback.rig.habits().rx_full_scale
    }
}
