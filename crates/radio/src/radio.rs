//! An open radio: its two threads, and the received samples that can be trusted.

use crate::clock::{Clock, Events};
use crate::driver::{Capabilities, Opened, Setup, Transmitter};
use crate::receive::{RX_BLOCK, Received, Receiving};
use crate::transmit::{TX_BLOCK, Transmitting, Waveform};
use crossbeam_channel::{Receiver, Sender, bounded};
use fdsense_dsp::Complex32;
use fdsense_support::{Error, Result, bad_input, interrupt};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const BACKLOG_SECONDS: f64 = 0.4;
/// A radio that gives no usable sample for this long has failed, whatever its driver says.
const PATIENCE: Duration = Duration::from_secs(10);

/// Looks at samples as they arrive, and names any stretch in which the transmitted signal is missing.
type Confirm = Box<dyn FnMut(&Received) -> Option<Range<i64>> + Send>;

pub struct Radio {
    pub setup: Setup,
    /// RX, then TX.
    pub capabilities: [Capabilities; 2],
    pub confirm: Option<Confirm>,
    clock: Arc<Clock>,
    /// This radio's clock and any other's that sends to it, each with what must be added to its counts.
    senders: Vec<(Arc<Clock>, i64)>,
    filled: Receiver<Received>,
    recycled: Sender<Vec<Complex32>>,
    /// Samples for which a TX fault could still be reported.
    held: VecDeque<Received>,
    transmitter: Option<Box<dyn Transmitter>>,
    receiving: JoinHandle<()>,
    transmitting: Option<JoinHandle<()>>,
}

impl Radio {
    /// Starts receiving. Nothing is sent before [`Radio::start_transmitting`].
    pub fn start(Opened { setup, capabilities, receiver, transmitter }: Opened) -> Self {
        let clock = Clock::new(setup.sample_rate_hz.0);
        let depth = (clock.samples(BACKLOG_SECONDS) as usize / RX_BLOCK).clamp(8, 2048);
        let ((fill, filled), (recycled, empty)) = (bounded(depth), bounded(depth));
        let receiving = Receiving { driver: receiver, clock: Arc::clone(&clock), filled: fill, recycled: empty };
        Self {
            setup,
            capabilities,
            confirm: None,
            senders: vec![(Arc::clone(&clock), 0)],
            clock,
            filled,
            recycled,
            held: VecDeque::new(),
            transmitter,
            receiving: std::thread::spawn(move || receiving.run()),
            transmitting: None,
        }
    }

    /// From now on the radio sends zeros, or what [`Radio::play`] gives it.
    pub fn start_transmitting(&mut self) -> Result<()> {
        let Some(driver) = self.transmitter.take() else { return Ok(()) };
        self.wait_until(|radio| radio.clock.state().anchor.is_some() || !radio.has_timestamps())?;
        if !self.has_timestamps() {
            return Err(bad_input!(
                "this driver gives no timestamps, so what it sends cannot be timed",
                "leave out --transmit, and the leakage is injected"
            ));
        }
        let transmitting = Transmitting::start(driver, Arc::clone(&self.clock)).map_err(|fault| {
            Error::failed(format!("the radio failed to start sending: {fault:?}"), "check it with `radio probe`")
        })?;
        self.transmitting = Some(std::thread::spawn(move || transmitting.run()));
        self.wait_until(|radio| radio.clock.state().written > 0)
    }

    fn wait_until(&self, ready: impl Fn(&Self) -> bool) -> Result<()> {
        let began = Instant::now();
        while !ready(self) {
            interrupt::check()?;
            self.check(began)?;
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    fn check(&self, waiting_since: Instant) -> Result<()> {
        if let Some(failure) = self.senders.iter().find_map(|(clock, _)| clock.state().failure.clone()) {
            return Err(failure);
        }
        if waiting_since.elapsed() > PATIENCE {
            let cause = format!("the radio gave no usable samples for {PATIENCE:?} ({})", self.events());
            return Err(Error::failed(cause, "check its cables, lower --sample-rate, and close other programs"));
        }
        Ok(())
    }

    /// Keeps time without keeping samples, for a radio that only sends.
    pub fn discard_received(&self) {
        self.clock.state().discard = true;
    }

    /// Voids this radio's samples when `other`'s transmitter has a fault. Its count plus `offset` is this radio's.
    pub fn also_watch(&mut self, other: &Self, offset: i64) {
        self.senders.truncate(1);
        self.senders.push((Arc::clone(&other.clock), offset));
    }

    /// A moment from which a new waveform can be sent, if it is given at once.
    pub fn soon(&self) -> i64 {
        let state = self.clock.state();
        ((state.written.max(state.now) + self.clock.samples(0.01)) / TX_BLOCK + 1) * TX_BLOCK
    }

    /// Sends `waveform` with its sample 0 at `start`, and zeros until then.
    pub fn play(&self, start: i64, waveform: Arc<dyn Waveform>) {
        let mut state = self.clock.state();
        if state.written > start {
            let missed = start..state.written + TX_BLOCK;
            state.void(missed);
        }
        state.program = Some((start, waveform));
    }

    /// The next samples that nothing casts doubt on; `None` after Ctrl-C. Lost ones show as a jump in `start`.
    pub fn receive(&mut self) -> Result<Option<Received>> {
        let began = Instant::now();
        while !interrupt::requested() {
            match self.held.front().map(|oldest| self.verdict(oldest)) {
                Some(Some(true)) => return Ok(self.held.pop_front()),
                Some(Some(false)) => self.held.pop_front().into_iter().for_each(|void| self.recycle(void)),
                _ => {
                    // With plenty in hand, the wait is for the TX thread, and more samples would only pile up.
                    let span =
                        self.held.front().zip(self.held.back()).map_or(0, |(first, last)| last.end() - first.end());
                    let wanted = span < 2 * self.clock.report_delay() + 4 * RX_BLOCK as i64;
                    match wanted.then(|| self.filled.recv_timeout(Duration::from_millis(5))) {
                        Some(Ok(block)) => self.hold(block),
                        Some(Err(_)) => self.check(began)?,
                        None => self.check(began).map(|()| std::thread::sleep(Duration::from_millis(1)))?,
                    }
                }
            }
            if began.elapsed() > PATIENCE {
                self.check(began)?;
            }
        }
        Ok(None)
    }

    fn hold(&mut self, block: Received) {
        if let Some(missing) = self.confirm.as_mut().and_then(|confirm| confirm(&block)) {
            let mut state = self.clock.state();
            let known = state.voids.iter().any(|void| void.start < missing.end && missing.start < void.end);
            state.events.unconfirmed_transmissions += u64::from(!known);
            state.void(missing);
        }
        self.held.push_back(block);
    }

    /// Whether `block` is good, or `None` while a fault could still be reported for it.
    fn verdict(&self, block: &Received) -> Option<bool> {
        // `confirm` may void a block from what it sees in the next.
        if self.confirm.is_some() && self.held.len() < 2 {
            return None;
        }
        let mut good = true;
        for (clock, offset) in &self.senders {
            let mut state = clock.state();
            if state.checked.is_some_and(|checked| checked + offset < block.end() + clock.report_delay()) {
                return None;
            }
            state.voids.retain(|void| void.end + offset > block.start);
            good &= !state.voids.iter().any(|void| void.start + offset < block.end());
        }
        Some(good)
    }

    pub fn recycle(&self, block: Received) {
        self.recycled.try_send(block.samples).ok();
    }

    pub fn has_timestamps(&self) -> bool {
        !self.clock.state().untimed
    }

    /// This radio's own, with the TX faults of any other that sends to it.
    pub fn events(&self) -> Events {
        let mut events = self.clock.state().events;
        for (other, _) in &self.senders[1..] {
            let theirs = other.state().events;
            events.late_transmissions += theirs.late_transmissions;
            events.underflows += theirs.underflows;
        }
        events
    }

    pub fn forget_events(&self) {
        self.senders.iter().for_each(|(clock, _)| clock.state().events = Events::default());
    }
}

// Ctrl-C, an error and a panic all end here.
impl Drop for Radio {
    fn drop(&mut self) {
        // A driver that is stuck in a call must not hold up the exit.
        let wait_for = |thread: &JoinHandle<()>| {
            let deadline = Instant::now() + Duration::from_millis(2500);
            while !thread.is_finished() && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(1));
            }
        };
        self.discard_received();
        self.clock.state().stop_transmitting = true;
        self.transmitting.iter().for_each(wait_for);
        self.clock.state().stop_receiving = true;
        wait_for(&self.receiving);
    }
}
