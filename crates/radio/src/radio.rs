//! An open radio: its two threads, and the received samples that no reported fault has touched.

use crate::clock::{Restart, SampleClock, ScheduledWaveform, align};
use crate::closed_loop::ClosedLoop;
use crate::driver::{OpenedRadio, RxDriver, TxDriver};
use crate::receive::{Outlet, Received, RxThread};
use crate::timeline::SampleTimeline;
use crate::transmit::{self, TxThread};
use crate::waveform::TxWaveform;
use crate::{Events, RadioDescription};
use crossbeam_channel::{Receiver, Sender, bounded};
use fdsense_model::{Hertz, Seconds};
use fdsense_support::{Error, Result, Stop, bad_input};
use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const BACKLOG_SECONDS: f64 = 0.4;
/// A radio that gives no usable sample for this long has failed, whatever its driver says. Three restarts fit in it.
const TIMEOUT: Duration = Duration::from_secs(20);
/// A driver that is stuck in a call must not hold up the exit for longer than this.
const LONGEST_STOP: Duration = Duration::from_millis(2500);
const POLL_INTERVAL: Duration = Duration::from_millis(1);

/// A radio whose transmissions this radio receives.
struct WatchedTransmitter {
    clock: Arc<SampleClock>,
    /// Its sample index plus this is the receiver's.
    offset: i64,
}

enum BlockStatus {
    Good,
    Void,
    /// A TX fault could still be reported.
    Pending,
}

pub struct Radio {
    pub description: RadioDescription,
    clock: Arc<SampleClock>,
    /// This radio itself, and then any other.
    watched: Vec<WatchedTransmitter>,
    filled: Receiver<Received>,
    recycled: Sender<Received>,
    /// Samples that wait until no TX fault can be reported for them any more.
    held: VecDeque<Received>,
    transmitter: Option<Box<dyn TxDriver>>,
    /// Each thread returns its driver if that is handed over to a closed loop.
    receiving: Option<JoinHandle<Option<RunningReceiver>>>,
    transmitting: Option<JoinHandle<Option<Box<dyn TxDriver>>>>,
}

type RunningReceiver = (Box<dyn RxDriver>, SampleTimeline);

impl Radio {
    /// Starts receiving. Nothing is sent before [`Radio::start_transmitting`].
    pub fn start(OpenedRadio { description, receiver, transmitter }: OpenedRadio, stop: &Stop) -> Self {
        let clock = SampleClock::new(description.setup.sample_rate_hz, stop.clone());
        let depth = (clock.samples(BACKLOG_SECONDS) as usize / clock.rx_block()).clamp(8, 512);
        let (fill, filled) = bounded(depth);
        let (recycled, empty) = bounded(depth);
        let outlet =
            Outlet { filled: fill, recycled: empty, has_reference: description.setup.reference_channel.is_some() };
        let timeline = SampleTimeline::new(description.quirks.timestamp_rate);
        let receiving = RxThread::new(receiver, Arc::clone(&clock), outlet, timeline);
        Self {
            description,
            watched: vec![WatchedTransmitter { clock: Arc::clone(&clock), offset: 0 }],
            clock,
            filled,
            recycled,
            held: VecDeque::new(),
            transmitter,
            receiving: Some(std::thread::spawn(move || receiving.run())),
            transmitting: None,
        }
    }

    /// From now on the radio sends zeros, or what [`Radio::play`] gives it.
    pub fn start_transmitting(&mut self) -> Result<()> {
        let Some(mut driver) = self.transmitter.take() else { return Ok(()) };
        self.wait_until(|| self.clock.state().anchor.is_some() || !self.has_timestamps())?;
        if !self.has_timestamps() {
            return Err(bad_input!(
                "this driver gives no timestamps, so what it sends cannot be timed",
                "leave out [key:transmit], and the self-interference is injected"
            ));
        }
        transmit::start(driver.as_mut())?;
        let (clock, full_scale) = (Arc::clone(&self.clock), self.description.quirks.tx_full_scale);
        self.transmitting = Some(std::thread::spawn(move || {
            TxThread::new(driver.as_mut(), Arc::clone(&clock), full_scale).run();
            clock.state().hands_over.then_some(driver)
        }));
        self.wait_until(|| self.clock.state().written > 0)
    }

    /// Ends the two threads, and gives the caller the running streams. The sample clock goes on as it was.
    pub fn close_the_loop(&mut self) -> Result<ClosedLoop> {
        self.wait_until(|| {
            let state = self.clock.state();
            state.anchor.is_some() && state.restart == Restart::NotWanted
        })?;
        self.clock.state().hands_over = true;
        let (receiver, transmitter) = self.end_threads();
        self.check(Instant::now())?;
        let stuck = || Error::failed("the radio's driver is stuck in a call", "check its cable and power");
        let ((receiver, timeline), transmitter) = receiver.zip(transmitter).ok_or_else(stuck)?;
        Ok(ClosedLoop::new(Arc::clone(&self.clock), receiver, timeline, transmitter, &self.description))
    }

    fn end_threads(&mut self) -> (Option<RunningReceiver>, Option<Box<dyn TxDriver>>) {
        self.discard_received();
        self.clock.state().stop_transmitting = true;
        let transmitter = self.transmitting.take().and_then(wait_for);
        self.clock.state().stop_receiving = true;
        (self.receiving.take().and_then(wait_for), transmitter)
    }

    fn wait_until(&self, ready: impl Fn() -> bool) -> Result<()> {
        let began = Instant::now();
        while !ready() {
            self.clock.stop.check()?;
            self.check(began)?;
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }

    fn check(&self, waiting_since: Instant) -> Result<()> {
        if let Some(failure) = self.watched.iter().find_map(|sender| sender.clock.state().failure.clone()) {
            return Err(failure);
        }
        if waiting_since.elapsed() > TIMEOUT {
            let cause = format!("the radio gave no usable samples for {TIMEOUT:?} ({})", self.events());
            return Err(Error::failed(cause, "check its cables, lower [key:sample-rate], and close other programs"));
        }
        Ok(())
    }

    /// Keeps time without keeping samples, for a radio that only sends.
    pub fn discard_received(&self) {
        self.clock.state().discard = true;
    }

    /// Discards this radio's samples when `other`'s transmitter has a fault. `other`'s sample index plus `offset` is
    /// this radio's.
    pub fn also_watch(&mut self, other: &Self, offset: i64) {
        self.watched.truncate(1);
        self.watched.push(WatchedTransmitter { clock: Arc::clone(&other.clock), offset });
    }

    /// Samples in one write.
    pub fn tx_block(&self) -> i64 {
        self.clock.tx_block()
    }

    /// The end of the samples that have been read.
    pub fn now(&self) -> i64 {
        self.clock.state().now
    }

    /// A moment from which a new waveform can be sent, if it is given at once. A write begins there.
    pub fn soon(&self) -> i64 {
        let state = self.clock.state();
        let earliest = state.written.max(state.now) + self.clock.samples(0.01);
        align(earliest, state.written, self.tx_block())
    }

    /// Sends `waveform` from now on, with its sample 0 at `start`.
    pub fn play(&self, start: i64, waveform: Arc<dyn TxWaveform>) {
        let mut state = self.clock.state();
        if state.written > start {
            let missed = start..state.written + self.tx_block();
            state.void(missed);
        }
        // Each write then holds one block of the waveform, and so one level.
        state.wants_new_burst |= (start - state.written) % self.tx_block() != 0;
        state.playing = Some(ScheduledWaveform { start, waveform });
    }

    /// Ends the burst once what is queued has gone out, and starts a new one at the right time.
    pub fn renew_burst(&self) {
        self.clock.state().wants_new_burst = true;
    }

    /// Stops both streams, and starts them again.
    pub fn restart(&self) {
        self.clock.state().restart = Restart::Wanted;
    }

    /// The next samples that no reported fault has touched; `None` after a request to stop. Lost ones show as a jump in `start`.
    pub fn receive(&mut self) -> Result<Option<Received>> {
        let began = Instant::now();
        while !self.clock.stop.is_requested() {
            match self.status_of_oldest() {
                BlockStatus::Good => return Ok(self.held.pop_front()),
                BlockStatus::Void => {
                    let void = self.held.pop_front().unwrap_or_default();
                    self.recycle(void);
                }
                BlockStatus::Pending => self.wait_for_more(began)?,
            }
            if began.elapsed() > TIMEOUT {
                self.check(began)?;
            }
        }
        Ok(None)
    }

    fn wait_for_more(&mut self, waiting_since: Instant) -> Result<()> {
        let in_hand = self.held.front().zip(self.held.back()).map_or(0, |(first, last)| last.end() - first.end());
        // With enough samples held, the wait is for the TX thread, and more samples would only pile up.
        if in_hand >= 2 * self.clock.report_delay() + 4 * self.clock.rx_block() as i64 {
            std::thread::sleep(POLL_INTERVAL);
        } else if let Ok(block) = self.filled.recv_timeout(5 * POLL_INTERVAL) {
            self.held.push_back(block);
            return Ok(());
        }
        self.check(waiting_since)
    }

    fn status_of_oldest(&self) -> BlockStatus {
        let Some(block) = self.held.front() else { return BlockStatus::Pending };
        let mut status = BlockStatus::Good;
        for WatchedTransmitter { clock, offset } in &self.watched {
            let mut state = clock.state();
            state.voids.retain(|void| void.end + offset > block.start);
            if state.voids.iter().any(|void| void.start + offset < block.end()) {
                return BlockStatus::Void;
            }
            if state.checked.is_some_and(|checked| checked + offset < block.end() + clock.report_delay()) {
                status = BlockStatus::Pending;
            }
        }
        status
    }

    pub fn recycle(&self, block: Received) {
        self.recycled.try_send(block).ok();
    }

    pub fn has_timestamps(&self) -> bool {
        !self.clock.state().untimed
    }

    /// The rate at which samples have come by the host's clock, and the time over which that was measured.
    pub fn pace(&self) -> (Hertz, Seconds) {
        let pace = self.clock.state().pace;
        let seconds = pace.elapsed.as_secs_f64();
        (Hertz(pace.samples as f64 / seconds), Seconds(seconds))
    }

    /// This radio's own, with the TX faults of any other that sends to it.
    pub fn events(&self) -> Events {
        let mut events = self.clock.state().events;
        for other in &self.watched[1..] {
            events.add_sender(&other.clock.state().events);
        }
        events
    }

    /// For faults that only the samples show.
    pub fn count_event(&self, count: impl FnOnce(&mut Events)) {
        count(&mut self.clock.state().events);
    }

    /// Starts the counts afresh, and returns them as they were.
    pub fn take_events(&self) -> Events {
        let events = self.events();
        for sender in &self.watched {
            sender.clock.state().events = Events::default();
        }
        events
    }
}

fn wait_for<T>(thread: JoinHandle<Option<T>>) -> Option<T> {
    let began = Instant::now();
    while !thread.is_finished() && began.elapsed() < LONGEST_STOP {
        std::thread::sleep(POLL_INTERVAL);
    }
    if thread.is_finished() { thread.join().ok()? } else { None }
}

// Ctrl-C, an error and a panic all end here.
impl Drop for Radio {
    fn drop(&mut self) {
        self.end_threads();
    }
}
