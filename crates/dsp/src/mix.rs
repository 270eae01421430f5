//! Sample-by-sample arithmetic.

use crate::simd::multiversion;
use crate::{Complex32, floats, floats_mut};

/// `out` += `gain`·`input`.
pub fn add_scaled(out: &mut [Complex32], input: &[Complex32], gain: f32) {
    let (out, input) = (floats_mut(out), floats(input));
    multiversion!(for (out, input) in out.iter_mut().zip(input) {
        *out = input.mul_add(gain, *out);
    });
}

/// Takes `offset` from every sample, then multiplies it by `gain`.
pub fn shift_and_scale(samples: &mut [Complex32], offset: Complex32, gain: f32) {
    multiversion!(for sample in samples.iter_mut() {
        *sample = (*sample - offset) * gain;
    });
}
