//! What real transmitters and receivers do to samples.

use crate::{Complex32, Gaussian};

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
        let memory = (-std::f64::consts::TAU * corner).exp();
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
