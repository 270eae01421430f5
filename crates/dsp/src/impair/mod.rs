//! Impairments of real transmitters and receivers.

mod oscillator;

pub use oscillator::{PhaseNoise, Rotation};

use crate::Complex32;
use crate::mix::mix_rails;
use crate::simd::multiversion;
use std::f64::consts::PI;

/// The taps of [`fractional_delay`] on either side of its middle.
pub const INTERPOLATOR_REACH: usize = 16;

/// A windowed sinc, which delays by [`INTERPOLATOR_REACH`] samples and this `fraction` of one. That must not be 0.
pub fn fractional_delay(fraction: f64) -> Vec<Complex32> {
    let reach = INTERPOLATOR_REACH as f64;
    let tap = |index: usize| {
        let angle = PI * (index as f64 - reach - fraction);
        Complex32::from((angle.sin() / angle * (angle / (2.0 * reach + 4.0)).cos().powi(2)) as f32)
    };
    (0..=2 * INTERPOLATOR_REACH).map(tap).collect()
}

/// Changes every value, in a loop that is compiled for each instruction set.
fn change_each<T: Copy>(values: &mut [T], change: impl Fn(T) -> T + Copy) {
    #[inline(always)]
    fn each<T: Copy>(values: &mut [T], change: impl Fn(T) -> T) {
        for value in values {
            *value = change(*value);
        }
    }
    multiversion!(each(values, change));
}

/// A mixer with IQ imbalance and LO leakage: y = `wanted`·x + `image`·conj(x) + `carrier`.
pub fn mirror(samples: &mut [Complex32], wanted: f32, image: Complex32, carrier: Complex32) {
    mix_rails(
        samples,
        Complex32::new(wanted + image.re, wanted - image.re),
        Complex32::new(image.im, image.im),
        carrier,
    );
}

/// A third-order amplifier for a Gaussian signal of mean `power`. The distortion is `ratio` times as strong as the
/// linear part, and the total power stays as it was.
pub fn distort(samples: &mut [Complex32], power: f32, ratio: f32) {
    let depth = (ratio / 2.0).sqrt();
    let gain = (1.0 + ratio).sqrt().recip();
    change_each(samples, move |x| x * (gain * (1.0 - depth * (x.norm_sqr() / power - 2.0))));
}

/// IQ imbalance: scales Q by `gain`, and rotates its axis by `phase` radians.
pub fn iq_imbalance(samples: &mut [Complex32], gain: f32, phase: f32) {
    let (sin, cos) = phase.sin_cos();
    mix_rails(samples, Complex32::new(1.0, gain * cos), Complex32::new(0.0, gain * sin), Complex32::ZERO);
}

/// An ADC: clips I and Q to ±`full_scale`, and quantises them to `bits` if that is given.
pub fn digitise(samples: &mut [Complex32], full_scale: f32, bits: Option<u32>) {
    let Some(bits) = bits else { return crate::clamp_rails(samples, full_scale) };
    // A mid-rise quantiser: the levels lie half a step either side of 0, so that even one bit carries the signal.
    let codes = (1u32 << (bits - 1)) as f32;
    let step = full_scale / codes;
    change_each(crate::floats_mut(samples), move |value| {
        let code = (value / step).floor();
        let code = if code < -codes { -codes } else { code };
        let code = if code > codes - 1.0 { codes - 1.0 } else { code };
        (code + 0.5) * step
    });
}
