//! The RX thread: unbroken runs of samples, each with its place on the clock.

use crate::clock::Clock;
use crate::driver::{Fault, Receiver};
use crossbeam_channel::{Receiver as Inbox, SendTimeoutError, Sender};
use fdsense_dsp::Complex32;
use fdsense_support::{Error, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) const RX_BLOCK: usize = 8192;
/// A B210's DC and IQ correction settle within this many samples of a start.
const TRANSIENT: i64 = 250_000;
const SILENCE: Duration = Duration::from_millis(1500);
const MOST_RESTARTS: u32 = 3;
/// After this long without trouble, earlier restarts are forgiven.
const HEALTHY: Duration = Duration::from_secs(10);
const MOST_JUMPS_IN_A_ROW: u32 = 100;

/// Samples with no gap among them.
#[derive(Debug, Default)]
pub struct Received {
    /// The first sample's place on the clock.
    pub start: i64,
    pub samples: Vec<Complex32>,
}

impl Received {
    pub fn end(&self) -> i64 {
        self.start + self.samples.len() as i64
    }
}

pub(crate) struct Receiving {
    pub driver: Box<dyn Receiver>,
    pub clock: Arc<Clock>,
    pub filled: Sender<Received>,
    pub recycled: Inbox<Vec<Complex32>>,
}

impl Receiving {
    pub fn run(mut self) {
        let mut restarts = 0;
        let failure = loop {
            let started = Instant::now();
            let fault = match self.driver.start().map(|()| self.stream()) {
                Ok(Ok(None)) => break None,
                Ok(Err(error)) => break Some(error),
                Ok(Ok(Some(fault))) | Err(fault) => fault,
            };
            restarts = if started.elapsed() > HEALTHY { 1 } else { restarts + 1 };
            if restarts > MOST_RESTARTS {
                let detail = if let Fault::Other(message) = fault { format!(" ({message})") } else { String::new() };
                let cause =
                    format!("the radio went silent{detail}, and {MOST_RESTARTS} restarts did not bring it back");
                break Some(Error::failed(cause, "check its cable and power, and try a lower --sample-rate"));
            }
            self.driver.stop();
            let mut state = self.clock.state();
            state.events.restarts += 1;
            state.anchor = None;
            // What was queued to be sent is lost with the old time base.
            state.now = state.written.max(state.now + self.clock.samples(SILENCE.as_secs_f64()));
        };
        let mut state = self.clock.state();
        state.failure = state.failure.take().or(failure);
        drop(state);
        // On Lime, stopping RX can stop TX with it, and TX must first end with zeros.
        while !self.clock.state().stop_receiving {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.driver.stop();
    }

    /// Reads until told to stop (`None`), or until the radio has been silent for too long.
    fn stream(&mut self) -> Result<Option<Fault>> {
        let first = self.clock.state().now;
        let (mut expected, mut anchor, mut last_time, mut untimed) = (first, None, None, false);
        let (mut heard, mut overflowed, mut jumps_in_a_row) = (Instant::now(), false, 0);
        let (mut buffer, mut unconfirmed) = (vec![Complex32::ZERO; RX_BLOCK], vec![Complex32::ZERO; RX_BLOCK]);
        let (mut block, mut unconfirmed_count) = (Received::default(), 0);
        while !self.clock.state().stop_receiving {
            let (count, time) = match self
                .driver
                .read(&mut buffer)
                .and_then(|read| if read.0 > 0 { Ok(read) } else { Err(Fault::Timeout) })
            {
                Ok(read) => read,
                Err(fault) => {
                    overflowed |= fault != Fault::Timeout;
                    self.clock.state().events.overflows += u64::from(fault == Fault::Overflow);
                    if heard.elapsed() > SILENCE {
                        self.send(&mut block);
                        return Ok(Some(fault));
                    }
                    std::thread::sleep(Duration::from_micros(200));
                    continue;
                }
            };
            // The crate hides whether a read has a time, but a driver without one never changes it.
            let first_read = last_time.is_none();
            untimed |= last_time.replace(time) == Some(time);
            let (origin, origin_ns) = *anchor.get_or_insert((first, time));
            let stamped = origin + self.clock.samples(time.wrapping_sub(origin_ns) as f64 / 1e9);
            let jumped = !untimed && (stamped - expected).abs() > 1;
            jumps_in_a_row = if jumped { jumps_in_a_row + 1 } else { 0 };
            if jumps_in_a_row > MOST_JUMPS_IN_A_ROW {
                let cause =
                    "no read follows on from the one before: the radio's timestamps do not match its sample rate";
                return Err(Error::failed(
                    cause,
                    "choose a --sample-rate that it supports and this host can keep up with",
                ));
            }

            let broken = std::mem::take(&mut overflowed) || jumped;
            let start = if broken {
                (if untimed { 0 } else { stamped }).max(expected + i64::from(untimed || stamped < expected))
            } else {
                expected
            };
            if jumped && stamped < expected {
                anchor = Some((start, time));
            }
            // A gap can lie inside a read and show only in the next one's time, so each read waits for the next.
            let held_from = expected - unconfirmed_count as i64;
            if !broken && held_from >= first + TRANSIENT {
                block.start = held_from - block.samples.len() as i64;
                block.samples.extend_from_slice(&unconfirmed[..unconfirmed_count]);
            }
            std::mem::swap(&mut buffer, &mut unconfirmed);
            (unconfirmed_count, expected) = (count, start + count as i64);

            let mut state = self.clock.state();
            (state.now, state.untimed, state.anchor) = (expected, untimed, anchor.filter(|_| !untimed && !first_read));
            state.events.timestamp_jumps += u64::from(jumped);
            drop(state);
            if broken || block.samples.len() >= RX_BLOCK {
                self.send(&mut block);
            }
            heard = Instant::now();
        }
        Ok(None)
    }

    fn send(&self, block: &mut Received) {
        let mut samples = self.recycled.try_recv().unwrap_or_else(|_| Vec::with_capacity(2 * RX_BLOCK));
        samples.clear();
        let mut full = std::mem::replace(block, Received { start: 0, samples });
        while !full.samples.is_empty() && !self.clock.state().discard {
            match self.filled.send_timeout(full, Duration::from_millis(20)) {
                Err(SendTimeoutError::Timeout(unsent)) => full = unsent,
                _ => return,
            }
        }
    }
}
