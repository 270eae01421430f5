//! Complex FIR filters.

use crate::simd::{self, Path};
use crate::{Complex32, floats, floats_mut};
use fearless_simd::{dispatch, prelude::*};

/// Vectors in flight, to hide the latency of the multiply-add.
const ROWS: usize = 4;

/// out[n] += Σ taps[k]·input[n + k]. So `taps` run from the oldest sample to the newest.
pub(crate) fn add_filtered(out: &mut [Complex32], input: &[Complex32], taps: &[Complex32]) {
    add_filtered_on(simd::path(), out, input, taps);
}

fn add_filtered_on(path: Path, out: &mut [Complex32], input: &[Complex32], taps: &[Complex32]) {
    let Some(level) = path else { return scalar(out, input, taps) };
    dispatch!(level, simd => {
        let mut done = vector::<_, ROWS>(simd, floats_mut(out), floats(input), taps) / 2;
        done += vector::<_, 1>(simd, floats_mut(&mut out[done..]), floats(&input[done..]), taps) / 2;
        scalar(&mut out[done..], &input[done..], taps);
    });
}

#[inline(always)]
fn scalar(out: &mut [Complex32], input: &[Complex32], taps: &[Complex32]) {
    for (index, out) in out.iter_mut().enumerate() {
        let mut by_real = Complex32::ZERO;
        let mut by_imaginary = Complex32::ZERO;
        for (tap, x) in taps.iter().zip(&input[index..]) {
            by_real = Complex32::new(x.re.mul_add(tap.re, by_real.re), x.im.mul_add(tap.re, by_real.im));
            by_imaginary = Complex32::new(x.re.mul_add(tap.im, by_imaginary.re), x.im.mul_add(tap.im, by_imaginary.im));
        }
        *out += by_real + Complex32::new(-by_imaginary.im, by_imaginary.re);
    }
}

/// Filters by the taps' real and imaginary parts apart, from one load of the input. Returns the floats it covered.
#[inline(always)]
fn vector<S: Simd, const ROWS: usize>(simd: S, out: &mut [f32], input: &[f32], taps: &[Complex32]) -> usize {
    let width = S::f32s::LEN;
    let signs = S::f32s::from_fn(simd, |lane| if lane % 2 == 0 { -1.0 } else { 1.0 });
    for (index, out) in out.chunks_exact_mut(ROWS * width).enumerate() {
        let mut sums = [[S::f32s::splat(simd, 0.0); 2]; ROWS];
        for (lag, tap) in taps.iter().enumerate() {
            let values = &input[index * ROWS * width + 2 * lag..][..ROWS * width];
            for (row, [by_real, by_imaginary]) in sums.iter_mut().enumerate() {
                let x = S::f32s::from_slice(simd, &values[row * width..][..width]);
                *by_real = x.mul_add_precise(tap.re, *by_real);
                *by_imaginary = x.mul_add_precise(tap.im, *by_imaginary);
            }
        }
        for (out, [by_real, by_imaginary]) in out.chunks_exact_mut(width).zip(sums) {
            let pairs: S::u64s = by_imaginary.bitcast();
            let turned = ((pairs << 32) | (pairs >> 32)).bitcast::<S::f32s>() * signs;
            (S::f32s::from_slice(simd, out) + (by_real + turned)).store_slice(out);
        }
    }
    out.len() / (ROWS * width) * (ROWS * width)
}

/// A filter that runs on from one block to the next.
#[derive(Clone, Debug)]
pub struct Fir {
    /// From the oldest sample to the newest.
    taps: Vec<Complex32>,
    /// The samples that the filter still reaches back to.
    history: Vec<Complex32>,
}

impl Fir {
    /// `response` is the impulse response, and begins after `delay` samples.
    pub fn new(delay: usize, response: &[Complex32]) -> Self {
        Self {
            taps: response.iter().rev().copied().collect(),
            history: vec![Complex32::ZERO; delay + response.len() - 1],
        }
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
            let mut input = vec![Complex32::ZERO; length + 4];
            let mut taps = [Complex32::ZERO; 5];
            source.fill(&mut input, 1.0);
            source.fill(&mut taps, 1.0);
            let filtered = |path: Path| {
                let mut out = vec![Complex32::ONE; length];
                add_filtered_on(path, &mut out, &input, &taps);
                out
            };
            for (out, window) in filtered(None).iter().zip(input.windows(5)) {
                assert!((out - 1.0 - window.iter().zip(taps).map(|(x, tap)| x * tap).sum::<Complex32>()).norm() < 1e-5);
            }
            for (name, path) in simd::available() {
                assert!(filtered(path) == filtered(None), "{name}");
            }
        }
    }
}
