//! The sample path's end of the monitor. It never waits for the screen: what does not fit in the queue is dropped.

use fdsense_dsp::Complex32;
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::frame::Observation;
use fdsense_pipeline::setup::{Expectation, LiveStream, OpenTestbed, Origins, Settings};
use fdsense_pipeline::source::{Position, StreamCounts};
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
pub(crate) struct Start {
    pub number: u64,
    pub expectation: Expectation,
    pub recorded: Origins,
}

#[derive(Default)]
pub(crate) struct Report {
    pub run: u64,
    pub observations: Vec<Observation>,
    /// A few recent samples in units of N₀, for the spectrum.
    pub snippet: Vec<Complex32>,
    pub stream: StreamCounts,
}

/// What both ends see.
#[derive(Default)]
pub(crate) struct Shared {
    start: Mutex<Option<Start>>,
    /// The run should end, so that another can begin.
    pub restart: AtomicBool,
    pub dropped_windows: AtomicU64,
}

impl Shared {
    /// Of the latest run.
    pub fn start(&self) -> Option<Start> {
        self.start.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Returns its number.
    fn begin_run(&self, live: &LiveStream<'_>) -> u64 {
        let mut latest = self.start.lock().unwrap_or_else(PoisonError::into_inner);
        let number = latest.as_ref().map_or(1, |last| last.number + 1);
        *latest = Some(Start { number, expectation: live.pipeline.expectation.clone(), recorded: live.recorded });
        number
    }
}

/// Makes one run after another on the same testbed.
pub(crate) struct Watcher {
    pub shared: Arc<Shared>,
    pub reports: SyncSender<Report>,
    pub changes: Receiver<Scenario>,
    /// Why a run ended by itself.
    pub endings: Sender<String>,
    pub stop: Stop,
}

impl Watcher {
    pub fn serve(&self, testbed: &mut dyn OpenTestbed, keys: &ChosenKeys, settings: &Settings) -> Result<()> {
        let mut changed = None;
        loop {
            let result = testbed.lend(keys, changed.as_ref(), settings, &mut |live| self.pull(live));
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

    fn pull(&self, mut live: LiveStream<'_>) -> Result<()> {
        let mut report = Report { run: self.shared.begin_run(&live), ..Report::default() };
        let began = Instant::now();
        let mut reported = began;
        let mut first_clock = None;
        while self.goes_on()
            && let Some(step) = live.pipeline.windows.step(live.stream)?
        {
            let room = SNIPPET - report.snippet.len();
            report.snippet.extend(step.samples.iter().take(room));
            report.observations.extend(step.window.map(|window| window.observation));
            count(&mut report.stream, &step.place, live.pipeline.windows.discarded());
            if !live.keeps_time {
                // Files and the emulator are slowed to their own sample rate.
                let clock = step.place.clock(0);
                let due = (clock - *first_clock.get_or_insert(clock)) as f64 / live.clock_rate.0;
                while (began.elapsed() + NAP).as_secs_f64() < due && self.goes_on() {
                    std::thread::sleep(NAP);
                }
            }
            if reported.elapsed() > REPORT_EVERY {
                self.send(&mut report);
                reported = Instant::now();
            }
        }
        self.send(&mut report);
        Ok(())
    }

    /// Leaves `report` ready for the next.
    fn send(&self, report: &mut Report) {
        let next = Report { run: report.run, stream: report.stream, ..Report::default() };
        let windows = report.observations.len() as u64;
        if self.reports.try_send(std::mem::replace(report, next)).is_err() {
            self.shared.dropped_windows.fetch_add(windows, Ordering::Relaxed);
        }
    }
}

fn count(counts: &mut StreamCounts, place: &Position, discarded_windows: u64) {
    counts.samples = place.index(0);
    counts.lost_samples = place.stretch.lost;
    counts.gaps = place.stretch.gaps;
    counts.discarded_windows = discarded_windows;
}
