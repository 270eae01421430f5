//! A measurement that runs on its own thread, and can be looked at and changed while it does.

use crate::outcome::StreamCounts;
use crate::pipeline::{Observation, Role, Tally};
use crate::settings::MAX_TRIALS;
use crate::target::Target;
use crate::watch::{Report, Start, Watch};
use crate::{Error, Origin, Outcome, Result, Scenario, Settings, emulator};
use fdsense_dsp::Spectrum;
use fdsense_model::Choices;
use fdsense_support::interrupt;
use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::sync::{Arc, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

const QUEUED_REPORTS: usize = 256;
const RECENT_WINDOWS: usize = 400;
const SPECTRUM_BINS: usize = 64;
/// The weight of each new snippet in the spectrum.
const SMOOTHING: f64 = 0.1;

/// What there is to show.
#[derive(Default)]
pub struct View {
    pub name: String,
    /// What the next or the current run measures.
    pub scenario: Scenario,
    /// `None` until there are enough windows.
    pub outcome: Option<Outcome>,
    /// The latest scored windows, oldest first.
    pub recent: VecDeque<Observation>,
    /// In units of N₀, from −f_s/2 upwards.
    pub spectrum: Vec<f64>,
    pub stream: StreamCounts,
    /// Windows that the screen was too slow to count.
    pub dropped_windows: u64,
    pub status: String,
}

pub struct Monitor {
    pub view: View,
    settings: Settings,
    watch: Arc<Watch>,
    reports: Receiver<Report>,
    changes: Sender<Scenario>,
    /// Why a run ended by itself.
    endings: Receiver<String>,
    worker: Option<JoinHandle<Result<()>>>,
    run: Option<(Start, Tally)>,
    /// Reports of runs up to this one are for a scenario that has been replaced.
    outdated: u64,
}

impl Monitor {
    pub fn start(target: Target, choices: Choices, mut settings: Settings) -> Result<Self> {
        settings.validate()?;
        let ((sender, reports), (changes, changed), (ended, endings)) =
            (sync_channel(QUEUED_REPORTS), channel(), channel());
        let watch = Arc::new(Watch {
            reports: sender,
            start: None.into(),
            restart: false.into(),
            dropped_windows: 0.into(),
            paced: true.into(),
        });
        (settings.trials, settings.watch) = (MAX_TRIALS, Some(Arc::clone(&watch)));
        let view =
            View { status: "setting up".to_owned(), scenario: choices.over(Scenario::default())?, ..View::default() };
        let runs = Runs { watch: Arc::clone(&watch), changed, ended };
        let for_worker = settings.clone();
        let worker = Some(std::thread::spawn(move || runs.serve(target, &choices, &for_worker)));
        Ok(Self { view, settings, watch, reports, changes, endings, worker, run: None, outdated: 0 })
    }

    /// Takes in what has happened since the last call. Fails if the front end has.
    pub fn update(&mut self) -> Result<()> {
        if let Some(worker) = self.worker.take_if(|worker| worker.is_finished()) {
            worker.join().unwrap_or_else(|_| Err(Error::failed("the sample path failed", "report this as a bug")))?;
        }
        let (ending, reports) = (self.endings.try_iter().last(), Vec::from_iter(self.reports.try_iter()));
        let start = self.watch.start.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let is_new = |start: &Start| {
            start.number > self.outdated && self.run.as_ref().is_none_or(|run| run.0.number != start.number)
        };
        if let Some(start) = start.filter(is_new) {
            let (name, scenario) = (start.name.clone(), start.scenario.clone());
            self.view = View { name, scenario, status: "running".to_owned(), ..View::default() };
            self.run = Some((start.clone(), Tally::new(start.rule, &self.settings, false)));
        }
        if let Some((start, tally)) = &mut self.run {
            let before = tally.rounds();
            for mut report in reports.into_iter().filter(|report| report.run == start.number) {
                report.observations.iter_mut().for_each(|observation| *observation = tally.push(*observation));
                self.view.absorb(report, start);
            }
            if tally.has_enough() && tally.rounds() > before {
                self.view.outcome =
                    Some(tally.outcome(start.name.clone(), &start.scenario, start.predicted, &self.settings));
            }
        }
        self.view.dropped_windows = self.watch.dropped_windows.load(Ordering::Relaxed);
        self.view.status = ending.unwrap_or(std::mem::take(&mut self.view.status));
        Ok(())
    }

    /// Starts the counts afresh with a changed scenario, or says in the status why it cannot.
    pub fn change(&mut self, change: impl FnOnce(&mut Scenario)) {
        let (now, mut next) = (&self.view.scenario, self.view.scenario.clone());
        change(&mut next);
        let Some(start) = self.watch.start.lock().unwrap_or_else(PoisonError::into_inner).clone() else { return };
        let changed = [next.sensing_power != now.sensing_power, next.pu_snr != now.pu_snr];
        if changed.into_iter().zip(start.origins).any(|(changed, origin)| changed && origin == Origin::Real) {
            self.view.status = "that signal is recorded, so its level cannot change".to_owned();
        } else if let Err(error) = next.validate() {
            self.view.status = error.cause().to_owned();
        } else {
            self.watch.restart.store(true, Ordering::Relaxed);
            self.changes.send(next.clone()).ok();
            (self.run, self.outdated) = (None, start.number);
            self.view = View { name: start.name, scenario: next, status: "setting up".to_owned(), ..View::default() };
        }
    }
}

// Waits for the worker, so that a radio's transmitter is stopped before the program ends.
impl Drop for Monitor {
    fn drop(&mut self) {
        interrupt::request();
        self.worker.take().map(JoinHandle::join);
    }
}

impl View {
    fn absorb(&mut self, report: Report, start: &Start) {
        self.recent.extend(report.observations.into_iter().filter(|observation| observation.role != Role::Reference));
        self.recent.drain(..self.recent.len().saturating_sub(RECENT_WINDOWS));
        self.stream = report.stream;
        if report.snippet.len() >= SPECTRUM_BINS && report.snippet.iter().all(|sample| sample.is_finite()) {
            let mut spectrum = Spectrum::new(SPECTRUM_BINS);
            spectrum.add(&report.snippet, start.dc);
            let fresh = spectrum.density().into_iter().map(|power| power / start.noise).enumerate();
            self.spectrum = fresh
                .map(|(bin, new)| self.spectrum.get(bin).map_or(new, |old| old + SMOOTHING * (new - old)))
                .collect();
        }
    }
}

/// The worker's side: one run after another on the same front end.
struct Runs {
    watch: Arc<Watch>,
    changed: Receiver<Scenario>,
    ended: Sender<String>,
}

impl Runs {
    fn serve(&self, target: Target, choices: &Choices, settings: &Settings) -> Result<()> {
        match target {
            Target::Emulator => {
                self.repeat(choices.scenario()?, |scenario| emulator::emulate_for_monitor(scenario, settings))
            }
            Target::Capture(replay) => {
                let mut opened = replay.open(choices, true)?;
                self.watch.paced.store(opened.stream.source.feed.can_restart(), Ordering::Relaxed);
                self.repeat(opened.scenario.clone(), |scenario| {
                    opened.scenario = scenario.clone();
                    let result = replay.measure_opened(&mut opened, choices, settings);
                    opened.stream.source.start_afresh().and(result.map(drop))
                })
            }
            Target::Radio(bench, calibration) => {
                self.watch.paced.store(false, Ordering::Relaxed);
                let mut prepared = bench.prepare(choices, calibration.as_deref(), settings)?;
                self.repeat(prepared.scenario.clone(), |scenario| {
                    if *scenario != prepared.scenario {
                        prepared.set_for(scenario.clone(), settings)?;
                    }
                    prepared.run(settings, None, None)?.failure.map_or(Ok(()), Err)
                })
            }
        }
    }

    fn repeat(&self, mut scenario: Scenario, mut run: impl FnMut(&Scenario) -> Result<()>) -> Result<()> {
        loop {
            let result = run(&scenario);
            let has_started = self.watch.start.lock().unwrap_or_else(PoisonError::into_inner).is_some();
            match result {
                _ if interrupt::requested() => return Ok(()),
                Err(error) if error.kind() == crate::ErrorKind::Failed || !has_started => return Err(error),
                _ if self.watch.restart.load(Ordering::Relaxed) => {}
                ending => drop(
                    self.ended.send(ending.map_or_else(|e| e.cause().to_owned(), |()| "end of the samples".to_owned())),
                ),
            }
            scenario = loop {
                match self.changed.recv_timeout(Duration::from_millis(50)) {
                    Ok(next) => break next,
                    Err(_) if interrupt::requested() => return Ok(()),
                    Err(_) => {}
                }
            };
            self.watch.restart.store(false, Ordering::Relaxed);
            scenario = self.changed.try_iter().last().unwrap_or(scenario);
        }
    }
}
