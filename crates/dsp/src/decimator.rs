//! A band-pass decimator. Its wide transition band makes it cheap, and it saves most of the work of the channeliser's
//! FFT.

use crate::simd::{self, InstructionSet, LANES, dispatch, has_registers_to_spare};
use crate::{Complex32, floats};
use fearless_simd::{f32x8, f32x16, prelude::*};
use std::f64::consts::{PI, TAU};

/// Kaiser's β for 88 dB of stopband attenuation, and the filter's length times its normalised transition width.
const KAISER_BETA: f64 = 8.74;
const LENGTH_TIMES_TRANSITION: f64 = 5.575;
/// Their I and Q fill one vector.
const OUTPUTS_AT_ONCE: usize = LANES / 2;

#[derive(Clone)]
pub(crate) struct Decimator {
    factor: usize,
    /// The taps before the middle one.
    reach: usize,
    /// For each vector of samples: what gives the output's I, and what gives its Q.
    taps: Vec<TapVectors>,
}

#[derive(Clone)]
#[repr(align(64))]
struct TapVectors([[f32; LANES]; 2]);

impl Decimator {
    /// The band's `offset` and `width` are shares of the sample rate. `factor` times `width` must be well below 1.
    pub fn new(factor: usize, offset: f64, width: f64) -> Self {
        let cutoff = 0.5 / factor as f64;
        let reach = (LENGTH_TIMES_TRANSITION / (2.0 * cutoff - width) / 2.0).ceil() as usize;
        let mut taps = vec![TapVectors([[0.0; LANES]; 2]); (2 * reach + 1).div_ceil(OUTPUTS_AT_ONCE)];
        for index in 0..=2 * reach {
            let lag = index as f64 - reach as f64;
            let sinc = if index == reach { 2.0 * cutoff } else { libm::sin(TAU * cutoff * lag) / (PI * lag) };
            let window = bessel(KAISER_BETA * (1.0 - (lag / reach as f64).powi(2)).sqrt()) / bessel(KAISER_BETA);
            let (sine, cosine) = libm::sincos(-TAU * offset * lag);
            let [re, im] = [cosine, sine].map(|part| (part * sinc * window) as f32);
            let TapVectors([for_i, for_q]) = &mut taps[index / OUTPUTS_AT_ONCE];
            let lane = 2 * (index % OUTPUTS_AT_ONCE);
            for_i[lane..lane + 2].copy_from_slice(&[re, -im]);
            for_q[lane..lane + 2].copy_from_slice(&[im, re]);
        }
        Self { factor, reach, taps }
    }

    /// `out[n]` is the band at `input[n · factor]`. It is left as it is near the ends, where the taps do not fit.
    pub fn process(&self, input: &[Complex32], out: &mut [Complex32]) {
        self.process_on(simd::path(), input, out);
    }

    fn process_on(&self, path: InstructionSet, input: &[Complex32], out: &mut [Complex32]) {
        let first = self.reach.div_ceil(self.factor);
        let input = &input[first * self.factor - self.reach..];
        let count = (input.len() - self.taps.len() * OUTPUTS_AT_ONCE) / self.factor + 1;
        let rows = crate::floats_mut(&mut out[first..][..count]).as_chunks_mut::<LANES>().0;
        match path {
            Some(level) => dispatch!(level, simd => {
                if has_registers_to_spare(simd) {
                    self.vector::<_, OUTPUTS_AT_ONCE>(simd, floats(input), rows);
                } else {
                    self.vector::<_, 2>(simd, floats(input), rows);
                }
            }),
            None => self.scalar(floats(input), rows),
        }
    }

    /// The sums of `TOGETHER` outputs must fit in the registers.
    #[inline(always)]
    fn vector<S: Simd, const TOGETHER: usize>(&self, simd: S, input: &[f32], rows: &mut [[f32; LANES]]) {
        let hop = 2 * self.factor;
        for (count, row) in rows.iter_mut().enumerate() {
            let mut halves = [f32x16::splat(simd, 0.0); OUTPUTS_AT_ONCE];
            for (group, own) in halves.as_chunks_mut::<TOGETHER>().0.iter_mut().enumerate() {
                *own = self.partial_sums(simd, &input[(count * OUTPUTS_AT_ONCE + group * TOGETHER) * hop..]);
            }
            let quarters: [_; 4] = add_neighbours(&halves);
            let eighths: [_; 2] = add_neighbours(&quarters);
            let [totals] = add_neighbours(&eighths);
            totals.store_array(row);
        }
    }

    /// For each output, eight lanes that add up to its I, and then eight for its Q.
    #[inline(always)]
    fn partial_sums<S: Simd, const COUNT: usize>(&self, simd: S, input: &[f32]) -> [f32x16<S>; COUNT] {
        let mut inputs = [&[][..]; COUNT];
        for (output, own) in inputs.iter_mut().enumerate() {
            *own = &input[output * 2 * self.factor..].as_chunks::<LANES>().0[..self.taps.len()];
        }
        let mut of_i = [f32x16::splat(simd, 0.0); COUNT];
        let mut of_q = of_i;
        for (index, TapVectors([for_i, for_q])) in self.taps.iter().enumerate() {
            for output in 0..COUNT {
                let x = f32x16::load_array_ref(simd, &inputs[output][index]);
                of_i[output] = x.mul_add_precise(f32x16::load_array_ref(simd, for_i), of_i[output]);
                of_q[output] = x.mul_add_precise(f32x16::load_array_ref(simd, for_q), of_q[output]);
            }
        }
        let mut both = of_i;
        for output in 0..COUNT {
            both[output] = add_halves(of_i[output]).combine(add_halves(of_q[output]));
        }
        both
    }

    fn scalar(&self, input: &[f32], rows: &mut [[f32; LANES]]) {
        for (place, out) in rows.as_flattened_mut().iter_mut().enumerate() {
            let values = input[place / 2 * 2 * self.factor..].as_chunks::<LANES>().0;
            let of_lane = |lane: usize| {
                self.taps.iter().zip(values).fold(0.0, |sum, (taps, x)| x[lane].mul_add(taps.0[place % 2][lane], sum))
            };
            let mut lanes: [f32; LANES / 2] = std::array::from_fn(|lane| of_lane(lane) + of_lane(lane + LANES / 2));
            for left in [4, 2, 1] {
                for lane in 0..left {
                    lanes[lane] = lanes[2 * lane] + lanes[2 * lane + 1];
                }
            }
            *out = lanes[0];
        }
    }
}

#[inline(always)]
fn add_halves<S: Simd>(vector: f32x16<S>) -> f32x8<S> {
    let (low, high) = vector.split();
    low + high
}

/// Adds neighbouring lanes, so that two vectors become one.
#[inline(always)]
fn add_neighbours<S: Simd, const HALF: usize>(vectors: &[f32x16<S>]) -> [f32x16<S>; HALF] {
    let mut sums = [vectors[0]; HALF];
    for (index, sum) in sums.iter_mut().enumerate() {
        let (even, odd) = vectors[2 * index].deinterleave(vectors[2 * index + 1]);
        *sum = even + odd;
    }
    sums
}

/// I₀, by its series.
fn bessel(x: f64) -> f64 {
    let terms = (1..30).scan(1.0, |term, count| {
        *term *= (x / 2.0 / f64::from(count)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shift_frequency;

    #[test]
    fn the_band_passes_whole_on_every_path_and_nothing_folds_into_it() {
        let decimator = Decimator::new(6, 0.2, 0.09);
        for (frequency, gain) in [(0.2, 1.0), (0.156, 1.0), (0.244, 1.0), (0.323, 0.0), (0.077, 0.0), (-0.3, 0.0)] {
            let mut tone = [Complex32::ONE; 1200];
            shift_frequency(&mut tone, 0, frequency);
            let on = |path: InstructionSet| {
                let mut out = [Complex32::ZERO; 200];
                decimator.process_on(path, &tone, &mut out);
                out
            };
            let reference = on(None);
            assert!((8..184).all(|index| (reference[index] - tone[6 * index] * gain).norm() < 1e-4), "{frequency}");
            for (name, path) in simd::available() {
                assert!(on(path) == reference, "{name}");
            }
        }
    }
}
