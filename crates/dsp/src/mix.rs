//! Sample-by-sample arithmetic.

use crate::simd::{self, LANES, multiversion, pattern};
use crate::{Complex32, floats, floats_mut};
use fearless_simd::{dispatch, f32x16, prelude::*};

/// `out` += `gain`·`input`.
pub fn add_scaled(out: &mut [Complex32], input: &[Complex32], gain: f32) {
    #[inline(always)]
    fn each(out: &mut [f32], input: &[f32], gain: f32) {
        for (out, input) in out.iter_mut().zip(input) {
            *out = input.mul_add(gain, *out);
        }
    }
    multiversion!(each(floats_mut(out), floats(input), gain));
}

/// Takes `offset` from every sample, then multiplies it by `gain`.
pub fn shift_and_scale(samples: &mut [Complex32], offset: Complex32, gain: f32) {
    let (rows, tail) = floats_mut(samples).as_chunks_mut::<LANES>();
    let offsets = pattern(offset);
    if let Some(level) = simd::path() {
        dispatch!(level, simd => for row in rows {
            ((f32x16::load_array_ref(simd, row) - f32x16::load_array(simd, offsets)) * gain).store_array(row);
        });
        for (value, offset) in tail.iter_mut().zip(offsets) {
            *value = (*value - offset) * gain;
        }
    } else {
        for sample in samples.iter_mut() {
            *sample = (*sample - offset) * gain;
        }
    }
}

/// Holds I and Q within ±`limit`. NaN becomes 0.
pub fn clamp_rails(samples: &mut [Complex32], limit: f32) {
    #[inline(always)]
    fn each(values: &mut [f32], limit: f32) {
        for value in values {
            *value = if value.is_nan() { 0.0 } else { value.max(-limit).min(limit) };
        }
    }
    multiversion!(each(floats_mut(samples), limit));
}
