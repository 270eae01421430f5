//! Both streams of a radio in the caller's own thread, so that a received sample can change what is sent soon after.
//!
//! Nothing waits for fault reports here, and nothing is restarted.

use crate::clock::SampleClock;
use crate::driver::{Fault, RxDriver, TxDriver, crash_error};
use crate::receive::{Received, SILENCE};
use crate::timeline::{Continuity, Interruption, SampleTimeline};
use crate::transmit::{CEILING, write_all};
use crate::{Events, RadioDescription};
use fdsense_dsp::{Complex32, clamp_rails};
use fdsense_model::Seconds;
use fdsense_support::{Error, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A burst ends with at least this many zeros.
const CLOSING_ZEROS: usize = 16;
/// For what is queued to go out at the end.
const LONGEST_DRAIN: Duration = Duration::from_secs(1);
const DRAIN_MARGIN_SECONDS: f64 = 0.02;

pub struct ClosedLoop {
    clock: Arc<SampleClock>,
    receiver: Box<dyn RxDriver>,
    timeline: SampleTimeline,
    has_reference: bool,
    transmitter: Box<dyn TxDriver>,
    ceiling: f32,
    packet: usize,
    /// The end of the samples that have been handed to the transmitter.
    written: i64,
    is_in_burst: bool,
}

impl ClosedLoop {
    pub(crate) fn new(
        clock: Arc<SampleClock>,
        receiver: Box<dyn RxDriver>,
        timeline: SampleTimeline,
        transmitter: Box<dyn TxDriver>,
        RadioDescription { setup, quirks, .. }: &RadioDescription,
    ) -> Self {
        Self {
            written: timeline.end,
            clock,
            receiver,
            timeline,
            has_reference: setup.reference_channel.is_some(),
            transmitter,
            ceiling: CEILING * quirks.tx_full_scale,
            packet: quirks.tx_packet,
            is_in_burst: false,
        }
    }

    /// The end of the samples that have been read.
    pub fn now(&self) -> i64 {
        self.timeline.end
    }

    pub fn written(&self) -> i64 {
        self.written
    }

    pub fn tx_channels(&self) -> usize {
        self.transmitter.channels()
    }

    /// The longest delay with which a TX fault is reported, in samples.
    pub fn report_delay(&self) -> i64 {
        self.clock.report_delay()
    }

    /// What the radio's own clock reads at a sample.
    pub fn radio_time(&self, sample: i64) -> Seconds {
        Seconds(self.timeline.anchor().map_or(0.0, |anchor| anchor.time_ns_of(sample) as f64 / 1e9))
    }

    /// For faults that only the samples show.
    pub fn count_event(&self, count: impl FnOnce(&mut Events)) {
        count(&mut self.clock.state().events);
    }

    /// Waits for up to `most` samples. Returns whether they follow on from those before.
    pub fn read(&mut self, most: usize, block: &mut Received) -> Result<bool> {
        block.samples.resize(most, Complex32::ZERO);
        block.reference.resize(if self.has_reference { most } else { 0 }, Complex32::ZERO);
        let (began, mut between) = (Instant::now(), Interruption::Nothing);
        let read = loop {
            match self.receiver.read(&mut block.samples, &mut block.reference) {
                Ok(read) if read.count > 0 => break read,
                Err(Fault::Crashed(reason)) => return Err(crash_error(&reason)),
                Ok(_) | Err(Fault::Timeout) => {}
                Err(fault) => {
                    self.count_event(|events| {
                        events.overflows += u64::from(matches!(fault, Fault::Overflow | Fault::Lost))
                    });
                    between = Interruption::Fault;
                }
            }
            if began.elapsed() > SILENCE {
                return Err(Error::failed(
                    "the radio went silent",
                    "check its cable and power, and try a lower [key:sample-rate]",
                ));
            }
        };
        let join = self.timeline.place(read, between);
        self.count_event(|events| events.timestamp_jumps += u64::from(join == Continuity::Jump));
        block.channels_mut().for_each(|channel| channel.truncate(read.count));
        block.start = self.timeline.end - read.count as i64;
        Ok(join == Continuity::Seamless)
    }

    /// Queues one buffer for each channel, to go out `at` that sample. Returns false if the driver refused them.
    pub fn write(&mut self, at: i64, buffers: &mut [Vec<Complex32>]) -> Result<bool> {
        // With no time, the samples would go out at once.
        let Some(anchor) = self.timeline.anchor() else { return Ok(false) };
        buffers.iter_mut().for_each(|buffer| clamp_rails(buffer, self.ceiling));
        (self.written, self.is_in_burst) = (at + buffers[0].len() as i64, true);
        let written =
            write_all(self.transmitter.as_mut(), buffers, |offset| Some(anchor.time_ns_of(at + offset)), false);
        self.note(Vec::from_iter(written.err())).map(|has_faults| !has_faults)
    }

    /// Whether the transmitter has reported a fault since the last call, or must have run dry.
    pub fn has_faulted(&mut self) -> Result<bool> {
        let mut faults = self.transmitter.faults();
        faults.extend((self.is_in_burst && self.written < self.now()).then_some(Fault::Underflow));
        self.note(faults)
    }

    /// Between bursts, reports are of the last one, and have been acted on.
    fn note(&self, faults: Vec<Fault>) -> Result<bool> {
        if let Some(Fault::Crashed(reason)) = faults.iter().find(|fault| matches!(fault, Fault::Crashed(_))) {
            return Err(crash_error(reason));
        }
        let has_faults = self.is_in_burst && !faults.is_empty();
        if has_faults {
            self.count_event(|events| events.add_tx_faults(&faults));
        }
        Ok(has_faults)
    }

    /// Ends with zeros. They go untimed, since late ones would be dropped.
    pub fn end_burst(&mut self) {
        if std::mem::take(&mut self.is_in_burst) {
            let zeros = vec![vec![Complex32::ZERO; self.packet.max(CLOSING_ZEROS)]; self.transmitter.channels()];
            write_all(self.transmitter.as_mut(), &zeros, |_| None, true).ok();
            self.written = self.written.max(self.now()) + zeros[0].len() as i64;
        }
    }
}

// Ctrl-C, an error and a panic all end here.
impl Drop for ClosedLoop {
    fn drop(&mut self) {
        self.end_burst();
        // Lime throws its queue away when it stops.
        let (began, mut block) = (Instant::now(), Received::default());
        while self.now() < self.written + self.clock.samples(DRAIN_MARGIN_SECONDS)
            && began.elapsed() < LONGEST_DRAIN
            && self.read(self.clock.rx_block(), &mut block).is_ok()
        {}
        self.transmitter.stop();
        self.receiver.stop();
    }
}
