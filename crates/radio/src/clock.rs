//! What the threads of one radio share. Time is a count of samples that only goes forwards, even across a restart.

use crate::Waveform;
use fdsense_support::Error;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What went wrong in the streams, and was survived.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Events {
    /// Overflow codes from the driver.
    pub overflows: u64,
    pub timestamp_jumps: u64,
    pub restarts: u64,
    pub late_transmissions: u64,
    pub underflows: u64,
    /// Times that the transmitted signal was missing from the received one.
    pub unconfirmed_transmissions: u64,
}

#[derive(Default)]
pub(crate) struct State {
    /// The end of the samples that have been read.
    pub now: i64,
    /// One moment as a count and on the radio's own clock. `None` while the receiver is starting, or has no timestamps.
    pub anchor: Option<(i64, i64)>,
    pub untimed: bool,
    /// The end of the samples that have been handed to the transmitter.
    pub written: i64,
    /// When the transmitter's status was last known. `None` while it is off.
    pub checked: Option<i64>,
    /// Stretches in which what was sent is in doubt.
    pub voids: Vec<Range<i64>>,
    /// What to send, and when it starts.
    pub program: Option<(i64, Arc<dyn Waveform>)>,
    pub events: Events,
    pub failure: Option<Error>,
    pub stop_transmitting: bool,
    pub stop_receiving: bool,
    /// Nobody wants the received samples; they are read only to keep time.
    pub discard: bool,
}

pub(crate) struct Clock {
    pub rate: f64,
    state: Mutex<State>,
}

impl Clock {
    pub fn new(rate: f64) -> Arc<Self> {
        Arc::new(Self { rate, state: Mutex::default() })
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn samples(&self, seconds: f64) -> i64 {
        (seconds * self.rate).round() as i64
    }

    /// How long after the fact a TX fault may be reported: Lime notices an underflow only after 100 ms.
    pub fn report_delay(&self) -> i64 {
        self.samples(0.13)
    }
}

impl State {
    pub fn void(&mut self, stretch: Range<i64>) {
        match self.voids.last_mut().filter(|last| stretch.start <= last.end && last.start <= stretch.end) {
            Some(last) => *last = last.start.min(stretch.start)..last.end.max(stretch.end),
            None => self.voids.push(stretch),
        }
    }
}

impl std::fmt::Display for Events {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counts = [
            (self.overflows, "overflows"),
            (self.timestamp_jumps, "timestamp jumps"),
            (self.restarts, "restarts"),
            (self.late_transmissions, "late transmissions"),
            (self.underflows, "TX underflows"),
            (self.unconfirmed_transmissions, "transmissions that were not heard"),
        ];
        let named: Vec<String> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, name)| format!("{name}: {count}")).collect();
        f.write_str(&if named.is_empty() { "no faults".to_owned() } else { named.join(", ") })
    }
}
