//! What the threads of one radio share. Time is a count of samples that only goes forwards, even across a restart.

use crate::timeline::Anchor;
use crate::{Events, TxWaveform};
use fdsense_model::Hertz;
use fdsense_support::{Error, Stop};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Above this rate, longer reads and writes keep the calls to the driver's process few.
const FAST: Hertz = Hertz(12e6);

/// What to send, and when its sample 0 goes out.
#[derive(Clone)]
pub(crate) struct ScheduledWaveform {
    pub start: i64,
    pub waveform: Arc<dyn TxWaveform>,
}

/// How far the two threads have got with restarting the streams. Lime resets its FPGA only when both have stopped.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Restart {
    #[default]
    NotWanted,
    Wanted,
    TransmitterStopped,
}

/// A number of samples read, and the time that they took by the host's clock.
#[derive(Clone, Copy, Default)]
pub(crate) struct DeliveredSamples {
    pub samples: u64,
    pub elapsed: Duration,
}

#[derive(Default)]
pub(crate) struct StreamState {
    /// The end of the samples that have been read.
    pub now: i64,
    /// `None` while the receiver is starting, or has no timestamps.
    pub anchor: Option<Anchor>,
    pub untimed: bool,
    pub pace: DeliveredSamples,
    /// The end of the samples that have been handed to the transmitter.
    pub written: i64,
    /// When the transmitter's status was last known. `None` while it is off.
    pub checked: Option<i64>,
    /// Intervals in which the transmission may have failed, so that what was received is discarded.
    pub voids: Vec<Range<i64>>,
    pub playing: Option<ScheduledWaveform>,
    pub wants_new_burst: bool,
    pub restart: Restart,
    pub events: Events,
    pub failure: Option<Error>,
    pub stop_transmitting: bool,
    pub stop_receiving: bool,
    /// The threads are to stop with their streams still running, and give their drivers back.
    pub hands_over: bool,
    /// Nobody wants the received samples; they are read only to keep time.
    pub discard: bool,
}

pub(crate) struct SampleClock {
    pub stop: Stop,
    rate: Hertz,
    state: Mutex<StreamState>,
}

impl SampleClock {
    pub fn new(rate: Hertz, stop: Stop) -> Arc<Self> {
        Arc::new(Self { stop, rate, state: Mutex::default() })
    }

    pub fn state(&self) -> MutexGuard<'_, StreamState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn samples(&self, seconds: f64) -> i64 {
        (seconds * self.rate.0).round() as i64
    }

    /// Samples in one write.
    pub fn tx_block(&self) -> i64 {
        if self.rate > FAST { 16_384 } else { 4096 }
    }

    /// Samples in one read.
    pub fn rx_block(&self) -> usize {
        2 * self.tx_block() as usize
    }

    /// The longest delay with which a TX fault is reported: Lime notices an underflow only after 100 ms.
    pub fn report_delay(&self) -> i64 {
        self.samples(0.13)
    }
}

impl StreamState {
    pub fn void(&mut self, stretch: Range<i64>) {
        match self.voids.last_mut().filter(|last| stretch.start <= last.end && last.start <= stretch.end) {
            Some(last) => *last = last.start.min(stretch.start)..last.end.max(stretch.end),
            None => self.voids.push(stretch),
        }
    }

    /// The first failure is the cause of any others.
    pub fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }
}

/// The first sample index from `earliest` on that lies a whole number of blocks from `grid`.
pub(crate) fn align(earliest: i64, grid: i64, block: i64) -> i64 {
    earliest + (grid - earliest).rem_euclid(block)
}
