//! The monitor's worker thread. Its sink counts every window, and publishes a view of the counts now and then.

use fdsense_dsp::{Complex32, Spectrum};
use fdsense_model::{ChosenKeys, Hertz, Scenario};
use fdsense_pipeline::frame::{Observation, Role};
use fdsense_pipeline::inject::Origins;
use fdsense_pipeline::setup::Settings;
use fdsense_pipeline::sink::{DetectedWindow, ErrorRates, Outcome, ProcessedBlock, Sink};
use fdsense_pipeline::source::{Position, StreamCounts};
use fdsense_pipeline::{Chain, LiveStream, OpenTestbed};
use fdsense_support::{ErrorKind, Result, Stop};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const PUBLISH_EVERY: Duration = Duration::from_millis(80);
const NAP: Duration = Duration::from_millis(5);
const RECENT_WINDOWS: usize = 400;
/// The spectrum takes so many samples from each period between views, and gives them this weight.
const SPECTRUM_FRAMES: u64 = 64;
const SPECTRUM_BINS: usize = 64;
const SMOOTHING: f64 = 0.2;

/// What a [`Monitor`](crate::Monitor) has to show.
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
    /// Always 0: windows are counted however seldom the view is updated.
    pub dropped_windows: u64,
    /// What it is doing, in words.
    pub status: String,
}

/// What the worker and the screen share. Neither holds it for longer than a copy takes.
#[derive(Default)]
pub(crate) struct MonitorState {
    pub view: View,
    /// Which signals are recorded. `None` until the first run has begun.
    pub recorded: Option<Origins>,
    /// A changed scenario, which ends the current run.
    pub next: Option<Scenario>,
}

#[derive(Clone)]
pub(crate) struct MonitorLink {
    pub state: Arc<Mutex<MonitorState>>,
    pub stop: Stop,
}

impl MonitorLink {
    pub fn state(&self) -> MutexGuard<'_, MonitorState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn goes_on(&self) -> bool {
        !self.stop.is_requested() && self.state().next.is_none()
    }

    /// Changes the view, unless that is of another scenario by now.
    fn publish(&self, change: impl FnOnce(&mut View)) {
        let state = &mut *self.state();
        if state.next.is_none() {
            change(&mut state.view);
        }
    }

    /// Makes one run after another on the same testbed, until it is stopped.
    pub fn serve(&self, testbed: &mut dyn OpenTestbed, keys: &ChosenKeys, settings: &Settings) -> Result<()> {
        while !self.stop.is_requested() {
            let changed = self.state().next.take();
            let ending = match testbed.stream(keys, changed.as_ref(), settings, &mut |live| self.run(live)) {
                _ if self.stop.is_requested() => break,
                Ok(()) => "end of the samples".to_owned(),
                Err(error) if error.kind() == ErrorKind::Failed || self.state().recorded.is_none() => {
                    return Err(error);
                }
                Err(error) => error.cause().to_owned(),
            };
            self.publish(|view| view.status = ending);
            while self.goes_on() {
                std::thread::sleep(NAP);
            }
        }
        Ok(())
    }

    fn run(&self, LiveStream { resolved, stream, clock_rate, keeps_time, recorded }: LiveStream<'_>) -> Result<()> {
        let view = View { name: resolved.name.clone(), scenario: resolved.scenario.to_scenario(), ..View::default() };
        let mut trials = resolved.trials();
        let mut chain = Chain::new(&resolved.in_real_time(), stream)?;
        self.state().recorded = Some(recorded);
        self.publish(|shown| *shown = View { status: "running".to_owned(), ..view.clone() });
        let (rates, spectrum) = (ErrorRates::new(&resolved), Spectrum::new(SPECTRUM_BINS));
        // Files and the emulator are slowed to their own sample rate.
        let pace = (!keeps_time).then_some(clock_rate);
        let mut sink = MonitorSink { link: self, view, rates, spectrum, pace, began: None, due: Instant::now() };
        while self.goes_on() && stream.peek()?.is_some() {
            sink.due = Instant::now() + PUBLISH_EVERY;
            chain.run(stream, &mut *trials, &mut sink)?;
            sink.view.stream.discarded_windows = trials.discarded();
            sink.update_view();
            self.publish(|shown| *shown = View { status: std::mem::take(&mut shown.status), ..sink.view.clone() });
        }
        Ok(())
    }
}

/// Stops the chain whenever a view is due.
struct MonitorSink<'a> {
    link: &'a MonitorLink,
    view: View,
    rates: ErrorRates,
    spectrum: Spectrum,
    /// The rate to slow the samples to.
    pace: Option<Hertz>,
    /// The time and the clock of the first sample.
    began: Option<(Instant, u64)>,
    due: Instant,
}

impl MonitorSink<'_> {
    fn update_view(&mut self) {
        self.view.outcome = self.rates.tally().has_enough().then(|| self.rates.outcome());
        if self.spectrum.frames() > 0 {
            let mut smoothed = self.spectrum.density();
            for (new, old) in smoothed.iter_mut().zip(&self.view.spectrum) {
                *new = old + SMOOTHING * (*new - old);
            }
            self.view.spectrum = smoothed;
            self.spectrum.clear();
        }
    }
}

impl Sink for MonitorSink<'_> {
    fn input(&mut self, position: &Position, _samples: &[Complex32]) -> Result<()> {
        let (counts, at) = (&mut self.view.stream, position.stretch);
        (counts.samples, counts.lost_samples, counts.gaps) = (position.index(0), at.lost, at.gaps);
        if let Some(Hertz(rate)) = self.pace {
            let (began, first_clock) = *self.began.get_or_insert_with(|| (Instant::now(), position.clock(0)));
            let due = (position.clock(0) - first_clock) as f64 / rate;
            while (began.elapsed() + NAP).as_secs_f64() < due && self.link.goes_on() {
                std::thread::sleep(NAP);
            }
        }
        Ok(())
    }

    fn block(&mut self, block: ProcessedBlock<'_>) -> Result<()> {
        if self.spectrum.frames() < SPECTRUM_FRAMES {
            self.spectrum.add(block.samples, Complex32::ZERO);
        }
        Ok(())
    }

    fn window(&mut self, window: &DetectedWindow<'_>) -> Result<()> {
        let judged = self.rates.push(window.observation(), &[]);
        self.view.recent.extend(judged.filter(|judged| judged.role != Role::Reference));
        self.view.recent.drain(..self.view.recent.len().saturating_sub(RECENT_WINDOWS));
        Ok(())
    }

    fn windows_wanted(&self) -> u64 {
        if Instant::now() < self.due { u64::MAX } else { 0 }
    }
}
