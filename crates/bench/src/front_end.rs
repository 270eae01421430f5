//! A running radio as a front end.

use crate::playback::ConfirmedPlayback;
use crate::recorder::Recorder;
use fdsense_dsp::{Complex32, Moments, Reading};
use fdsense_model::Hertz;
use fdsense_pipeline::source::{FrontEnd, MultiChannel, ReadAhead};
use fdsense_radio::Received;
use fdsense_support::{Error, Result, interrupted};

pub(crate) struct RadioFrontEnd<'a> {
    pub source: RadioSamples<'a>,
    /// Set where there is a reference channel.
    ahead: Option<ReadAhead>,
    length: Option<u64>,
}

/// The confirmed samples of the trials, with their gaps.
pub(crate) struct RadioSamples<'a> {
    pub playback: ConfirmedPlayback<'a>,
    pub recorder: Option<Recorder>,
    /// The stream ends at a failure, so that there is a result so far.
    pub failure: Option<Error>,
    block: Received,
    /// The index of the next sample, counted in the trials alone, without markers.
    next: i64,
    end: i64,
}

impl<'a> RadioFrontEnd<'a> {
    /// Starts with the first confirmed sample, and goes on for at most `length` samples of the trials' time.
    pub fn new(mut playback: ConfirmedPlayback<'a>, length: Option<i64>) -> Result<Self> {
        let block = playback.next()?.ok_or_else(interrupted)?;
        playback.rig.setup_events = playback.rig.radios.first.take_events();
        let next = block.start;
        let end = length.map_or(i64::MAX, |length| next.saturating_add(length));
        Ok(Self {
            ahead: playback.rig.bench.reference_channel.map(|_| ReadAhead::default()),
            source: RadioSamples { playback, recorder: None, failure: None, block, next, end },
            length: length.map(|length| length as u64),
        })
    }

    pub fn position(&self) -> i64 {
        self.source.next
    }

    pub fn has_reference(&self) -> bool {
        self.ahead.is_some()
    }
}

impl RadioSamples<'_> {
    /// Fills `sensed` unless a gap or the end comes first, as a capture's reader does. Appends the same samples of any
    /// reference channel to `reference`.
    fn read(&mut self, sensed: &mut [Complex32], reference: &mut Vec<Complex32>) -> Reading {
        let mut count = 0;
        while count < sensed.len() && self.next < self.end {
            if self.next == self.block.end() {
                self.take_next_block();
            } else if self.next < self.block.start {
                if count > 0 {
                    break;
                }
                return self.pass_gap();
            } else {
                let offset = (self.next - self.block.start) as usize;
                let length = ((self.block.end().min(self.end) - self.next) as usize).min(sensed.len() - count);
                sensed[count..][..length].copy_from_slice(&self.block.samples[offset..][..length]);
                reference.extend(self.block.reference.iter().skip(offset).take(length));
                count += length;
                self.next += length as i64;
            }
        }
        if count == 0 {
            return Reading::End;
        }
        let before = reference.len().saturating_sub(count);
        self.keep(&mut sensed[..count], &mut reference[before..]);
        Reading::Samples(count)
    }

    fn take_next_block(&mut self) {
        match self.playback.next() {
            Ok(Some(block)) => self.playback.recycle(std::mem::replace(&mut self.block, block)),
            Ok(None) => self.end = self.next,
            Err(failure) => self.fail(failure),
        }
    }

    fn pass_gap(&mut self) -> Reading {
        let lost = (self.block.start - self.next) as u64;
        self.next = self.block.start;
        if self.next >= self.end {
            return Reading::End;
        }
        if let Some(Err(failure)) = self.recorder.as_mut().map(|recorder| recorder.gap(lost)) {
            self.fail(failure);
        }
        Reading::Gap(lost)
    }

    fn keep(&mut self, sensed: &mut [Complex32], reference: &mut [Complex32]) {
        if let Some(Err(failure)) = self.recorder.as_mut().map(|recorder| recorder.write(sensed, reference)) {
            self.fail(failure);
        }
        let clipping_level = self.playback.rig.quirks().rx_full_scale;
        if let Some(tap) = &mut self.playback.rig.tap {
            tap.clipped_samples += Moments::of(reference, clipping_level).clipped();
        }
    }

    fn fail(&mut self, failure: Error) {
        self.end = self.next;
        // A request to stop during a search for the signal is no failure.
        self.failure = if self.playback.rig.stop.is_requested() { None } else { Some(failure) };
    }
}

impl FrontEnd for RadioFrontEnd<'_> {
    fn sample_rate(&self) -> Hertz {
        self.source.playback.rig.rate()
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        match &mut self.ahead {
            Some(ahead) => ahead.read(buffer, |sensed, reference| Ok(self.source.read(sensed, reference))),
            None => Ok(self.source.read(buffer, &mut Vec::new())),
        }
    }

    fn length_hint(&self) -> Option<u64> {
        self.length
    }

    fn clipping_level(&self) -> f32 {
        self.source.playback.rig.quirks().rx_full_scale
    }
}

impl MultiChannel for RadioFrontEnd<'_> {
    fn other_channels(&self) -> &[Vec<Complex32>] {
        self.ahead.as_ref().map_or(&[], |ahead| &ahead.fresh)
    }

    fn samples_before_gap(&self) -> Option<usize> {
        self.ahead.as_ref()?.samples_before_gap
    }
}
