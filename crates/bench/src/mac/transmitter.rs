//! Queues what the gate allows, and after any fault falls silent until it can start a new burst in time.

use super::gate::{Gate, Stage};
use super::primary_signal::PrimarySignal;
use super::ring::Ring;
use crate::on_air::LevelInterval;
use crate::path::SignalPath;
use crate::rig::Rig;
use crate::test_signal::{Pattern, TestSignal};
use fdsense_dsp::{Complex32, add_scaled};
use fdsense_radio::{ClosedLoop, TxWaveform};
use fdsense_support::Result;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

const LONGEST_WRITE: i64 = 8192;
/// A burst opens with at least this many zeros, so that one that is late is reported before it holds any signal.
const OPENING_ZEROS: i64 = 16;
/// Faults in quick succession double the pause before the next burst, up to this long. A host that is behind then catches up.
const LONGEST_PAUSE_SECONDS: f64 = 0.03;

/// A PU in the SU's own stream.
pub(super) struct SharedPrimary {
    pub signal: Arc<PrimarySignal>,
    /// Where its sample 0 lies among the SU's.
    pub start: i64,
}

pub(super) struct Transmitter {
    pub gate: Gate,
    /// How far ahead of the receiver samples are queued, at the most.
    pub lead: i64,
    /// How far ahead of it a new burst starts.
    pub reaction: i64,
    /// The end of the samples that are queued.
    pub written: i64,
    /// The start of the burst that is open.
    pub burst: Option<i64>,
    pub primary: Option<SharedPrimary>,
    /// The SU's samples as they were queued.
    pub sent: Ring,
    /// Where those are not zeros.
    stages: VecDeque<(Range<i64>, Stage)>,
    /// By stage. `None` for an SU that is silent in it.
    signals: [Option<TestSignal>; 2],
    delay: i64,
    packet: i64,
    buffers: Vec<Vec<Complex32>>,
    of_primary: Vec<Complex32>,
    pause: i64,
    longest_pause: i64,
    resume_at: i64,
}

impl Transmitter {
    /// `powers` are the digital ones of the two stages. It can queue up to `longest_lead` samples ahead.
    pub fn new(rig: &mut Rig, radio: &ClosedLoop, powers: [f64; 2], longest_lead: i64) -> Self {
        Self {
            gate: Gate { steady: Some(None), ..Gate::default() },
            lead: longest_lead,
            reaction: longest_lead,
            written: radio.now(),
            burst: None,
            primary: None,
            sent: Ring::new(longest_lead + 8 * LONGEST_WRITE),
            stages: VecDeque::new(),
            signals: powers
                .map(|power| (power > 0.0).then(|| rig.test_signal(Pattern::steady(SignalPath::Leakage.alone(power))))),
            delay: rig.alignments.leakage.delay,
            packet: rig.quirks().tx_packet as i64,
            buffers: vec![Vec::new(); radio.tx_channels()],
            of_primary: Vec::new(),
            pause: 0,
            longest_pause: rig.samples(LONGEST_PAUSE_SECONDS),
            resume_at: 0,
        }
    }

    /// With a host that took no time at all, the shortest reaction that the radio's delay and packets would allow.
    pub fn shortest_reaction(&self) -> i64 {
        self.delay.max(0) + 2 * self.opening() + 2 * OPENING_ZEROS
    }

    fn opening(&self) -> i64 {
        (OPENING_ZEROS as u64).next_multiple_of(self.packet as u64) as i64
    }

    pub fn sends_while_sensing(&self) -> bool {
        self.signals[Stage::Sensing as usize].is_some()
    }

    /// How many samples can be received before the queue runs dry. `None` between bursts.
    pub fn slack(&self, now: i64) -> Option<i64> {
        self.burst.map(|_| self.written - self.delay - now)
    }

    /// Queues all that is due. Returns false at a fault, after which [`Transmitter::fall_silent`] must be called.
    pub fn top_up(&mut self, radio: &mut ClosedLoop) -> Result<bool> {
        let now = radio.now();
        while self.stages.front().is_some_and(|(span, _)| span.end < self.sent.held().start) {
            self.stages.pop_front();
        }
        if self.burst.is_none() && !self.begin_burst(radio)? {
            return Ok(false);
        }
        let Some(burst) = self.burst else { return Ok(true) };
        let target = burst + (self.gate.horizon().min(now + self.lead) - burst).div_euclid(self.packet) * self.packet;
        if self.written < target && radio.has_faulted()? {
            return Ok(false);
        }
        while self.written < target {
            let (stage, until) = self.gate.stage_at(self.written);
            if !self.write(radio, stage, until.min(target).min(self.written + LONGEST_WRITE))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// If it is time for that. Returns false at a fault.
    fn begin_burst(&mut self, radio: &mut ClosedLoop) -> Result<bool> {
        let opened = radio.now() + self.reaction;
        let start = opened - self.opening();
        self.gate.cut(opened, self.written);
        if radio.now() < self.resume_at || start - self.delay <= radio.written() || self.gate.horizon() < opened {
            return Ok(true);
        }
        // What is reported now is of the last burst.
        radio.has_faulted()?;
        (self.burst, self.written) = (Some(start), start);
        self.write(radio, None, opened)
    }

    fn write(&mut self, radio: &mut ClosedLoop, stage: Option<Stage>, end: i64) -> Result<bool> {
        let span = self.written..end;
        for buffer in &mut self.buffers {
            buffer.clear();
            buffer.resize((end - span.start) as usize, Complex32::ZERO);
        }
        if let Some((stage, signal)) = stage.and_then(|stage| Some((stage, self.signals[stage as usize].as_ref()?))) {
            signal.fill_secondary(span.start, &mut self.buffers[0]);
            match self.stages.back_mut() {
                Some((last, known)) if last.end == span.start && *known == stage => last.end = end,
                _ => self.stages.push_back((span.clone(), stage)),
            }
        }
        self.zero_the_ends(&span);
        self.sent.push(span.start, &self.buffers[0]);
        if let Some((SharedPrimary { signal, start }, last)) = self.primary.as_ref().zip(self.buffers.last_mut()) {
            self.of_primary.resize(last.len(), Complex32::ZERO);
            signal.fill(0, span.start - start, &mut self.of_primary);
            add_scaled(last, &self.of_primary, 1.0);
            self.zero_the_ends(&span);
        }
        self.written = end;
        radio.write(span.start - self.delay, &mut self.buffers)
    }

    /// A DAC that runs dry holds its last sample as a carrier, so every sample that could be the last is zero.
    fn zero_the_ends(&mut self, span: &Range<i64>) {
        let last_packet_end = span.end - (span.end - self.burst.unwrap_or(0)) % self.packet;
        let step = if self.packet > 1 { self.packet } else { LONGEST_WRITE };
        for end in (span.start + 1..=last_packet_end).rev().step_by(step as usize) {
            self.buffers.iter_mut().for_each(|buffer| buffer[(end - 1 - span.start) as usize] = Complex32::ZERO);
        }
    }

    /// Ends the burst, and gives up the data phase that is under way.
    pub fn fall_silent(&mut self, radio: &mut ClosedLoop) {
        radio.end_burst();
        let now = radio.now();
        self.gate.cut(self.written.max(now), self.written);
        let is_soon_again = self.burst.take().is_some_and(|start| now < start + 2 * self.reaction);
        self.pause =
            if is_soon_again { 2 * self.pause.max(self.reaction) } else { self.reaction / 2 }.min(self.longest_pause);
        self.resume_at = now + self.pause;
    }

    /// The level at which the SU sent `at` a sample, and where it began to.
    pub fn interval_at(&self, at: i64) -> (LevelInterval, i64) {
        match self.stages.iter().find(|(span, _)| at < span.end) {
            Some((span, stage)) if span.start <= at => {
                (LevelInterval { level: Some(*stage as usize), left: span.end - at }, span.start)
            }
            next => (LevelInterval { level: None, left: next.map_or(i64::MAX, |(span, _)| span.start - at) }, at),
        }
    }
}
