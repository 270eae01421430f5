//! The spectrum of leakage, which has passed the transmitter's filter as well as the receiver's.

use serde::{Deserialize, Serialize};

/// Means over the band, of spectra that each have a mean of 1. For the noise's own square that is 1 over its
/// independent share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeakageColour {
    /// Of the leakage's spectrum times the noise's.
    pub times_noise: f64,
    /// Of the leakage's spectrum squared.
    pub squared: f64,
}

impl LeakageColour {
    /// The independent share of noise whose own is `noise_share`, together with `leakage` in units of that noise.
    pub fn independent_share(&self, noise_share: f64, leakage: f64) -> f64 {
        let mean_square = 1.0 / noise_share + 2.0 * leakage * self.times_noise + leakage * leakage * self.squared;
        ((1.0 + leakage).powi(2) / mean_square).clamp(1e-4, 1.0)
    }
}
