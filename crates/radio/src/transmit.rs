//! The TX thread: one burst, with every write timed, that always ends with zeros.

use crate::clock::Clock;
use crate::driver::{Fault, Transmitter};
use fdsense_dsp::{Complex32, clamp_rails};
use fdsense_support::{Error, interrupt};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Samples in one write. Writes start at multiples of it.
pub const TX_BLOCK: i64 = 4096;
/// How far ahead of the receiver samples are queued.
const LEAD_SECONDS: f64 = 0.1;
/// Lime wraps around at full scale, so samples stay just inside it.
const CEILING: f32 = 0.999;
const NAP: Duration = Duration::from_millis(2);
const LONGEST_STOP: Duration = Duration::from_secs(1);
const MOST_STATUS_READS: usize = 1000;

/// What to send, as a function of time, so that a stretch can be skipped or made again.
pub trait Waveform: Send + Sync {
    /// Writes the samples of `channel` from `first` on. Before 0 they are zero.
    fn fill(&self, channel: usize, first: i64, out: &mut [Complex32]);
}

pub(crate) struct Transmitting {
    driver: Box<dyn Transmitter>,
    clock: Arc<Clock>,
    buffers: Vec<Vec<Complex32>>,
    /// Where the next write starts; `None` before the first.
    next: Option<i64>,
    /// The time base of the last write.
    anchor: (i64, i64),
}

impl Transmitting {
    pub fn start(mut driver: Box<dyn Transmitter>, clock: Arc<Clock>) -> Result<Self, Fault> {
        driver.start()?;
        // A LimeSDR Mini opens with a false report of lateness.
        std::iter::from_fn(|| driver.status()).take(MOST_STATUS_READS).for_each(drop);
        let buffers = vec![vec![Complex32::ZERO; TX_BLOCK as usize]; driver.channels()];
        Ok(Self { driver, clock, buffers, next: None, anchor: (0, 0) })
    }

    pub fn run(mut self) {
        let lead = self.clock.samples(LEAD_SECONDS).max(8 * TX_BLOCK);
        let clock = Arc::clone(&self.clock);
        loop {
            let polled_at = clock.state().now;
            let faults: Vec<Fault> = std::iter::from_fn(|| self.driver.status()).take(MOST_STATUS_READS).collect();
            let mut state = clock.state();
            if state.stop_transmitting || state.failure.is_some() || interrupt::requested() {
                return;
            }
            let Some(anchor) = state.anchor else {
                drop(state);
                std::thread::sleep(NAP);
                continue;
            };
            let behind = self.next.is_none_or(|next| next < state.now || anchor != self.anchor);
            let resumed = (state.now + lead / 2).max(state.written);
            let next =
                self.next.filter(|_| !behind).unwrap_or((resumed as u64).next_multiple_of(TX_BLOCK as u64) as i64);
            if self.next.is_some() && (behind || !faults.is_empty()) {
                // Drivers say little of when a fault happened, so everything that it may have touched is void.
                let from = state.checked.unwrap_or(0) - clock.report_delay();
                state.void(from..next + TX_BLOCK);
                let underflow = faults.contains(&Fault::Underflow);
                state.events.underflows += u64::from(underflow);
                state.events.late_transmissions += u64::from(!underflow);
            }
            (self.next, self.anchor, state.checked) = (Some(next), anchor, Some(polled_at));
            if next > state.now + lead {
                drop(state);
                std::thread::sleep(NAP);
                continue;
            }
            state.written = next + TX_BLOCK;
            let program = state.program.clone();
            drop(state);

            for (channel, buffer) in self.buffers.iter_mut().enumerate() {
                match &program {
                    Some((start, waveform)) => waveform.fill(channel, next - start, buffer),
                    None => buffer.fill(Complex32::ZERO),
                }
                clamp_rails(buffer, CEILING);
            }
            if let Err(fault) = self.write(false) {
                self.give_up_on(next, &fault);
            }
        }
    }

    fn give_up_on(&self, block: i64, fault: &Fault) {
        let mut state = self.clock.state();
        state.void(block..block + 2 * TX_BLOCK);
        state.events.late_transmissions += 1;
        if let Fault::Other(message) = fault {
            state.failure =
                Some(Error::failed(format!("the radio failed to send: {message}"), "check its cable and power"));
        }
    }

    /// Writes the buffers at `next`, and moves past them. Every part of a short write gets its own time.
    fn write(&mut self, ends_burst: bool) -> Result<(), Fault> {
        let Some(start) = self.next else { return Ok(()) };
        self.next = Some(start + TX_BLOCK);
        let (mut done, began) = (0, Instant::now());
        while done < TX_BLOCK as usize {
            let since_anchor = (start + done as i64 - self.anchor.0) as f64 * 1e9 / self.clock.rate;
            let rest: Vec<&[Complex32]> = self.buffers.iter().map(|buffer| &buffer[done..]).collect();
            match self.driver.write(&rest, self.anchor.1.wrapping_add(since_anchor.round() as i64), ends_burst) {
                Ok(count @ 1..) => done += count,
                Ok(_) | Err(Fault::Timeout) if began.elapsed() < LONGEST_STOP => {}
                Ok(_) => return Err(Fault::Timeout),
                Err(fault) => return Err(fault),
            }
        }
        Ok(())
    }
}

// In `drop`, so that it also runs after a panic.
impl Drop for Transmitting {
    fn drop(&mut self) {
        let mut state = self.clock.state();
        if std::thread::panicking() {
            state.failure = Some(Error::failed("the TX thread failed", "report this as a bug"));
        }
        // Zeros that came late would be dropped.
        let soonest = state.now + self.clock.samples(LEAD_SECONDS / 4.0);
        self.next = self.next.map(|next| next.max(soonest));
        drop(state);
        self.buffers.iter_mut().for_each(|buffer| buffer.fill(Complex32::ZERO));
        self.write(true).ok();
        // Lime throws its queue away when it stops, and would hold the last sample's level as a carrier.
        let deadline = Instant::now() + LONGEST_STOP;
        while self.next.is_some_and(|end| self.clock.state().now < end) && Instant::now() < deadline {
            std::thread::sleep(NAP);
        }
        self.driver.stop();
    }
}
