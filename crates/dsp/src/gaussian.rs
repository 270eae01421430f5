//! Circularly symmetric complex Gaussian (CSCG) samples: Box–Muller over 16 lanes of xoshiro128++.
//!
//! One step gives 32 independent normal floats. They are stored as they come, cosines then sines, since any two of
//! them make a CSCG sample.

use crate::simd::{self, InstructionSet, LANES, dispatch};
use crate::{Complex32, StreamKey, floats_mut};
use fearless_simd::prelude::*;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

const STEP: usize = 2 * LANES;
const SIGN: u32 = 1 << 31;
const MANTISSA: u32 = (1 << 23) - 1;
const TWO_TO_MINUS_31: f32 = 1.0 / (1u32 << 31) as f32;

/// The golden ratio, then the multipliers of MurmurHash3's finaliser.
const HASH: [u32; 3] = [0x9e37_79b9, 0x85eb_ca6b, 0xc2b2_ae35];

// Minimax fits, highest order first.
/// −ln(1+f)/f for 1+f from √½ to √2; error 1.2e-6.
const LOG: [f32; 7] = [-0.12211116, 0.1878298, -0.20454799, 0.24896769, -0.33316025, 0.500014, -1.0000008];
/// cos(xπ/2) in x², for |x| ≤ 1; error 5e-8.
pub(crate) const COS: [f32; 5] = [0.00085818814, -0.020810623, 0.25365075, -1.2336982, 0.99999994];
/// sin(xπ/2)/x in x²; error 6e-7.
pub(crate) const SIN: [f32; 4] = [-0.004333079, 0.07943432, -0.64589286, 1.570791];

type LaneStates = [[u32; LANES]; 4];

/// One stream of CSCG samples. A call that ends inside a step of 16 samples drops the rest of that step.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct Gaussian {
    state: LaneStates,
    /// The state is made from this when it is first needed, so that it goes straight into registers.
    unused_key: Option<StreamKey>,
}

impl Gaussian {
    pub fn new(key: StreamKey) -> Self {
        Self { state: [[0; LANES]; 4], unused_key: Some(key) }
    }

    /// Becomes the stream of `key`.
    #[inline]
    pub fn restart(&mut self, key: StreamKey) {
        self.unused_key = Some(key);
    }

    /// `length` rounded up to whole steps. Filling that many gives the same first samples, and is faster.
    #[inline]
    pub fn padded(length: usize) -> usize {
        length.next_multiple_of(LANES)
    }

    /// Overwrites `out` with samples of mean power `amplitude`².
    pub fn fill(&mut self, out: &mut [Complex32], amplitude: f32) {
        self.generate::<false>(simd::path(), floats_mut(out), amplitude);
    }

    /// Adds samples of mean power `amplitude`² to `out`.
    pub fn add(&mut self, out: &mut [Complex32], amplitude: f32) {
        self.generate::<true>(simd::path(), floats_mut(out), amplitude);
    }

    fn generate<const ADD: bool>(&mut self, path: InstructionSet, out: &mut [f32], amplitude: f32) {
        let mut run = |steps: &mut [[f32; STEP]]| {
            let key = self.unused_key.take();
            let state = &mut self.state;
            match path {
                Some(level) => dispatch!(level, simd => vector::<_, ADD>(simd, key, state, steps, amplitude)),
                None => scalar::<ADD>(key, state, steps, amplitude),
            }
        };
        let (steps, tail) = out.as_chunks_mut::<STEP>();
        if !steps.is_empty() {
            run(steps);
        }
        if !tail.is_empty() {
            let mut last = [[0.0; STEP]];
            last[0][..tail.len()].copy_from_slice(tail);
            run(&mut last);
            tail.copy_from_slice(&last[0][..tail.len()]);
        }
    }
}

/// A lane's four words of state are the key's four quarters, each hashed with the lane's number.
#[inline(always)]
fn quarters(StreamKey([a, b]): StreamKey) -> [u32; 4] {
    [a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32]
}

#[inline(always)]
fn vector_seed<S: Simd>(simd: S, quarter: u32, first_lane: usize) -> S::u32s {
    let x = S::u32s::from_fn(simd, |lane| ((first_lane + lane) as u32).wrapping_mul(HASH[0])) + quarter;
    let x = (x ^ (x >> 16)) * HASH[1];
    let x = (x ^ (x >> 13)) * HASH[2];
    x ^ (x >> 16)
}

fn scalar_seed(quarter: u32, lane: usize) -> u32 {
    let x = quarter.wrapping_add((lane as u32).wrapping_mul(HASH[0]));
    let x = (x ^ (x >> 16)).wrapping_mul(HASH[1]);
    let x = (x ^ (x >> 13)).wrapping_mul(HASH[2]);
    x ^ (x >> 16)
}

#[inline(always)]
fn vector<S: Simd, const ADD: bool>(
    simd: S,
    key: Option<StreamKey>,
    state: &mut LaneStates,
    steps: &mut [[f32; STEP]],
    amplitude: f32,
) {
    let width = S::u32s::LEN;
    let splat = |value: f32| S::f32s::splat(simd, value);
    for first in (0..LANES).step_by(width) {
        let lanes = first..first + width;
        let mut s = [S::u32s::splat(simd, 0); 4];
        for (word, s) in s.iter_mut().enumerate() {
            *s = match key {
                Some(key) => vector_seed(simd, quarters(key)[word], first),
                None => S::u32s::from_slice(simd, &state[word][lanes.clone()]),
            };
        }
        // The next step's logarithm is started before this step's square root, so that the two long chains overlap.
        let mut next = vector_draw(simd, &mut s);
        let count = steps.len();
        for (index, step) in steps.iter_mut().enumerate() {
            let (power, for_angle) = next;
            if index + 1 < count {
                next = vector_draw(simd, &mut s);
            }
            // The angle covers half the circle; the radius's sign picks the half.
            let signed = (splat(amplitude).bitcast::<S::u32s>() ^ (for_angle & SIGN)).bitcast::<S::f32s>();
            let radius = power.sqrt() * signed;

            let x = (for_angle << 1).bitcast::<S::i32s>().to_float::<S::f32s>() * TWO_TO_MINUS_31;
            let cos = vector_polynomial(simd, &COS, x * x);
            let sin = x * vector_polynomial(simd, &SIN, x * x);
            let (cosines, sines) = step.split_at_mut(LANES);
            for (out, wave) in [(&mut cosines[lanes.clone()], cos), (&mut sines[lanes.clone()], sin)] {
                let value =
                    if ADD { radius.mul_add_precise(wave, S::f32s::from_slice(simd, out)) } else { radius * wave };
                value.store_slice(out);
            }
        }
        for (words, s) in state.iter_mut().zip(s) {
            s.store_slice(&mut words[lanes.clone()]);
        }
    }
}

/// A power, −ln u, and the bits for its angle.
#[inline(always)]
fn vector_draw<S: Simd>(simd: S, s: &mut [S::u32s; 4]) -> (S::f32s, S::u32s) {
    let for_radius = vector_bits::<S>(s);
    let for_angle = vector_bits::<S>(s);
    let whole: S::f32s = (for_radius >> 1).bitcast::<S::i32s>().to_float();
    let uniform = whole.mul_add_precise(TWO_TO_MINUS_31, 0.5 * TWO_TO_MINUS_31);
    let offset = uniform.bitcast::<S::u32s>() - FRAC_1_SQRT_2.to_bits();
    let exponent: S::f32s = (offset.bitcast::<S::i32s>() >> 23).to_float();
    let fraction = ((offset & MANTISSA) + FRAC_1_SQRT_2.to_bits()).bitcast::<S::f32s>() - 1.0;
    (exponent.mul_add_precise(-LN_2, fraction * vector_polynomial(simd, &LOG, fraction)), for_angle)
}

#[inline(always)]
fn vector_bits<S: Simd>(s: &mut [S::u32s; 4]) -> S::u32s {
    let sum = s[0] + s[3];
    let third = s[2] ^ s[0];
    let fourth = s[3] ^ s[1];
    let bits = ((sum << 7) | (sum >> 25)) + s[0];
    *s = [s[0] ^ fourth, s[1] ^ third, third ^ (s[1] << 9), (fourth << 11) | (fourth >> 21)];
    bits
}

#[inline(always)]
fn vector_polynomial<S: Simd, const N: usize>(simd: S, coefficients: &[f32; N], x: S::f32s) -> S::f32s {
    let mut sum = S::f32s::splat(simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add_precise(x, coefficient);
    }
    sum
}

/// The reference: one lane at a time.
fn scalar<const ADD: bool>(key: Option<StreamKey>, state: &mut LaneStates, steps: &mut [[f32; STEP]], amplitude: f32) {
    for lane in 0..LANES {
        let mut s =
            key.map_or(state.map(|words| words[lane]), |key| quarters(key).map(|quarter| scalar_seed(quarter, lane)));
        for step in steps.iter_mut() {
            let (radius, cos, sin) = scalar_polar(scalar_bits(&mut s), scalar_bits(&mut s));
            let radius = radius * amplitude;
            for (at, wave) in [(lane, cos), (LANES + lane, sin)] {
                step[at] = if ADD { radius.mul_add(wave, step[at]) } else { radius * wave };
            }
        }
        for (words, word) in state.iter_mut().zip(s) {
            words[lane] = word;
        }
    }
}

fn scalar_bits(s: &mut [u32; 4]) -> u32 {
    let bits = s[0].wrapping_add(s[3]).rotate_left(7).wrapping_add(s[0]);
    let third = s[2] ^ s[0];
    let fourth = s[3] ^ s[1];
    *s = [s[0] ^ fourth, s[1] ^ third, third ^ (s[1] << 9), fourth.rotate_left(11)];
    bits
}

fn scalar_polar(for_radius: u32, for_angle: u32) -> (f32, f32, f32) {
    let polynomial = |coefficients: &[f32], x: f32| coefficients.iter().fold(0.0, |sum: f32, &c| sum.mul_add(x, c));
    let uniform = ((for_radius >> 1) as f32).mul_add(TWO_TO_MINUS_31, 0.5 * TWO_TO_MINUS_31);
    let offset = uniform.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits());
    let fraction = f32::from_bits((offset & MANTISSA) + FRAC_1_SQRT_2.to_bits()) - 1.0;
    let radius = ((offset as i32 >> 23) as f32).mul_add(-LN_2, fraction * polynomial(&LOG, fraction)).sqrt();
    let x = (for_angle << 1) as i32 as f32 * TWO_TO_MINUS_31;
    (if for_angle & SIGN == 0 { radius } else { -radius }, polynomial(&COS, x * x), x * polynomial(&SIN, x * x))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_gives_the_reference_bits() {
        let samples = |path: InstructionSet| {
            let mut source = Gaussian::new(StreamKey::new(1, 2, 3));
            simd::AWKWARD_LENGTHS.map(|length| {
                let mut out = vec![0.0; 2 * length];
                source.generate::<false>(path, &mut out, 1.5);
                source.generate::<true>(path, &mut out, 0.1);
                out
            })
        };
        for (name, path) in simd::available() {
            assert!(samples(path) == samples(None), "{name}");
        }
    }

    #[test]
    fn the_polynomials_match_the_library_functions_to_the_very_ends() {
        for bits in (0..=u32::MAX).step_by(4099).chain([1, 2, u32::MAX - 1, u32::MAX]) {
            let (radius, cos, sin) = scalar_polar(bits, bits);
            let power = -((f64::from(bits >> 1) + 0.5) / 2f64.powi(31)).ln();
            assert!((f64::from(radius).powi(2) - power).abs() < 2e-6 * power + 1e-7, "{bits}");
            let angle = f64::from((bits << 1) as i32) / 2f64.powi(32) * std::f64::consts::PI;
            assert!((f64::from(cos) - angle.cos()).hypot(f64::from(sin) - angle.sin()) < 1e-6, "{bits}");
        }
    }
}
