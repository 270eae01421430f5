//! A detector behind the stages that take pulses and spurs out of its windows.

use super::lessons;
use crate::detector::{AnyDetector, Detector};
use fdsense_dsp::Complex32;
use fdsense_dsp::detect::{Exciser, IdleSpectrum, Weigher};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Conditioned {
    name: Arc<str>,
    exciser: Option<Exciser>,
    rest: Weighted,
}

/// All that follows the exciser.
#[derive(Clone)]
struct Weighted {
    weights: Weights,
    detector: AnyDetector,
}

#[derive(Clone)]
enum Weights {
    Off,
    /// The detector learns after this, from what the weights pass.
    Learning {
        idle: IdleSpectrum,
        primary: Vec<f64>,
        windows_left: u64,
    },
    On(Weigher),
}

impl Conditioned {
    /// With the `primary`'s spectrum it weighs the bins.
    pub fn new(name: &str, window: u64, excises: bool, primary: Option<Vec<f64>>, detector: AnyDetector) -> Self {
        let weights = primary.map_or(Weights::Off, |primary| Weights::Learning {
            idle: IdleSpectrum::new(primary.len()),
            primary,
            windows_left: lessons::for_a_spectrum(window),
        });
        Self { name: name.into(), exciser: excises.then(Exciser::default), rest: Weighted { weights, detector } }
    }

    /// Passes on what the stages still hold.
    fn flush(&mut self) {
        if let Some(exciser) = &mut self.exciser {
            exciser.finish(|samples| self.rest.take(samples));
        }
        if let Weights::On(weigher) = &mut self.rest.weights {
            weigher.take(None, |samples| self.rest.detector.take(samples));
        }
    }
}

impl Weighted {
    fn take(&mut self, samples: &[Complex32]) {
        match &mut self.weights {
            _ if samples.is_empty() => {}
            Weights::Off => self.detector.take(samples),
            Weights::Learning { idle, .. } => idle.take(samples),
            Weights::On(weigher) => weigher.take(Some(samples), |samples| self.detector.take(samples)),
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
        self.rest.detector.begin(length);
    }

    fn take(&mut self, block: &[Complex32]) {
        match &mut self.exciser {
            Some(exciser) => exciser.take(block, |samples| self.rest.take(samples)),
            None => self.rest.take(block),
        }
    }

    fn statistic(&mut self) -> f64 {
        self.flush();
        self.rest.detector.statistic()
    }

    fn windows_to_learn_from(&self) -> u64 {
        let own = if let Weights::Learning { windows_left, .. } = self.rest.weights { windows_left } else { 0 };
        own + self.rest.detector.windows_to_learn_from()
    }

    fn learn(&mut self) {
        self.flush();
        let Weights::Learning { idle, primary, windows_left } = &mut self.rest.weights else {
            return self.rest.detector.learn();
        };
        idle.keep();
        *windows_left -= 1;
        if *windows_left == 0 {
            self.rest.weights = Weights::On(Weigher::new(&idle.density(), primary));
        }
    }
}
