//! Complex FIR filters.

use crate::simd::{self, InstructionSet, dispatch, has_registers_to_spare};
use crate::{Complex32, floats, floats_mut};
use fearless_simd::prelude::*;

/// Vectors in flight, to hide the latency of the multiply-add.
const ROWS: usize = 4;
/// Of a run of `GROUP` taps, those that lie `STRIDE` apart are taken together, since they need the same loads.
const GROUP: usize = 32;
const STRIDE: usize = 8;

/// A widely linear tap, which can weight a sample's conjugate too: the gains from I and Q to the same component of the
/// output, and to the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight {
    straight: [f32; 2],
    crossed: [f32; 2],
}

impl From<Complex32> for Weight {
    fn from(tap: Complex32) -> Self {
        Self { straight: [tap.re, tap.re], crossed: [tap.im, -tap.im] }
    }
}

impl Weight {
    /// Adds the term `tap`·conj(x).
    pub fn add_image(&mut self, tap: Complex32) {
        self.straight = [self.straight[0] + tap.re, self.straight[1] - tap.re];
        self.crossed = [self.crossed[0] + tap.im, self.crossed[1] + tap.im];
    }
}

/// out[n] += Σ taps[k]·input[n + k]. So `taps` run from the oldest sample to the newest.
pub(crate) fn add_filtered(out: &mut [Complex32], input: &[Complex32], taps: &[Weight]) {
    add_filtered_on(simd::path(), out, input, taps);
}

fn add_filtered_on(path: InstructionSet, out: &mut [Complex32], input: &[Complex32], taps: &[Weight]) {
    let Some(level) = path else { return scalar(out, input, taps) };
    dispatch!(level, simd => {
        let mut done = if has_registers_to_spare(simd) && taps.len() < GROUP {
            vector::<_, { 2 * ROWS }>(simd, floats_mut(out), floats(input), taps) / 2
        } else {
            vector::<_, ROWS>(simd, floats_mut(out), floats(input), taps) / 2
        };
        done += vector::<_, 1>(simd, floats_mut(&mut out[done..]), floats(&input[done..]), taps) / 2;
        scalar(&mut out[done..], &input[done..], taps);
    });
}

#[inline(always)]
fn scalar(out: &mut [Complex32], input: &[Complex32], taps: &[Weight]) {
    let grouped = taps.len() / GROUP * GROUP;
    for (index, out) in out.iter_mut().enumerate() {
        let mut straight = Complex32::ZERO;
        let mut crossed = Complex32::ZERO;
        for turn in 0..taps.len() {
            let together = GROUP / STRIDE;
            let in_group = turn % GROUP / together + turn % together * STRIDE;
            let lag = if turn < grouped { turn / GROUP * GROUP + in_group } else { turn };
            let x = input[index + lag];
            for (sum, [for_i, for_q]) in [(&mut straight, taps[lag].straight), (&mut crossed, taps[lag].crossed)] {
                *sum = Complex32::new(x.re.mul_add(for_i, sum.re), x.im.mul_add(for_q, sum.im));
            }
        }
        *out += straight + Complex32::new(crossed.im, crossed.re);
    }
}

/// Returns the floats that it covered.
#[inline(always)]
fn vector<S: Simd, const ROWS: usize>(simd: S, out: &mut [f32], input: &[f32], taps: &[Weight]) -> usize {
    let width = S::f32s::LEN;
    let (groups, rest) = taps.as_chunks::<GROUP>();
    for (index, out) in out.chunks_exact_mut(ROWS * width).enumerate() {
        let mut sums = [[S::f32s::splat(simd, 0.0); 2]; ROWS];
        let mut input = &input[index * ROWS * width..];
        for group in groups {
            let of_group = &input[..ROWS * width + 2 * (GROUP - 1)];
            for first in 0..STRIDE {
                for step in 0..GROUP / STRIDE {
                    let lag = first + step * STRIDE;
                    add_tap(simd, &mut sums, &of_group[2 * lag..], &group[lag]);
                }
            }
            input = &input[2 * GROUP..];
        }
        for (lag, tap) in rest.iter().enumerate() {
            add_tap(simd, &mut sums, &input[2 * lag..], tap);
        }
        for (out, [straight, crossed]) in out.chunks_exact_mut(width).zip(sums) {
            let pairs: S::u64s = crossed.bitcast();
            let turned = ((pairs << 32) | (pairs >> 32)).bitcast::<S::f32s>();
            (S::f32s::from_slice(simd, out) + (straight + turned)).store_slice(out);
        }
    }
    out.len() / (ROWS * width) * (ROWS * width)
}

#[inline(always)]
fn add_tap<S: Simd, const ROWS: usize>(simd: S, sums: &mut [[S::f32s; 2]; ROWS], input: &[f32], tap: &Weight) {
    let width = S::f32s::LEN;
    let values = &input[..ROWS * width];
    let by_straight: S::f32s = S::u64s::splat(simd, bytemuck::cast(tap.straight)).bitcast();
    let by_crossed: S::f32s = S::u64s::splat(simd, bytemuck::cast(tap.crossed)).bitcast();
    for (row, [straight, crossed]) in sums.iter_mut().enumerate() {
        let x = S::f32s::from_slice(simd, &values[row * width..][..width]);
        *straight = x.mul_add_precise(by_straight, *straight);
        *crossed = x.mul_add_precise(by_crossed, *crossed);
    }
}

/// An FIR filter that keeps its state from one block to the next.
#[derive(Clone, Debug)]
pub struct Fir {
    /// From the oldest sample to the newest.
    taps: Vec<Weight>,
    /// The delay line.
    history: Vec<Complex32>,
}

impl Fir {
    /// `response` is the impulse response, and begins after `delay` samples.
    pub fn new(delay: usize, response: &[Complex32]) -> Self {
        Self {
            taps: response.iter().rev().copied().map(Weight::from).collect(),
            history: vec![Complex32::ZERO; delay + response.len() - 1],
        }
    }

    /// The samples that it remembers, from the oldest to the newest.
    pub fn delay_line(&mut self) -> &mut [Complex32] {
        &mut self.history
    }

    /// Adds the filtered `input` to `out`.
    pub fn add(&mut self, out: &mut [Complex32], input: &[Complex32]) {
        self.history.extend_from_slice(input);
        add_filtered(out, &self.history, &self.taps);
        self.history.drain(..input.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    #[test]
    fn every_path_gives_the_reference_bits_and_the_plain_sum() {
        let mut source = Gaussian::new(StreamKey::new(1, 0, 0));
        for length in simd::AWKWARD_LENGTHS {
            let mut input = vec![Complex32::ZERO; length + 68];
            let mut taps = [Complex32::ZERO; 69];
            source.fill(&mut input, 1.0);
            source.fill(&mut taps, 0.2);
            let filtered = |path: InstructionSet| {
                let mut out = vec![Complex32::ONE; length];
                add_filtered_on(path, &mut out, &input, &taps.map(Weight::from));
                out
            };
            for (out, window) in filtered(None).iter().zip(input.windows(69)) {
                assert!((out - 1.0 - window.iter().zip(taps).map(|(x, tap)| x * tap).sum::<Complex32>()).norm() < 1e-5);
            }
            for (name, path) in simd::available() {
                assert!(filtered(path) == filtered(None), "{name}");
            }
        }
    }
}
