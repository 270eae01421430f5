//! The sample path's end of the monitor. It never waits for the screen: what does not fit in the queue is dropped.

use crate::outcome::StreamCounts;
use crate::pipeline::{Observation, Rule};
use crate::{Complex32, Hertz, Origin, Prediction, Scenario};
use fdsense_support::interrupt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const REPORT_EVERY: Duration = Duration::from_millis(40);
const SNIPPET: usize = 2048;

/// A run that has begun.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub number: u64,
    pub name: String,
    pub scenario: Scenario,
    pub predicted: Prediction,
    pub rule: Rule,
    /// Of the leakage and of the PU, where they are recorded and so cannot be changed.
    pub origins: [Origin; 2],
    /// N₀, in the units of the snippets.
    pub noise: f64,
    pub dc: Complex32,
}

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub run: u64,
    pub observations: Vec<Observation>,
    /// A few recent samples, for the spectrum.
    pub snippet: Vec<Complex32>,
    pub stream: StreamCounts,
}

#[derive(Debug)]
pub struct Watch {
    pub(crate) reports: SyncSender<Report>,
    pub(crate) start: Mutex<Option<Start>>,
    /// The run should end, so that another can begin.
    pub(crate) restart: AtomicBool,
    pub(crate) dropped_windows: AtomicU64,
    /// Files and the emulator are slowed to their own sample rate. A radio or a pipe sets its own pace.
    pub(crate) paced: AtomicBool,
}

pub(crate) struct Watcher {
    watch: Arc<Watch>,
    report: Report,
    rate: Hertz,
    began: Instant,
    first_clock: Option<u64>,
    reported: Instant,
}

impl Watcher {
    /// `rate` is that of the positions which [`Watcher::see`] will be given.
    pub fn begin(watch: &Arc<Watch>, mut start: Start, rate: Hertz) -> Self {
        let mut current = watch.start.lock().unwrap_or_else(PoisonError::into_inner);
        start.number = current.as_ref().map_or(1, |last| last.number + 1);
        let (report, now) = (Report { run: start.number, ..Report::default() }, Instant::now());
        *current = Some(start);
        Self { watch: Arc::clone(watch), report, rate, began: now, first_clock: None, reported: now }
    }

    pub fn observe(&mut self, observation: Observation) {
        self.report.observations.push(observation);
    }

    /// Takes the samples at `clock`. Returns false when the run should end.
    pub fn see(&mut self, samples: &[Complex32], clock: u64, stream: StreamCounts) -> bool {
        let room = SNIPPET - self.report.snippet.len();
        self.report.snippet.extend_from_slice(&samples[..samples.len().min(room)]);
        self.report.stream = stream;
        let goes_on = |watch: &Watch| !watch.restart.load(Ordering::Relaxed) && !interrupt::requested();
        let due = (clock - *self.first_clock.get_or_insert(clock)) as f64 / self.rate.0;
        while self.watch.paced.load(Ordering::Relaxed)
            && self.began.elapsed().as_secs_f64() + 0.005 < due
            && goes_on(&self.watch)
        {
            std::thread::sleep(Duration::from_millis(5));
        }
        if self.reported.elapsed() > REPORT_EVERY {
            self.send();
        }
        goes_on(&self.watch)
    }

    fn send(&mut self) {
        let next = Report { run: self.report.run, stream: self.report.stream, ..Report::default() };
        let report = std::mem::replace(&mut self.report, next);
        let windows = report.observations.len() as u64;
        if self.watch.reports.try_send(report).is_err() {
            self.watch.dropped_windows.fetch_add(windows, Ordering::Relaxed);
        }
        self.reported = Instant::now();
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.send();
    }
}
