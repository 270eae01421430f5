//! How the energy of H0 windows is distributed, against that of white Gaussian noise.

use fdsense_model::special::two_sided_z;
use fdsense_model::{Estimate, RunningStatistics, interval};

/// A difference counts from this many standard errors on.
const CLEARLY: f64 = 4.0;
/// A spectrum gives the standard deviation of Gaussian noise's energy to about this share.
const SPECTRUM_ERROR: f64 = 0.01;

/// The normalised standard deviation of the energy in equal lengths of noise: 1 for white Gaussian noise.
#[derive(Clone, Copy)]
pub struct Dispersion {
    pub overall: f64,
    /// From the steps between neighbours, to which slow drift adds nothing.
    pub by_steps: f64,
    /// The standard error of `overall`, as a share of it.
    error: f64,
    /// How far the skewness lies above that of Gaussian noise, in standard errors.
    excess_skew: f64,
    pub is_unlike_white_noise: bool,
}

impl Dispersion {
    /// Of `energies` of `length` samples each, in order of time.
    pub fn of(energies: &[f64], length: u64) -> Self {
        let all = RunningStatistics::of(energies.iter().copied());
        let count = energies.len() as f64;
        let moment = |order: i32| {
            energies.iter().map(|energy| ((energy - all.mean) / all.deviation()).powi(order)).sum::<f64>() / count
        };
        let half_steps = energies.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0);
        let gamma_skew = 2.0 * all.deviation() / all.mean;
        Self {
            by_steps: (half_steps.sum::<f64>() / (count - 1.0) * length as f64).sqrt() / all.mean,
            error: ((moment(4) - 1.0).max(2.0) / (4.0 * count)).sqrt(),
            excess_skew: (moment(3) - gamma_skew) / ((6.0 + 15.0 * gamma_skew * gamma_skew) / count).sqrt(),
            ..Self::of_moments(&all, length)
        }
    }

    /// Where only the mean and the variance are known.
    pub fn of_moments(all: &RunningStatistics, length: u64) -> Self {
        let overall = all.normalised_deviation(length);
        let is_unlike_white_noise = all.unlike_white_noise(length).is_some();
        Self {
            overall,
            by_steps: overall,
            error: (2.0 * all.count as f64).powf(-0.5),
            excess_skew: 0.0,
            is_unlike_white_noise,
        }
    }
}

#[derive(Clone)]
pub struct H0Energies {
    /// Their mean, in units of full scale, and how many samples it is the mean of.
    pub power: f64,
    pub samples: f64,
    /// Of whole windows, or of the longest lengths that there are enough of.
    pub of_windows: Dispersion,
    /// Of short parts of windows. There are many more of those, but they miss slow changes.
    pub of_parts: Dispersion,
    /// The share of independent samples, by the spectrum.
    pub flatness: f64,
    /// Of the whole windows that hold no clear burst, in units of full scale.
    pub windows: Vec<f64>,
}

impl H0Energies {
    /// The normalised standard deviation. Its value is the `stated` one unless the samples clearly show another.
    ///
    /// A threshold that `tracks` the noise does not meet its slow drift.
    pub fn deviation(&self, stated: f64, tracks: bool, confidence: f64) -> Estimate {
        let value = |of: &Dispersion| if tracks { of.by_steps } else { of.overall };
        // Neighbouring steps share a window.
        let error = |of: &Dispersion| value(of) * of.error * if tracks { 1.5f64.sqrt() } else { 1.0 };
        let reach = |of: &Dispersion| two_sided_z(confidence) * error(of);
        let Self { of_windows, of_parts, .. } = self;
        let parts_will_do = (value(of_windows) - value(of_parts)).abs() < 0.75 * CLEARLY * error(of_windows);
        let best = if parts_will_do { of_parts } else { of_windows };
        let is_clear = (value(best) - stated).abs() > CLEARLY * error(best);
        // Only whole windows can show a slow drift, which adds to the deviation.
        let high = (value(best) + reach(best)).max(value(of_windows) + reach(of_windows));
        interval::spanning(if is_clear { value(best) } else { stated }, value(best) - reach(best), high)
    }

    /// Whether the spectrum explains this normalised `deviation`, and the upper tail is no heavier than that gives.
    pub fn is_gaussian(&self, deviation: f64) -> bool {
        let error = self.of_parts.error.hypot(SPECTRUM_ERROR);
        let is_explained = (deviation * self.flatness.sqrt() - 1.0).abs() < CLEARLY * error;
        is_explained && self.of_windows.excess_skew.max(self.of_parts.excess_skew) < CLEARLY
    }
}
