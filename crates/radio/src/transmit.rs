//! The TX thread: timed bursts that always end with zeros. After any fault it ends the burst and starts another,
//! because some radios use only the timestamp of a burst's first packet.

use crate::clock::{Restart, SampleClock, StreamState, align};
use crate::driver::{Fault, StreamResult, Timing, TxDriver, crash_error};
use crate::timeline::Anchor;
use fdsense_dsp::{Complex32, clamp_rails};
use fdsense_support::{Error, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How far ahead of the receiver samples are queued.
const LEAD_SECONDS: f64 = 0.1;
/// Samples that are handed over less than this far ahead may come late.
const MARGIN_SECONDS: f64 = 0.02;
const PAUSE_BETWEEN_BURSTS_SECONDS: f64 = 0.002;
const STATUS_EVERY_SECONDS: f64 = 0.002;
/// Lime wraps around at full scale, so samples stay just inside it.
pub(crate) const CEILING: f32 = 0.999;
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// For a write to be taken, and for the last one to go out.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
struct Burst {
    start: i64,
    /// Where its next write starts.
    next: i64,
}

pub(crate) struct TxThread<'a> {
    driver: &'a mut dyn TxDriver,
    clock: Arc<SampleClock>,
    buffers: Vec<Vec<Complex32>>,
    ceiling: f32,
    started: bool,
    burst: Option<Burst>,
}

impl<'a> TxThread<'a> {
    /// `driver` must have been through [`start`].
    pub fn new(driver: &'a mut dyn TxDriver, clock: Arc<SampleClock>, full_scale: f32) -> Self {
        let buffers = vec![vec![Complex32::ZERO; clock.tx_block() as usize]; driver.channels()];
        Self { driver, clock, buffers, ceiling: CEILING * full_scale, started: true, burst: None }
    }

    pub fn run(mut self) {
        while !self.must_stop() {
            if let Err(error) = self.step() {
                self.clock.state().fail(error);
            }
        }
    }

    fn must_stop(&self) -> bool {
        let state = self.clock.state();
        state.stop_transmitting || state.failure.is_some() || self.clock.stop.is_requested()
    }

    fn step(&mut self) -> Result<()> {
        let state = self.clock.state();
        let restart = state.restart;
        let anchor = state.anchor;
        drop(state);
        if restart == Restart::Wanted {
            self.stop_for_restart();
        }
        let (Some(anchor), Restart::NotWanted) = (anchor, restart) else {
            std::thread::sleep(POLL_INTERVAL);
            return Ok(());
        };
        if !self.started {
            self.started = true;
            return start(self.driver);
        }
        self.poll_faults()?;
        if self.needs_new_burst() {
            self.end_burst();
            self.begin_burst();
        }
        self.write_next_block(anchor)
    }

    fn stop_for_restart(&mut self) {
        self.end_burst();
        self.driver.stop();
        self.started = false;
        let mut state = self.clock.state();
        let doubtful = self.doubtful_since_last_check(&state);
        state.void(doubtful);
        if state.restart == Restart::Wanted {
            state.restart = Restart::TransmitterStopped;
        }
    }

    /// Drivers say little of when a fault happened, so everything that it may have touched is in doubt.
    fn doubtful_since_last_check(&self, state: &StreamState) -> std::ops::Range<i64> {
        let from = state.checked.unwrap_or(0) - self.clock.report_delay();
        from..state.written.max(state.now) + self.clock.tx_block()
    }

    fn poll_faults(&mut self) -> Result<()> {
        let state = self.clock.state();
        let now = state.now;
        let is_due = state.checked.is_none_or(|checked| now - checked >= self.clock.samples(STATUS_EVERY_SECONDS));
        drop(state);
        if !is_due {
            return Ok(());
        }
        let mut faults = self.driver.faults();
        if self.burst.is_some_and(|burst| burst.next < now) {
            faults.push(Fault::Underflow);
        }
        if let Some(crash) = faults.iter().find(|fault| matches!(fault, Fault::Crashed(_))) {
            return Err(failure(crash.clone()));
        }
        self.note(&faults);
        self.clock.state().checked = Some(now);
        Ok(())
    }

    fn note(&self, faults: &[Fault]) {
        if faults.is_empty() {
            return;
        }
        let Some(burst) = self.burst else { return };
        let mut state = self.clock.state();
        let doubtful = self.doubtful_since_last_check(&state);
        state.void(doubtful);
        // Until a burst has begun, reports are of the one before it, and have been acted on.
        if state.now < burst.start {
            return;
        }
        state.wants_new_burst = true;
        state.events.add_tx_faults(faults);
    }

    fn needs_new_burst(&self) -> bool {
        let state = self.clock.state();
        self.burst.is_none_or(|burst| state.wants_new_burst && state.now >= burst.start)
    }

    fn lead(&self) -> i64 {
        self.clock.samples(LEAD_SECONDS).max(8 * self.clock.tx_block())
    }

    fn begin_burst(&mut self) {
        let mut state = self.clock.state();
        let block = self.clock.tx_block();
        let after_pause = state.written + self.clock.samples(PAUSE_BETWEEN_BURSTS_SECONDS);
        let grid = state.playing.as_ref().map_or(0, |playing| playing.start);
        let start = align(after_pause.max(state.now + self.lead() / 2), grid, block);
        if state.written > 0 {
            // The last burst's final block was zeros.
            let silent = state.written - block..start + block;
            state.void(silent);
        }
        state.wants_new_burst = false;
        state.written = start;
        self.burst = Some(Burst { start, next: start });
    }

    fn write_next_block(&mut self, anchor: Anchor) -> Result<()> {
        let mut state = self.clock.state();
        let Some(burst) = self.burst.filter(|burst| burst.next <= state.now + self.lead()) else {
            drop(state);
            std::thread::sleep(POLL_INTERVAL);
            return Ok(());
        };
        state.written = burst.next + self.clock.tx_block();
        self.burst = Some(Burst { next: state.written, ..burst });
        let playing = state.playing.clone();
        drop(state);

        for (channel, buffer) in self.buffers.iter_mut().enumerate() {
            match &playing {
                Some(playing) => playing.waveform.fill(channel, burst.next - playing.start, buffer),
                None => buffer.fill(Complex32::ZERO),
            }
            clamp_rails(buffer, self.ceiling);
        }
        match write_all(self.driver, &self.buffers, |offset| Some(anchor.time_ns_of(burst.next + offset)), false) {
            Err(crash @ Fault::Crashed(_)) => return Err(failure(crash)),
            Err(fault) => self.note(&[fault]),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Ends with zeros, or a Lime would hold the last sample's level as a carrier.
    fn end_burst(&mut self) {
        let Some(burst) = self.burst.take() else { return };
        let mut state = self.clock.state();
        // Zeros that came late would be dropped, so where they might, they go untimed.
        let is_in_time = burst.next > state.now + self.clock.samples(MARGIN_SECONDS) && state.failure.is_none();
        let anchor = if is_in_time { state.anchor } else { None };
        state.written = burst.next + self.clock.tx_block();
        drop(state);
        for buffer in &mut self.buffers {
            buffer.fill(Complex32::ZERO);
        }
        // If this fails, the next burst's reports will tell.
        write_all(
            self.driver,
            &self.buffers,
            |offset| anchor.map(|anchor| anchor.time_ns_of(burst.next + offset)),
            true,
        )
        .ok();
    }

    fn has_all_gone_out(&self) -> bool {
        let state = self.clock.state();
        state.now >= state.written + self.clock.samples(MARGIN_SECONDS)
    }
}

pub(crate) fn start(driver: &mut dyn TxDriver) -> Result<()> {
    driver.start().map_err(failure)?;
    // A LimeSDR Mini opens with a false report of lateness.
    driver.faults();
    Ok(())
}

/// Writes one buffer to each channel. Every part of a short write gets its own time.
pub(crate) fn write_all(
    driver: &mut dyn TxDriver,
    buffers: &[Vec<Complex32>],
    time_ns_at: impl Fn(i64) -> Option<i64>,
    ends_burst: bool,
) -> StreamResult<()> {
    let began = Instant::now();
    let mut done = 0;
    while done < buffers[0].len() {
        let rest: Vec<&[Complex32]> = buffers.iter().map(|buffer| &buffer[done..]).collect();
        match driver.write(&rest, Timing { time_ns: time_ns_at(done as i64), ends_burst }) {
            Ok(count @ 1..) => done += count,
            Ok(_) | Err(Fault::Timeout) if began.elapsed() < LONGEST_WAIT => {}
            Ok(_) => return Err(Fault::Timeout),
            Err(fault) => return Err(fault),
        }
    }
    Ok(())
}

fn failure(fault: Fault) -> Error {
    match fault {
        Fault::Crashed(reason) => crash_error(&reason),
        fault => Error::failed(format!("the radio failed to start sending: {fault}"), "check it with `radio probe`"),
    }
}

// In `drop`, so that it also runs after a panic.
impl Drop for TxThread<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.clock.state().fail(Error::failed("the TX thread failed", "report this as a bug"));
        }
        let was_sending = self.burst.is_some();
        self.end_burst();
        // Lime throws its queue away when it stops.
        let began = Instant::now();
        while was_sending && !self.has_all_gone_out() && began.elapsed() < LONGEST_WAIT {
            std::thread::sleep(POLL_INTERVAL);
        }
        if !self.clock.state().hands_over {
            self.driver.stop();
        }
    }
}
