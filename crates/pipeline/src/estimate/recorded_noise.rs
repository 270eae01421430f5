//! The noise that the MAC's signals are laid over: emulated, or the idle samples of a capture.
//!
//! Calibration windows are spread over all of a capture and then reserved. The simulation is spread over the rest.

use super::first_pass::estimate_other_sensors;
use super::gathered::SampleBudget;
use super::noise::NoiseEstimate;
use crate::setup::{Estimation, Experiment};
use crate::sink::moved_warning;
use crate::source::{Emulator, Position, ReceivedStream, SampleStream, State, StreamCounts};
use fdsense_dsp::Complex32;
use fdsense_support::Result;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// At least this many samples are used, where there are that many.
const LEAST_SPAN: u64 = 1 << 26;

/// Noise in which windows can be placed. The defaults are for noise that never repeats and never ends.
pub trait NoiseSupply: SampleStream {
    /// Its idle samples, if there is an end to them.
    fn length(&self) -> Option<u64> {
        None
    }

    /// Moves on to the idle sample with this number, unless it is past that.
    fn skip_to(&mut self, _position: u64) -> Result<()> {
        Ok(())
    }

    /// After a rewind, no window takes the last so many idle samples again.
    fn reserve_last(&mut self, _count: u64) {}

    fn rewind(&mut self) -> Result<()> {
        Ok(())
    }

    /// Gives back all that was reserved, for another simulation.
    fn release(&mut self) {}
}

impl NoiseSupply for Emulator {}

pub struct RecordedNoise {
    pub experiment: Experiment,
    pub estimation: Estimation,
    pub counts: StreamCounts,
    /// Where the samples come from, which no output may replace.
    pub files: Vec<PathBuf>,
    stream: ReceivedStream<'static>,
    /// These two count idle samples alone.
    length: u64,
    position: u64,
    /// From start to end. None overlaps another.
    reserved: BTreeMap<u64, u64>,
    /// Of the samples that were offered last.
    is_idle: bool,
}

impl RecordedNoise {
    /// `wanted` samples would be plenty.
    pub fn new(experiment: Experiment, mut stream: ReceivedStream<'static>, wanted: u64) -> Result<Self> {
        let length = wanted.max(LEAST_SPAN);
        let mut estimation = Estimation::before_reading(&stream, &experiment)?;
        let estimate = NoiseEstimate::of(&mut stream, SampleBudget::idle(length))?;
        estimation.take_noise(&estimate, &stream, &experiment)?;
        estimate_other_sensors(&mut estimation, &mut stream, &experiment, SampleBudget::idle(length))?;
        let (counts, files, position, reserved, is_idle) = Default::default();
        let mut noise = Self { experiment, estimation, counts, files, stream, length, position, reserved, is_idle };
        noise.count()?;
        noise.estimation.warnings.extend(noise.stream.warnings());
        noise.estimation.warnings.extend(estimate.history.movement().map(|movement| moved_warning(movement, false)));
        Ok(noise)
    }

    fn count(&mut self) -> Result<()> {
        self.rewind()?;
        self.skip_to(self.length)?;
        self.length = self.position;
        self.counts = self.stream.counts(0);
        Ok(())
    }

    pub fn take_bursts_for_noise(&mut self) -> Result<()> {
        self.estimation.pass.gate = None;
        self.estimation.other_sensors.iter_mut().for_each(|other| other.pass.gate = None);
        self.length += (self.counts.left_out_samples as f64 / self.stream.decimation()) as u64;
        self.count()
    }
}

impl NoiseSupply for RecordedNoise {
    fn length(&self) -> Option<u64> {
        Some(self.length)
    }

    fn skip_to(&mut self, position: u64) -> Result<()> {
        while self.position < position
            && let Some(next) = self.peek()?
        {
            let most = if self.is_idle { position - self.position } else { u64::MAX };
            self.take(most.min(next.left() as u64) as usize);
        }
        Ok(())
    }

    fn reserve_last(&mut self, count: u64) {
        let used = self.position.saturating_sub(count)..self.position;
        for start in Vec::from_iter(self.reserved.range(used.clone()).map(|(&start, _)| start)) {
            self.reserved.remove(&start);
        }
        if !used.is_empty() {
            self.reserved.insert(used.start, used.end);
        }
    }

    fn rewind(&mut self) -> Result<()> {
        self.position = 0;
        self.estimation.begin_pass(&mut self.stream, false)
    }

    fn release(&mut self) {
        self.reserved.clear();
    }
}

impl SampleStream for RecordedNoise {
    fn peek(&mut self) -> Result<Option<Position>> {
        let Some(mut next) = self.stream.peek()? else { return Ok(None) };
        self.is_idle = next.state == State::Idle;
        if !self.is_idle {
            return Ok(Some(next));
        }
        let until = match self.reserved.range(..=self.position).next_back() {
            Some((_, &end)) if end > self.position => {
                next.state = State::Unused;
                end
            }
            _ => self.reserved.range(self.position..).next().map_or(u64::MAX, |(&start, _)| start),
        };
        next.stretch.count = next.offset + (until - self.position).min(next.left() as u64) as usize;
        Ok(Some(next))
    }

    fn take(&mut self, count: usize) -> &mut [Complex32] {
        if self.is_idle {
            self.position += count as u64;
        }
        self.stream.take(count)
    }
}
