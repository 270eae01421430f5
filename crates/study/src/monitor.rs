//! A measurement that runs on its own thread, and can be looked at and changed while it does.

use crate::monitor_worker::{MonitorUpdate, MonitorWorker, RunStart, SharedState};
use fdsense_dsp::{Complex32, Spectrum};
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::OpenTestbed;
use fdsense_pipeline::frame::{Observation, Role};
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::setup::{MAX_TRIALS, Settings, settings};
use fdsense_pipeline::sink::{ErrorRates, Outcome};
use fdsense_pipeline::source::StreamCounts;
use fdsense_support::{Error, Result};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread::JoinHandle;

const QUEUED_REPORTS: usize = 256;
const RECENT_WINDOWS: usize = 400;
const SPECTRUM_BINS: usize = 64;
/// The weight of each new snippet in the spectrum.
const SMOOTHING: f64 = 0.1;

/// What a [`Monitor`] has to show.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// Where the samples come from.
    pub name: String,
    /// What the next or the current run measures.
    pub scenario: Scenario,
    /// `None` until there are enough windows.
    pub outcome: Option<Outcome>,
    /// The latest scored windows, oldest first.
    pub recent: VecDeque<Observation>,
    /// Of what the detector is given, in units of N₀, from −f_s/2 upwards.
    pub spectrum: Vec<f64>,
    /// What has become of the samples.
    pub stream: StreamCounts,
    /// Windows that were not counted, because updates came too seldom.
    pub dropped_windows: u64,
    /// What it is doing, in words.
    pub status: String,
}

/// A measurement that runs until this is dropped.
pub struct Monitor {
    view: View,
    settings: Settings,
    shared: Arc<SharedState>,
    reports: Receiver<MonitorUpdate>,
    changes: Sender<Scenario>,
    endings: Receiver<String>,
    worker: Option<JoinHandle<Result<()>>>,
    run: Option<MonitoredRun>,
    /// Runs up to this one are for a scenario that has been replaced.
    outdated: u64,
}

struct MonitoredRun {
    start: RunStart,
    rates: ErrorRates,
}

/// `open` is called on the monitor's own thread.
pub fn monitor(
    open: impl FnOnce() -> Box<dyn OpenTestbed> + Send + 'static,
    keys: ChosenKeys,
    mut settings: Settings,
) -> Result<Monitor> {
    settings::validate(&settings)?;
    settings.trials = MAX_TRIALS;
    settings.pictures = false;
    settings.stop = settings.stop.child();
    let view = View { status: "setting up".to_owned(), scenario: keys.over(Scenario::default())?, ..View::default() };
    let shared = Arc::new(SharedState::default());
    let (send_report, reports) = sync_channel(QUEUED_REPORTS);
    let (changes, take_change) = channel();
    let (send_ending, endings) = channel();
    let worker_end = MonitorWorker {
        shared: Arc::clone(&shared),
        reports: send_report,
        changes: take_change,
        endings: send_ending,
        stop: settings.stop.clone(),
    };
    let for_worker = settings.clone();
    let worker = Some(std::thread::spawn(move || worker_end.serve(open().as_mut(), &keys, &for_worker)));
    Ok(Monitor { view, settings, shared, reports, changes, endings, worker, run: None, outdated: 0 })
}

impl Monitor {
    /// As of the last update.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// Takes in what has happened since the last call. Call it about ten times a second. Fails if the front end has.
    pub fn update(&mut self) -> Result<()> {
        if let Some(worker) = self.worker.take_if(|worker| worker.is_finished()) {
            worker.join().unwrap_or_else(|_| Err(Error::failed("the sample path failed", "report this as a bug")))?;
        }
        // In this order, so that all of them belong to a run that is known.
        let ending = self.endings.try_iter().last();
        let reports = Vec::from_iter(self.reports.try_iter());
        self.notice_new_run();
        self.count(reports);
        self.view.dropped_windows = self.shared.dropped_windows.load(Ordering::Relaxed);
        if let Some(ending) = ending {
            self.view.status = ending;
        }
        Ok(())
    }

    fn notice_new_run(&mut self) {
        let latest_known = self.run.as_ref().map_or(self.outdated, |run| run.start.number);
        let Some(start) = self.shared.start().filter(|start| start.number > latest_known) else { return };
        self.view = View {
            name: start.resolved.name.clone(),
            scenario: start.resolved.scenario.to_scenario(),
            status: "running".to_owned(),
            ..View::default()
        };
        self.run = Some(MonitoredRun { rates: ErrorRates::new(&start.resolved), start });
    }

    fn count(&mut self, reports: Vec<MonitorUpdate>) {
        let Some(MonitoredRun { start, rates }) = &mut self.run else { return };
        let before = rates.tally().rounds();
        for mut report in reports.into_iter().filter(|report| report.run == start.number) {
            for observation in &mut report.observations {
                *observation = rates.push(*observation, &[]).unwrap_or(*observation);
            }
            self.view.absorb(report);
        }
        if rates.tally().has_enough() && rates.tally().rounds() > before {
            self.view.outcome = Some(rates.outcome());
        }
    }

    /// Starts the counts afresh with a changed scenario, or says in the status why it cannot.
    pub fn change(&mut self, change: impl FnOnce(&mut Scenario)) {
        let Some(start) = self.shared.start() else { return };
        let now = &self.view.scenario;
        let next = now.with(change);
        let moves_recorded_si = start.recorded.leakage == Origin::Real && next.sensing_power != now.sensing_power;
        let moves_recorded_primary = start.recorded.primary == Origin::Real && next.pu_snr != now.pu_snr;
        if moves_recorded_si || moves_recorded_primary {
            self.view.status = "that signal is recorded, so its level cannot change".to_owned();
        } else if let Err(error) = next.validate() {
            self.view.status = error.cause().to_owned();
        } else {
            self.shared.restart.store(true, Ordering::Relaxed);
            self.changes.send(next.clone()).ok();
            self.run = None;
            self.outdated = start.number;
            let name = start.resolved.name;
            self.view = View { name, scenario: next, status: "setting up".to_owned(), ..View::default() };
        }
    }
}

// Waits for the worker, so that a radio's transmitter is stopped before the program ends.
impl Drop for Monitor {
    fn drop(&mut self) {
        self.settings.stop.request();
        self.worker.take().map(JoinHandle::join);
    }
}

impl View {
    fn absorb(&mut self, report: MonitorUpdate) {
        self.recent.extend(report.observations.into_iter().filter(|observation| observation.role != Role::Reference));
        self.recent.drain(..self.recent.len().saturating_sub(RECENT_WINDOWS));
        self.stream = report.stream;
        if report.snippet.len() < SPECTRUM_BINS {
            return;
        }
        let mut spectrum = Spectrum::new(SPECTRUM_BINS);
        spectrum.add(&report.snippet, Complex32::ZERO);
        let mut smoothed = spectrum.density();
        for (new, old) in smoothed.iter_mut().zip(&self.spectrum) {
            *new = old + SMOOTHING * (*new - old);
        }
        self.spectrum = smoothed;
    }
}
