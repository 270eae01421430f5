//! The spectrum of the SI, which has passed the transmitter's filter as well as the receiver's.

use fdsense_support::{Doubt, Warning};
use serde::{Deserialize, Serialize};

/// A spread that was measured in one length of window is trusted for windows up to this many times as long.
const LONGEST_EXTRAPOLATION: u64 = 8;

/// Means over the band of products of power spectra, each normalised to a mean of 1. The mean square of the noise's
/// spectrum is not stored: it is the inverse of the noise's fraction of independent samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeakageColour {
    /// The mean of the SI's spectrum times the noise's.
    pub times_noise: f64,
    /// The mean square of the SI's spectrum.
    pub squared: f64,
    /// Set where these stand for the spread of a recorded residual's energy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recorded: Option<RecordedSpread>,
}

/// The limits of what a record has shown of that spread.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedSpread {
    /// The length of the windows that showed it.
    pub window: u64,
    /// The share of them with a spike, which the spread leaves out.
    pub spike_share: f64,
}

impl RecordedSpread {
    /// For windows of this `length`. `false_alarm` gives the predicted P_f.
    pub(crate) fn caveat(self, length: u64, false_alarm: impl FnOnce() -> f64) -> Option<Warning> {
        let Self { window, spike_share } = self;
        // Slow changes of a real residual add to the spread of long windows alone.
        if length > LONGEST_EXTRAPOLATION.saturating_mul(window) {
            let message = format!(
                "the calibration's record shows how the residual's energy varies in windows of {window} samples, and this \
                 one has {length}; slower changes would raise P_f, so calibrate on a longer record"
            );
            return Some(Warning::new(Doubt::WindowBeyondRecord, message));
        }
        let with_spike = spike_share * (length as f64 / window as f64).max(1.0);
        let message = format!(
            "the residual in the calibration's record has spikes, which may add {with_spike:.3} to a P_f as low as this; \
             `replay` measures it on the record"
        );
        (with_spike > 0.0 && false_alarm() < 3.0 * with_spike).then(|| Warning::new(Doubt::SpikyResidual, message))
    }
}

impl LeakageColour {
    /// The fraction of independent samples in noise plus SI. `noise_share` is that of the noise alone, and `leakage`
    /// the SI's power in units of N₀.
    pub fn independent_share(&self, noise_share: f64, leakage: f64) -> f64 {
        let mean_square = 1.0 / noise_share + 2.0 * leakage * self.times_noise + leakage * leakage * self.squared;
        ((1.0 + leakage).powi(2) / mean_square).clamp(1e-4, 1.0)
    }
}
