//! The conditioning stage: pulse excision, and then spectral weighting.
//!
//! It is trained on H0 windows, first its weights and then its gain, and passes nothing on until it is.

use super::training_length::{windows_for_a_gain, windows_for_a_spectrum};
use fdsense_dsp::detect::{EckartFilter, Exciser, H0Spectrum};
use fdsense_dsp::{Complex32, energy};

#[derive(Clone)]
pub struct Conditioner {
    exciser: Option<Exciser>,
    weighting: Weighting,
    gain: GainEstimate,
}

#[derive(Clone)]
enum Weighting {
    Off,
    Training { h0: H0Spectrum, primary: Vec<f64>, windows_left: u64 },
    On(EckartFilter),
}

/// The share of the H0 power that the stage passes. Unlike a power, it is still right when the level has drifted.
#[derive(Clone, Default)]
struct GainEstimate {
    windows_left: u64,
    total: Energies,
    /// Of the window that is being taken, which may yet be cut short.
    open: Energies,
}

#[derive(Clone, Copy, Default)]
struct Energies {
    input: f64,
    output: f64,
}

impl Conditioner {
    /// For windows of `length` samples. With the `primary`'s power in each bin, it weights the bins.
    pub fn new(length: u64, excises: bool, primary: Option<Vec<f64>>, measures_gain: bool) -> Self {
        let weighting = primary.map_or(Weighting::Off, |primary| Weighting::Training {
            h0: H0Spectrum::new(primary.len()),
            primary,
            windows_left: windows_for_a_spectrum(length),
        });
        let windows_left = if measures_gain { windows_for_a_gain(length) } else { 0 };
        Self {
            exciser: excises.then(Exciser::default),
            weighting,
            gain: GainEstimate { windows_left, ..Default::default() },
        }
    }

    /// How many more H0 windows it needs.
    pub fn training_windows(&self) -> u64 {
        let for_weights = if let Weighting::Training { windows_left, .. } = self.weighting { windows_left } else { 0 };
        for_weights + self.gain.windows_left
    }

    /// The share of the H0 power that it passes, once that has been measured.
    pub fn gain(&self) -> f64 {
        (self.gain.total.output / self.gain.total.input).max(1e-12)
    }

    pub fn begin(&mut self) {
        if let Some(exciser) = &mut self.exciser {
            exciser.begin();
        }
        match &mut self.weighting {
            Weighting::Off => {}
            Weighting::Training { h0, .. } => h0.begin(),
            Weighting::On(eckart) => eckart.begin(),
        }
        self.gain.open = Energies::default();
    }

    /// Takes the window's next block. What comes `out` lags behind, until [`Conditioner::flush`].
    pub fn take(&mut self, block: &[Complex32], mut out: impl FnMut(&[Complex32])) {
        let Self { exciser, weighting, gain } = self;
        if gain.windows_left > 0 {
            gain.open.input += energy(block);
        }
        let mut weigh = |samples: &[Complex32]| weighting.take(samples, |weighted| gain.take(weighted, &mut out));
        match exciser {
            Some(exciser) => exciser.take(block, weigh),
            None => weigh(block),
        }
    }

    /// Gives out the rest of the window.
    pub fn flush(&mut self, mut out: impl FnMut(&[Complex32])) {
        let Self { exciser, weighting, gain } = self;
        if let Some(exciser) = exciser {
            exciser.finish(|samples| weighting.take(samples, |weighted| gain.take(weighted, &mut out)));
        }
        if let Weighting::On(eckart) = weighting {
            eckart.take(None, |weighted| gain.take(weighted, &mut out));
        }
    }

    /// Learns from the window that has just been flushed.
    pub fn learn(&mut self) {
        if let Weighting::Training { h0, primary, windows_left } = &mut self.weighting {
            h0.keep();
            *windows_left -= 1;
            if *windows_left == 0 {
                self.weighting = Weighting::On(EckartFilter::new(&h0.density(), primary));
            }
        } else {
            self.gain.total.input += self.gain.open.input;
            self.gain.total.output += self.gain.open.output;
            self.gain.windows_left -= 1;
        }
    }
}

impl Weighting {
    fn take(&mut self, samples: &[Complex32], mut out: impl FnMut(&[Complex32])) {
        match self {
            _ if samples.is_empty() => {}
            Self::Off => out(samples),
            Self::Training { h0, .. } => h0.take(samples),
            Self::On(eckart) => eckart.take(Some(samples), out),
        }
    }
}

impl GainEstimate {
    fn take(&mut self, samples: &[Complex32], out: &mut impl FnMut(&[Complex32])) {
        if self.windows_left > 0 { self.open.output += energy(samples) } else { out(samples) }
    }
}
