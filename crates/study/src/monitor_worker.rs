//! The monitor's worker thread, and its sink. It never waits for the screen: what does not fit in the queue is dropped.

use fdsense_dsp::Complex32;
use fdsense_model::{ChosenKeys, Hertz, Scenario};
use fdsense_pipeline::frame::Observation;
use fdsense_pipeline::inject::Origins;
use fdsense_pipeline::setup::{Resolved, Settings};
use fdsense_pipeline::sink::{DetectedWindow, ProcessedBlock, Sink};
use fdsense_pipeline::source::{Position, StreamCounts};
use fdsense_pipeline::{Chain, LiveStream, OpenTestbed};
use fdsense_support::{ErrorKind, Result, Stop};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const REPORT_EVERY: Duration = Duration::from_millis(40);
const NAP: Duration = Duration::from_millis(5);
const SNIPPET: usize = 2048;

/// A run that has begun.
#[derive(Clone)]
pub(crate) struct RunStart {
    pub number: u64,
    pub resolved: Resolved,
    pub recorded: Origins,
}

#[derive(Default)]
pub(crate) struct MonitorUpdate {
    pub run: u64,
    pub observations: Vec<Observation>,
    /// A few recent samples in units of N₀, for the spectrum.
    pub snippet: Vec<Complex32>,
    pub stream: StreamCounts,
}

/// What both ends see.
#[derive(Default)]
pub(crate) struct SharedState {
    start: Mutex<Option<RunStart>>,
    /// The run should end, so that another can begin.
    pub restart: AtomicBool,
    pub dropped_windows: AtomicU64,
}

impl SharedState {
    /// Of the latest run.
    pub fn start(&self) -> Option<RunStart> {
        self.start.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Returns its number.
    fn begin_run(&self, live: &LiveStream<'_>) -> u64 {
        let mut latest = self.start.lock().unwrap_or_else(PoisonError::into_inner);
        let number = latest.as_ref().map_or(1, |last| last.number + 1);
        *latest = Some(RunStart { number, resolved: live.resolved.clone(), recorded: live.recorded });
        number
    }
}

/// Makes one run after another on the same testbed.
pub(crate) struct MonitorWorker {
    pub shared: Arc<SharedState>,
    pub reports: SyncSender<MonitorUpdate>,
    pub changes: Receiver<Scenario>,
    /// Why a run ended by itself.
    pub endings: Sender<String>,
    pub stop: Stop,
}

impl MonitorWorker {
    pub fn serve(&self, testbed: &mut dyn OpenTestbed, keys: &ChosenKeys, settings: &Settings) -> Result<()> {
        let mut changed = None;
        loop {
            let result = testbed.stream(keys, changed.as_ref(), settings, &mut |live| self.run(live));
            if self.stop.is_requested() {
                return Ok(());
            }
            let ending = match result {
                Ok(()) => "end of the samples".to_owned(),
                Err(error) if error.kind() == ErrorKind::Failed || self.shared.start().is_none() => return Err(error),
                Err(error) => error.cause().to_owned(),
            };
            if !self.shared.restart.load(Ordering::Relaxed) {
                self.endings.send(ending).ok();
            }
            changed = self.wait_for_change();
            if changed.is_none() {
                return Ok(());
            }
        }
    }

    /// `None` after a request to stop.
    fn wait_for_change(&self) -> Option<Scenario> {
        while !self.stop.is_requested() {
            if let Ok(first) = self.changes.recv_timeout(REPORT_EVERY) {
                self.shared.restart.store(false, Ordering::Relaxed);
                return Some(self.changes.try_iter().last().unwrap_or(first));
            }
        }
        None
    }

    fn goes_on(&self) -> bool {
        !self.shared.restart.load(Ordering::Relaxed) && !self.stop.is_requested()
    }

    fn run(&self, live: LiveStream<'_>) -> Result<()> {
        let update = MonitorUpdate { run: self.shared.begin_run(&live), ..MonitorUpdate::default() };
        // Files and the emulator are slowed to their own sample rate.
        let pace = (!live.keeps_time).then_some(live.clock_rate);
        let mut sink = MonitorSink { worker: self, update, pace, began: None, due: Instant::now() };
        let mut trials = live.resolved.trials();
        let mut chain = Chain::new(&live.resolved.in_real_time(), live.stream)?;
        while self.goes_on() && live.stream.peek()?.is_some() {
            sink.due = Instant::now() + REPORT_EVERY;
            chain.run(live.stream, &mut *trials, &mut sink)?;
            sink.update.stream.discarded_windows = trials.discarded();
            self.send(&mut sink.update);
        }
        Ok(())
    }

    /// Leaves `update` ready for the next.
    fn send(&self, update: &mut MonitorUpdate) {
        let next = MonitorUpdate { run: update.run, stream: update.stream, ..MonitorUpdate::default() };
        let windows = update.observations.len() as u64;
        if self.reports.try_send(std::mem::replace(update, next)).is_err() {
            self.shared.dropped_windows.fetch_add(windows, Ordering::Relaxed);
        }
    }
}

/// Gathers one update, until that is due.
struct MonitorSink<'a> {
    worker: &'a MonitorWorker,
    update: MonitorUpdate,
    /// The rate to slow the samples to.
    pace: Option<Hertz>,
    /// The time and the clock of the first sample.
    began: Option<(Instant, u64)>,
    due: Instant,
}

impl Sink for MonitorSink<'_> {
    fn input(&mut self, position: &Position, _samples: &[Complex32]) -> Result<()> {
        let counts = &mut self.update.stream;
        (counts.samples, counts.lost_samples, counts.gaps) =
            (position.index(0), position.stretch.lost, position.stretch.gaps);
        if let Some(Hertz(rate)) = self.pace {
            let (began, first_clock) = *self.began.get_or_insert_with(|| (Instant::now(), position.clock(0)));
            let due = (position.clock(0) - first_clock) as f64 / rate;
            while (began.elapsed() + NAP).as_secs_f64() < due && self.worker.goes_on() {
                std::thread::sleep(NAP);
            }
        }
        Ok(())
    }

    fn block(&mut self, block: ProcessedBlock<'_>) -> Result<()> {
        let room = SNIPPET - self.update.snippet.len();
        self.update.snippet.extend(block.samples.iter().take(room));
        Ok(())
    }

    fn window(&mut self, window: &DetectedWindow<'_>) -> Result<()> {
        self.update.observations.push(window.observation());
        Ok(())
    }

    fn windows_wanted(&self) -> u64 {
        if self.worker.goes_on() && Instant::now() < self.due { u64::MAX } else { 0 }
    }
}
