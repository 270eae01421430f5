//! The spectrum of the SI, which has passed the transmitter's filter as well as the receiver's.

use serde::{Deserialize, Serialize};

/// Means over the band of products of power spectra, each normalised to a mean of 1. The mean square of the noise's
/// spectrum is not stored: it is the inverse of the noise's fraction of independent samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeakageColour {
    /// The mean of the SI's spectrum times the noise's.
    pub times_noise: f64,
    /// The mean square of the SI's spectrum.
    pub squared: f64,
}

impl LeakageColour {
    /// The fraction of independent samples in noise plus SI. `noise_share` is that of the noise alone, and `leakage`
    /// the SI's power in units of N₀.
    pub fn independent_share(&self, noise_share: f64, leakage: f64) -> f64 {
        let mean_square = 1.0 / noise_share + 2.0 * leakage * self.times_noise + leakage * leakage * self.squared;
        ((1.0 + leakage).powi(2) / mean_square).clamp(1e-4, 1.0)
    }
}
