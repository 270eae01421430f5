//! A running radio as a front end.

use super::program::Program;
use super::recorder::Recorder;
use super::rig::CLIPPING_LEVEL;
use crate::samples::Feed;
use crate::{Complex32, Error, Reading, Result};
use fdsense_dsp::{Match, dot, energy, shift_and_scale};
use fdsense_radio::{Radio, Received, Waveform};
use std::ops::Range;

/// The sent signal must stand this many standard errors above chance in each stretch that confirms it.
const CONFIRMING_SIGMAS: f64 = 14.0;
const CONFIRMED_LENGTHS: Range<usize> = 1024..8192;

pub(crate) struct RadioFeed<'a> {
    radio: &'a mut Radio,
    pub recorder: Option<Recorder>,
    /// The stream ends at a failure, so that there is a result so far.
    pub failure: Option<Error>,
    block: Received,
    /// The place on the radio's clock of the next sample.
    next: i64,
    end: i64,
}

impl<'a> RadioFeed<'a> {
    /// Starts with the first good sample from `start` on, and goes on for at most `length` samples of the clock.
    pub fn new(radio: &'a mut Radio, start: i64, length: Option<i64>) -> Result<Self> {
        let mut block = Received::default();
        while block.end() <= start {
            block = radio
                .receive()?
                .map_or_else(|| fdsense_support::interrupt::check().map(|()| Received::default()), Ok)?;
        }
        radio.forget_events();
        let next = block.start.max(start);
        Ok(Self {
            radio,
            recorder: None,
            failure: None,
            block,
            next,
            end: length.map_or(i64::MAX, |length| next.saturating_add(length)),
        })
    }

    pub fn position(&self) -> i64 {
        self.next
    }

    fn try_read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        if self.next == self.block.end() && self.next < self.end {
            let Some(block) = self.radio.receive()? else { return Ok(Reading::End) };
            self.radio.recycle(std::mem::replace(&mut self.block, block));
            let lost = self.block.start - std::mem::replace(&mut self.next, self.block.start);
            if lost > 0 && self.next < self.end {
                self.recorder.as_mut().map(|recorder| recorder.gap(lost as u64)).transpose()?;
                return Ok(Reading::Gap(lost as u64));
            }
        }
        if self.next >= self.end {
            return Ok(Reading::End);
        }
        let count = (self.block.end().min(self.end) - self.next).min(buffer.len() as i64) as usize;
        buffer[..count].copy_from_slice(&self.block.samples[(self.next - self.block.start) as usize..][..count]);
        self.next += count as i64;
        self.recorder.as_mut().map(|recorder| recorder.write(&mut buffer[..count])).transpose()?;
        Ok(Reading::Samples(count))
    }
}

impl Feed for &mut RadioFeed<'_> {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.try_read(buffer).or_else(|failure| {
            self.failure = Some(failure);
            Ok(Reading::End)
        })
    }

    fn length_hint(&self) -> Option<u64> {
        (self.end < i64::MAX).then(|| (self.end - self.next) as u64)
    }

    fn clipping_level(&self) -> f32 {
        CLIPPING_LEVEL
    }
}

/// Has the radio void any stretch that lacks the SU's signal, since some drivers drop late samples without a word.
///
/// The signal's sample 0 arrives at `start`, and was `found` there before.
pub(crate) fn confirm_transmission(radio: &mut Radio, program: Program, start: i64, found: Match, dc: Complex32) {
    let length = ((CONFIRMING_SIGMAS.powi(2) / found.share) as usize).max(CONFIRMED_LENGTHS.start);
    if !CONFIRMED_LENGTHS.contains(&length) {
        return;
    }
    let (mut sent, mut received) = (vec![Complex32::ZERO; length], vec![Complex32::ZERO; length]);
    radio.confirm = Some(Box::new(move |block: &Received| {
        let last = block.samples.len().checked_sub(length).filter(|_| block.start >= start)?;
        let mut missing: Option<Range<i64>> = None;
        for offset in (0..last).step_by(length).chain([last]) {
            let at = block.start + offset as i64;
            program.fill(0, at - start, &mut sent);
            received.copy_from_slice(&block.samples[offset..][..length]);
            shift_and_scale(&mut received, dc, 1.0);
            // The path's gain, unlike the signal's share, does not move when the PU comes on.
            let gain = dot(&received, &sent).norm_sqr() / energy(&sent).powi(2);
            let chance = energy(&received) / energy(&sent) / length as f64;
            if gain < found.gain / 4.0 && found.gain > 0.5 * CONFIRMING_SIGMAS.powi(2) * chance {
                missing = Some(missing.map_or(at - length as i64, |missing| missing.start)..at + 2 * length as i64);
            }
        }
        missing
    }));
}
