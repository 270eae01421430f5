//! The receiver's filter, which injected signals pass as its noise did.

use fdsense_dsp::{Complex32, response_with, response_within};
use fdsense_model::Decibels;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// A notch is at most this part of the band wide.
const WIDEST_NOTCH: f64 = 1.0 / 16.0;

/// The default is flat. Recordings store this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ReceiveFilter {
    /// Of power, from −f_s/2 upwards. Empty if flat.
    gains: Vec<f32>,
}

impl ReceiveFilter {
    /// `gains` are of power, from −f_s/2 upwards, and at most 1.
    pub fn with_gains(gains: impl IntoIterator<Item = f64>) -> Self {
        Self { gains: gains.into_iter().map(|gain| gain as f32).collect() }
    }

    pub fn is_flat(&self) -> bool {
        self.gains.is_empty()
    }

    /// Of power, at a share of the sample rate, over the most that it passes.
    pub fn gain_at(&self, frequency: f64) -> f64 {
        let Some(top) = self.gains.iter().copied().reduce(f32::max) else { return 1.0 };
        let bins = self.gains.len();
        f64::from(self.gains[((frequency + 0.5).rem_euclid(1.0) * bins as f64).round() as usize % bins] / top)
    }

    /// Whether its gain changes by less than 1 dB between two such frequencies.
    pub fn is_flat_between(&self, edges: [f64; 2]) -> bool {
        let gains = self.gains_between(edges);
        gains.clone().fold(f64::INFINITY, f64::min) > Decibels(-1.0).to_power().0 * gains.fold(0.0, f64::max)
    }

    /// Its mean gain between two such frequencies.
    pub fn mean_gain_between(&self, edges: [f64; 2]) -> f64 {
        self.gains_between(edges).sum::<f64>() / self.gains_between(edges).count() as f64
    }

    fn gains_between(&self, [lower, upper]: [f64; 2]) -> impl Iterator<Item = f64> + Clone {
        let steps = self.gains.len().max(1);
        (0..=steps).map(move |step| self.gain_at(lower + (upper - lower) * step as f64 / steps as f64))
    }

    /// The gain, but across a notch and not in it.
    pub(crate) fn gain_around(&self, frequency: f64) -> f64 {
        let [below, above] = [-0.5, 0.5].map(|side| self.gain_at(frequency + side * WIDEST_NOTCH));
        self.gain_at(frequency).max(below.min(above))
    }

    /// The share of white noise that it passes: its noise bandwidth over the sample rate.
    pub fn mean_gain(&self) -> f64 {
        let Some(top) = self.gains.iter().copied().reduce(f32::max) else { return 1.0 };
        self.gains.iter().map(|&gain| f64::from(gain / top)).sum::<f64>() / self.gains.len() as f64
    }

    /// For one that was stored.
    pub fn is_sound(&self) -> bool {
        self.gains.len() <= 4096 && self.gains.iter().all(|gain| (1e-12..=1.0).contains(gain))
    }

    /// It keeps the power of white noise. `None` if it is flat.
    pub(crate) fn impulse_response(&self) -> Option<Vec<Complex32>> {
        (!self.is_flat()).then(|| response_with(&self.gains))
    }

    /// The same, for the one signal that H0 lacks, and that must therefore not leak into the stopband.
    pub(crate) fn response_for_primary(&self) -> Option<Vec<Complex32>> {
        (!self.is_flat()).then(|| response_within(&self.gains))
    }
}
