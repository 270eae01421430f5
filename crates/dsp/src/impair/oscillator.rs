//! Oscillator impairments: carrier frequency offset and phase noise.

use crate::gaussian::{COS, SIN};
use crate::simd::{self, InstructionSet, LANES, multiversion};
use crate::{Complex32, Gaussian, floats};
use std::f32::consts::{FRAC_1_PI, SQRT_2};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The phase is computed exactly again after this many samples, so that rounding errors do not accumulate.
const RUN_LENGTH: usize = 512;

/// A carrier frequency offset, with a phase that is continuous from one call to the next.
#[derive(Clone, Debug)]
pub struct Rotation {
    cycles_in_sample: f64,
    /// The rotation from a run's first sample to each later one.
    phasors: Arc<[Complex32]>,
    /// The phase at the next sample, in cycles.
    phase: f64,
}

fn phasor(cycles: f64) -> Complex32 {
    let (sine, cosine) = libm::sincos(TAU * cycles);
    Complex32::new(cosine as f32, sine as f32)
}

impl Rotation {
    pub fn new(cycles_in_sample: f64) -> Self {
        let phasors = (0..RUN_LENGTH).map(|count| phasor(cycles_in_sample * count as f64)).collect();
        Self { cycles_in_sample, phasors, phase: 0.0 }
    }

    pub fn restart(&mut self) {
        self.phase = 0.0;
    }

    pub fn apply(&mut self, samples: &mut [Complex32]) {
        self.apply_on(simd::path(), samples);
    }

    fn apply_on(&mut self, path: InstructionSet, samples: &mut [Complex32]) {
        #[inline(always)]
        fn each(samples: &mut [Complex32], phasors: &[Complex32], first: Complex32) {
            for (sample, turn) in samples.iter_mut().zip(phasors) {
                *sample *= first * turn;
            }
        }
        for run in samples.chunks_mut(RUN_LENGTH) {
            let first = phasor(self.phase);
            multiversion!(path => each(run, &self.phasors, first));
            self.phase = (self.phase + self.cycles_in_sample * run.len() as f64).fract();
        }
    }
}

/// The phase noise of a locked oscillator, as a first-order autoregressive process.
#[derive(Clone, Debug)]
pub struct PhaseNoise {
    /// The phase's autocorrelation at lags of 1, 2, 4, 8 and 16 samples.
    correlations: [f32; 5],
    /// The standard deviation of each innovation.
    step: f32,
    phase: f32,
    steps: Vec<Complex32>,
    /// Each starts with a vector of zeros.
    sums: [Vec<f32>; 2],
}

impl PhaseNoise {
    /// `rms` is in radians, and `corner` is a fraction of the sample rate.
    pub fn new(rms: f64, corner: f64) -> Self {
        let left_after = |samples: f64| libm::exp(-TAU * corner * samples);
        Self {
            correlations: [1.0, 2.0, 4.0, 8.0, 16.0].map(|samples| left_after(samples) as f32),
            step: (rms * (1.0 - left_after(2.0)).sqrt()) as f32,
            phase: 0.0,
            steps: Vec::new(),
            sums: Default::default(),
        }
    }

    pub fn apply(&mut self, samples: &mut [Complex32], random: &mut Gaussian) {
        self.apply_on(simd::path(), samples, random);
    }

    fn apply_on(&mut self, path: InstructionSet, samples: &mut [Complex32], random: &mut Gaussian) {
        let Some(last) = samples.len().checked_sub(1) else { return };
        self.steps.resize(Gaussian::padded(samples.len().div_ceil(2)), Complex32::ZERO);
        random.fill(&mut self.steps, self.step * SQRT_2);
        self.steps[0].re += self.correlations[0] * self.phase;
        let [phases, spare] = &mut self.sums;
        phases.resize(LANES, 0.0);
        phases.extend_from_slice(floats(&self.steps));
        spare.resize(phases.len(), 0.0);
        multiversion!(path => accumulate(phases, spare, self.correlations));
        multiversion!(path => rotate(samples, &phases[LANES..]));
        self.phase = phases[LANES + last];
    }
}

/// The recursion as a parallel prefix sum. Each pass doubles the number of innovations in a value, until each vector
/// follows from the one before.
#[inline(always)]
fn accumulate(values: &mut [f32], spare: &mut [f32], correlations: [f32; 5]) {
    add_earlier(spare, values, 1, correlations[0]);
    add_earlier(values, spare, 2, correlations[1]);
    add_earlier(spare, values, 4, correlations[2]);
    add_earlier(values, spare, 8, correlations[3]);
    let mut before = [0.0; LANES];
    for row in values.as_chunks_mut::<LANES>().0 {
        for (before, value) in before.iter_mut().zip(&*row) {
            *before = correlations[4].mul_add(*before, *value);
        }
        *row = before;
    }
}

#[inline(always)]
fn add_earlier(out: &mut [f32], values: &[f32], distance: usize, share: f32) {
    for ((out, value), earlier) in out[LANES..].iter_mut().zip(&values[LANES..]).zip(&values[LANES - distance..]) {
        *out = share.mul_add(*earlier, *value);
    }
}

#[inline(always)]
fn rotate(samples: &mut [Complex32], angles: &[f32]) {
    for (sample, angle) in samples.iter_mut().zip(angles) {
        let half_turns = angle * FRAC_1_PI;
        let whole = half_turns.round_ties_even();
        let sign = if (0.5 * whole).floor() == 0.5 * whole { 1.0 } else { -1.0 };
        let x = 2.0 * (half_turns - whole);
        *sample *= Complex32::new(polynomial(&COS, x * x), x * polynomial(&SIN, x * x)) * sign;
    }
}

#[inline(always)]
fn polynomial(coefficients: &[f32], x: f32) -> f32 {
    coefficients[1..].iter().fold(coefficients[0], |sum, &coefficient| sum.mul_add(x, coefficient))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Complex64, StreamKey};

    fn in_awkward_runs(mut apply: impl FnMut(&mut [Complex32])) -> Vec<Complex32> {
        let run = |length: usize| {
            let mut samples = vec![Complex32::ONE; length];
            apply(&mut samples);
            samples
        };
        simd::AWKWARD_LENGTHS.into_iter().flat_map(run).collect()
    }

    fn assert_follows(
        on: impl Fn(InstructionSet) -> Vec<Complex32>,
        angles: impl Iterator<Item = f64>,
        tolerance: f64,
    ) {
        let reference = on(None);
        for (sample, angle) in reference.iter().zip(angles) {
            assert!((Complex64::new(sample.re.into(), sample.im.into()) - Complex64::cis(angle)).norm() < tolerance);
        }
        for (name, path) in simd::available() {
            assert!(on(path) == reference, "{name}");
        }
    }

    #[test]
    fn a_rotation_is_exact_and_the_same_on_every_path() {
        let on = |path: InstructionSet| {
            let mut rotation = Rotation::new(-0.0123);
            in_awkward_runs(|samples| rotation.apply_on(path, samples))
        };
        assert_follows(on, (0..).map(|index| TAU * -0.0123 * f64::from(index)), 3e-7);
    }

    #[test]
    fn phase_noise_follows_its_recurrence_and_is_the_same_on_every_path() {
        let source = || Gaussian::new(StreamKey::new(1, 0, 0));
        let fresh = PhaseNoise::new(3.0, 0.01);
        let on = |path: InstructionSet| {
            let mut noise = fresh.clone();
            let mut random = source();
            in_awkward_runs(|samples| noise.apply_on(path, samples, &mut random))
        };
        let mut random = source();
        let steps = simd::AWKWARD_LENGTHS.into_iter().flat_map(|length| {
            let mut steps = vec![Complex32::ZERO; length.div_ceil(2)];
            random.fill(&mut steps, fresh.step * SQRT_2);
            floats(&steps)[..length].to_vec()
        });
        let phases = steps.scan(0.0, |phase, step| {
            *phase = (-TAU * 0.01).exp() * *phase + f64::from(step);
            Some(*phase)
        });
        assert_follows(on, phases, 1e-5);
    }
}
