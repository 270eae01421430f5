//! A detector behind the stages that take pulses and spurs out of its windows.

use super::detector::{AnyDetector, Detector, Scorer};
use super::training_length::{windows_for_a_gain, windows_for_a_spectrum};
use fdsense_dsp::detect::{Exciser, IdleSpectrum, Weigher};
use fdsense_dsp::{Complex32, energy};
use std::sync::Arc;

/// Makes a detector anew, for the share of the idle power that the stages pass.
pub(super) type ForIdleGain = Arc<dyn Fn(f64) -> AnyDetector + Send + Sync>;

#[derive(Clone)]
pub(super) struct Conditioned {
    name: Arc<str>,
    exciser: Option<Exciser>,
    rest: Weighted,
}

/// All that follows the exciser. The weights learn first, then the gain, and then the detector.
#[derive(Clone)]
struct Weighted {
    weights: Weights,
    end: End,
}

#[derive(Clone)]
enum Weights {
    Off,
    Learning { idle: IdleSpectrum, primary: Vec<f64>, windows_left: u64 },
    On(Weigher),
}

#[derive(Clone)]
struct End {
    detector: AnyDetector,
    gain_lesson: Option<GainLesson>,
}

/// A gain, unlike a floor, is still right when the level has wandered from that of the lessons.
#[derive(Clone)]
struct GainLesson {
    remake: ForIdleGain,
    windows_left: u64,
    kept: Energies,
    /// Of the window that is being taken, which may yet be spoilt.
    open: Energies,
}

#[derive(Clone, Copy, Default)]
struct Energies {
    taken: f64,
    passed: f64,
}

impl Conditioned {
    /// With the `primary`'s spectrum it weighs the bins.
    pub fn new(name: &str, window: u64, excises: bool, primary: Option<Vec<f64>>, detector: AnyDetector) -> Self {
        let weights = primary.map_or(Weights::Off, |primary| Weights::Learning {
            idle: IdleSpectrum::new(primary.len()),
            primary,
            windows_left: windows_for_a_spectrum(window),
        });
        let end = End { detector, gain_lesson: None };
        Self { name: name.into(), exciser: excises.then(Exciser::default), rest: Weighted { weights, end } }
    }

    /// For a detector that must be told its floor.
    pub fn learn_idle_gain(&mut self, window: u64, remake: ForIdleGain) {
        let none = Energies::default();
        self.rest.end.gain_lesson =
            Some(GainLesson { remake, windows_left: windows_for_a_gain(window), kept: none, open: none });
    }

    /// Passes on what the stages still hold.
    fn flush(&mut self) {
        if let Some(exciser) = &mut self.exciser {
            exciser.finish(|samples| self.rest.take(samples));
        }
        if let Weights::On(weigher) = &mut self.rest.weights {
            weigher.take(None, |samples| self.rest.end.take(samples));
        }
    }
}

impl Weighted {
    fn take(&mut self, samples: &[Complex32]) {
        match &mut self.weights {
            _ if samples.is_empty() => {}
            Weights::Off => self.end.take(samples),
            Weights::Learning { idle, .. } => idle.take(samples),
            Weights::On(weigher) => weigher.take(Some(samples), |samples| self.end.take(samples)),
        }
    }
}

impl End {
    fn begin(&mut self, length: u64) {
        match &mut self.gain_lesson {
            Some(lesson) => lesson.open = Energies::default(),
            None => self.detector.begin(length),
        }
    }

    fn take(&mut self, samples: &[Complex32]) {
        match &mut self.gain_lesson {
            Some(lesson) => lesson.open.passed += energy(samples),
            None => self.detector.take(samples),
        }
    }

    fn learn(&mut self) {
        let Some(lesson) = &mut self.gain_lesson else { return self.detector.learn() };
        lesson.kept.taken += lesson.open.taken;
        lesson.kept.passed += lesson.open.passed;
        lesson.windows_left -= 1;
        if lesson.windows_left == 0 {
            self.detector = (lesson.remake)((lesson.kept.passed / lesson.kept.taken).max(1e-12));
            self.gain_lesson = None;
        }
    }
}

impl Detector for Conditioned {
    fn name(&self) -> &str {
        &self.name
    }

    fn begin(&mut self, length: u64) {
        if let Some(exciser) = &mut self.exciser {
            exciser.begin();
        }
        match &mut self.rest.weights {
            Weights::Off => {}
            Weights::Learning { idle, .. } => return idle.begin(),
            Weights::On(weigher) => weigher.begin(),
        }
        self.rest.end.begin(length);
    }

    fn take(&mut self, block: &[Complex32]) {
        if let Some(lesson) = &mut self.rest.end.gain_lesson {
            lesson.open.taken += energy(block);
        }
        match &mut self.exciser {
            Some(exciser) => exciser.take(block, |samples| self.rest.take(samples)),
            None => self.rest.take(block),
        }
    }

    fn statistic(&mut self) -> f64 {
        self.flush();
        self.rest.end.detector.statistic()
    }

    fn scorer(&self) -> Option<Scorer> {
        self.rest.end.detector.scorer()
    }

    fn move_window_to(&mut self, batch: &mut Vec<Complex32>) {
        self.rest.end.detector.move_window_to(batch);
    }

    fn windows_to_learn_from(&self) -> u64 {
        let Weighted { weights, end } = &self.rest;
        let for_weights = if let Weights::Learning { windows_left, .. } = weights { *windows_left } else { 0 };
        let for_gain = end.gain_lesson.as_ref().map_or(0, |lesson| lesson.windows_left);
        for_weights + for_gain + end.detector.windows_to_learn_from()
    }

    fn learn(&mut self) {
        self.flush();
        let Weights::Learning { idle, primary, windows_left } = &mut self.rest.weights else {
            return self.rest.end.learn();
        };
        idle.keep();
        *windows_left -= 1;
        if *windows_left == 0 {
            self.rest.weights = Weights::On(Weigher::new(&idle.density(), primary));
        }
    }
}
