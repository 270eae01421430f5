//! Brings real samples to the units of the model, in which the noise floor N₀ is 1.

use fdsense_dsp::{Complex32, shift_and_scale};
use std::fmt::Debug;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normalisation {
    pub dc: Complex32,
    /// N₀, in units of full scale.
    pub noise: f64,
}

impl Normalisation {
    /// Leaves no DC, and the noise at a power of 1.
    pub fn apply(&self, samples: &mut [Complex32]) {
        shift_and_scale(samples, self.dc, self.noise.sqrt().recip() as f32);
    }
}
