//! The running mean and variance of energies.

use std::fmt::Debug;

#[derive(Clone, Copy, Debug, Default)]
pub struct RunningStatistics {
    pub count: u64,
    pub mean: f64,
    squared_deviations: f64,
}

impl RunningStatistics {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut statistics = Self::default();
        for value in values {
            statistics.push(value);
        }
        statistics
    }

    pub fn push(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squared_deviations += step * (value - self.mean);
    }

    pub fn deviation(&self) -> f64 {
        (self.squared_deviations / (self.count as f64 - 1.0)).sqrt()
    }

    /// The standard deviation over that of white Gaussian noise of the same power, for energies of `length` samples each.
    pub fn normalised_deviation(&self, length: u64) -> f64 {
        (self.squared_deviations / (self.count as f64 - 1.0) * length as f64).sqrt() / self.mean
    }

    /// The same, if it differs from 1 by more than 5% and by more than four of its standard errors.
    pub fn unlike_white_noise(&self, length: u64) -> Option<f64> {
        let chance = 4.0 * ((1.0 + 3.0 / length as f64) / (2.0 * self.count as f64)).sqrt();
        Some(self.normalised_deviation(length)).filter(|ratio| (ratio - 1.0).abs() > chance.max(0.05))
    }
}
