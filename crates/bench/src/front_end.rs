//! A running radio as a front end.

use crate::playback::ConfirmedPlayback;
use crate::recorder::Recorder;
use fdsense_dsp::{Complex32, Reading};
use fdsense_model::Hertz;
use fdsense_pipeline::source::FrontEnd;
use fdsense_radio::Received;
use fdsense_support::{Error, Result, interrupted};

pub(crate) struct RadioFrontEnd<'a> {
    pub playback: ConfirmedPlayback<'a>,
    pub recorder: Option<Recorder>,
    /// The stream ends at a failure, so that there is a result so far.
    pub failure: Option<Error>,
    block: Received,
    /// The index of the next sample, counted in the trials alone, without markers.
    next: i64,
    end: i64,
    length: Option<u64>,
}

impl<'a> RadioFrontEnd<'a> {
    /// Starts with the first confirmed sample, and goes on for at most `length` samples of the trials' time.
    pub fn new(mut playback: ConfirmedPlayback<'a>, length: Option<i64>) -> Result<Self> {
        let block = playback.next()?.ok_or_else(interrupted)?;
        playback.rig.radios.first.forget_events();
        let next = block.start;
        let end = length.map_or(i64::MAX, |length| next.saturating_add(length));
        Ok(Self {
            playback,
            recorder: None,
            failure: None,
            block,
            next,
            end,
            length: length.map(|length| length as u64),
        })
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

impl FrontEnd for RadioFrontEnd<'_> {
    fn sample_rate(&self) -> Hertz {
        self.playback.rig.rate()
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.try_read(buffer).or_else(|failure| {
            // A request to stop during a search for the signal is no failure.
            self.failure = if self.playback.rig.stop.is_requested() { None } else { Some(failure) };
            Ok(Reading::End)
        })
    }

    fn length_hint(&self) -> Option<u64> {
        self.length
    }

    fn clipping_level(&self) -> f32 {
        self.playback.rig.quirks().rx_full_scale
    }
}
