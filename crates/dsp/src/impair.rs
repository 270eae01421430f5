//! What real transmitters and receivers do to samples.

use crate::{Complex32, Complex64, Gaussian};
use std::f64::consts::{PI, TAU};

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

/// A mixer that gives so much of the `wanted` signal, of its `image`, and of its own `carrier`.
pub fn mirror(samples: &mut [Complex32], wanted: f32, image: Complex32, carrier: Complex32) {
    for x in samples.iter_mut() {
        *x = *x * wanted + x.conj() * image + carrier;
    }
}

/// A carrier offset, which runs on from one call to the next.
#[derive(Clone, Debug)]
pub struct Rotation {
    step: Complex64,
    now: Complex64,
}

impl Rotation {
    pub fn new(cycles_in_sample: f64) -> Self {
        Self { step: Complex64::cis(TAU * cycles_in_sample), now: Complex64::ONE }
    }

    pub fn apply(&mut self, samples: &mut [Complex32]) {
        for sample in samples {
            *sample *= Complex32::new(self.now.re as f32, self.now.im as f32);
            self.now *= self.step;
        }
        self.now /= self.now.norm_sqr().sqrt();
    }
}

/// A third-order amplifier for a Gaussian signal of mean `power`. The distortion is `ratio` times as strong as the
/// linear part, and the total power stays as it was.
pub fn distort(samples: &mut [Complex32], power: f32, ratio: f32) {
    let depth = (ratio / 2.0).sqrt();
    let gain = (1.0 + ratio).sqrt().recip();
    for x in samples.iter_mut() {
        *x *= gain * (1.0 - depth * (x.norm_sqr() / power - 2.0));
    }
}

/// A phase that wanders about 0, as a locked oscillator's does.
#[derive(Clone, Debug)]
pub struct PhaseNoise {
    /// The share of the phase that is left after one sample, and the size of each new step.
    memory: f32,
    step: f32,
    phase: f32,
    steps: Vec<Complex32>,
}

impl PhaseNoise {
    /// `rms` is in radians, and `corner` is a share of the sample rate.
    pub fn new(rms: f64, corner: f64) -> Self {
        let memory = (-TAU * corner).exp();
        Self {
            memory: memory as f32,
            step: (rms * (1.0 - memory * memory).sqrt()) as f32,
            phase: 0.0,
            steps: Vec::new(),
        }
    }

    pub fn apply(&mut self, samples: &mut [Complex32], random: &mut Gaussian) {
        self.steps.resize(samples.len().div_ceil(2), Complex32::ZERO);
        random.fill(&mut self.steps, self.step * std::f32::consts::SQRT_2);
        for (sample, step) in samples.iter_mut().zip(crate::floats(&self.steps)) {
            self.phase = self.memory * self.phase + step;
            *sample *= Complex32::cis(self.phase);
        }
    }
}

/// Scales Q by `gain`, and turns its axis by `phase` radians.
pub fn unbalance(samples: &mut [Complex32], gain: f32, phase: f32) {
    let (sin, cos) = phase.sin_cos();
    for x in samples.iter_mut() {
        x.im = gain * (x.im * cos + x.re * sin);
    }
}

/// Holds I and Q within ±`full_scale`, and rounds them to `bits` if that is given.
pub fn digitise(samples: &mut [Complex32], full_scale: f32, bits: Option<u32>) {
    let Some(bits) = bits else { return crate::clamp_rails(samples, full_scale) };
    // The levels lie half a step either side of 0, so that even one bit carries the signal.
    let codes = (1u32 << (bits - 1)) as f32;
    let step = full_scale / codes;
    for v in crate::floats_mut(samples) {
        *v = ((*v / step).floor().clamp(-codes, codes - 1.0) + 0.5) * step;
    }
}
