//! Real samples as the noise that the protocol's signals are laid over.
//!
//! Windows that set a threshold are spread over all of it and then reserved. The simulation is spread over the rest.

use super::first_pass::Findings;
use super::noise::SampleBudget;
use crate::inject::ReceiveFilter;
use crate::setup::{Experiment, Levels, Origins, Settings};
use crate::sink::moved_warning;
use crate::source::{Pass, Position, ReceivedStream, SampleStream, State, StreamCounts};
use fdsense_dsp::Complex32;
use fdsense_support::{Result, Warning};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

/// At least this many samples are used, where there are that many.
const LEAST_SPAN: u64 = 1 << 26;

/// Its idle stretches are finite, with N₀ at a power of 1. Positions count idle samples alone.
pub struct RecordedNoise {
    pub levels: Levels,
    pub origins: Origins,
    pub filter: ReceiveFilter,
    /// The idle samples that are used.
    pub length: u64,
    pub counts: StreamCounts,
    /// Where they come from, which no output may replace.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
    stream: ReceivedStream<'static>,
    pass: Pass,
    position: u64,
    /// From start to end. None overlaps another.
    reserved: BTreeMap<u64, u64>,
    /// Of the samples that were offered last.
    is_idle: bool,
}

impl RecordedNoise {
    /// `wanted` samples would be plenty.
    pub fn new(
        experiment: &Experiment,
        mut stream: ReceivedStream<'static>,
        wanted: u64,
        settings: &Settings,
    ) -> Result<Self> {
        let span = wanted.max(LEAST_SPAN);
        let found = Findings::of(experiment, &mut stream, SampleBudget::idle(span), &mut None, settings)?;
        let mut noise = Self {
            levels: found.levels,
            origins: experiment.origins,
            filter: found.filter,
            length: span,
            counts: StreamCounts::default(),
            files: Vec::new(),
            warnings: found.warnings,
            stream,
            pass: Pass { gate: found.gate, scale: Some(found.scale), finite_only: true },
            position: 0,
            reserved: BTreeMap::new(),
            is_idle: false,
        };
        noise.count()?;
        noise.warnings.extend(noise.stream.warnings());
        noise.warnings.extend(found.movement.map(|movement| moved_warning(movement, false)));
        Ok(noise)
    }

    fn count(&mut self) -> Result<()> {
        self.rewind()?;
        self.skip_to(self.length)?;
        self.length = self.position;
        self.counts = self.stream.counts(0);
        Ok(())
    }

    /// Gives back all that was reserved, for another simulation.
    pub fn release(&mut self) {
        self.reserved.clear();
    }

    pub fn take_bursts_for_noise(&mut self) -> Result<()> {
        self.pass.gate = None;
        self.length += (self.counts.left_out_samples as f64 / self.stream.stride()) as u64;
        self.count()
    }

    pub fn rewind(&mut self) -> Result<()> {
        self.stream.intake.rewind()?;
        self.stream.begin_pass(self.pass);
        self.position = 0;
        Ok(())
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Does nothing if it is past `position`.
    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        while self.position < position
            && let Some(place) = self.peek()?
        {
            let most = if self.is_idle { position - self.position } else { u64::MAX };
            self.take(most.min(place.left() as u64) as usize);
        }
        Ok(())
    }

    /// After a rewind, no window takes these.
    pub fn reserve(&mut self, used: Range<u64>) {
        let inside: Vec<u64> = self.reserved.range(used.clone()).map(|(&start, _)| start).collect();
        for start in inside {
            self.reserved.remove(&start);
        }
        if !used.is_empty() {
            self.reserved.insert(used.start, used.end);
        }
    }
}

impl SampleStream for RecordedNoise {
    fn peek(&mut self) -> Result<Option<Position>> {
        let Some(mut place) = self.stream.peek()? else { return Ok(None) };
        self.is_idle = place.state == State::Idle;
        if !self.is_idle {
            return Ok(Some(place));
        }
        let until = match self.reserved.range(..=self.position).next_back() {
            Some((_, &end)) if end > self.position => {
                place.state = State::Unused;
                place.continues = false;
                end
            }
            _ => self.reserved.range(self.position..).next().map_or(u64::MAX, |(&start, _)| start),
        };
        place.stretch.count = place.offset + (until - self.position).min(place.left() as u64) as usize;
        Ok(Some(place))
    }

    fn take(&mut self, count: usize) -> &mut [Complex32] {
        if self.is_idle {
            self.position += count as u64;
        }
        self.stream.take(count)
    }
}
