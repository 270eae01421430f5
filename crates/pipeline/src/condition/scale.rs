//! Brings real samples to the units of the model.

use fdsense_dsp::{Complex32, shift_and_scale};

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub dc: Complex32,
    /// N₀, in units of full scale.
    pub noise: f64,
}

impl Scale {
    /// Leaves no DC, and the noise at a power of 1.
    pub fn apply(&self, samples: &mut [Complex32]) {
        shift_and_scale(samples, self.dc, self.noise.sqrt().recip() as f32);
    }
}
