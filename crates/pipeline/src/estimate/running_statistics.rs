//! How much the energy of idle windows varies, against white Gaussian noise.

use std::fmt::Debug;

#[derive(Clone, Copy, Debug, Default)]
pub struct RunningStatistics {
    pub windows: u64,
    pub mean: f64,
    scatter: f64,
}

impl RunningStatistics {
    pub fn of(energies: impl IntoIterator<Item = f64>) -> Self {
        let mut spread = Self::default();
        for energy in energies {
            spread.push(energy);
        }
        spread
    }

    pub fn push(&mut self, energy: f64) {
        self.windows += 1;
        let step = energy - self.mean;
        self.mean += step / self.windows as f64;
        self.scatter += step * (energy - self.mean);
    }

    pub fn deviation(&self) -> f64 {
        (self.scatter / (self.windows as f64 - 1.0)).sqrt()
    }

    /// The standard deviation over that of white Gaussian noise, in windows of `length` samples.
    pub fn normalised_deviation(&self, length: u64) -> f64 {
        (self.scatter / (self.windows as f64 - 1.0) * length as f64).sqrt() / self.mean
    }

    /// The same, if it differs from 1 by more than 5% and by more than four of its standard errors.
    pub fn unlike_white_noise(&self, length: u64) -> Option<f64> {
        let chance = 4.0 * ((1.0 + 3.0 / length as f64) / (2.0 * self.windows as f64)).sqrt();
        Some(self.normalised_deviation(length)).filter(|ratio| (ratio - 1.0).abs() > chance.max(0.05))
    }
}
