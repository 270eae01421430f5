//! The energy detector's sum.

use crate::simd::{self, InstructionSet, LANES, dispatch, fold_to_four, pattern};
use crate::{BLOCK, Complex32, floats};
use fearless_simd::{f32x16, prelude::*};

/// Four running sums in each lane hide the latency of the multiply-add.
const SUMS: usize = 4;

/// Σ|y|². No `f32` sum holds more than 32 terms before it moves into an `f64`, so long windows lose nothing.
#[inline]
pub fn energy(samples: &[Complex32]) -> f64 {
    energy_about(samples, Complex32::ZERO)
}

/// Σ|y − `dc`|².
pub fn energy_about(samples: &[Complex32], dc: Complex32) -> f64 {
    energy_on(simd::path(), samples, dc)
}

fn energy_on(path: InstructionSet, samples: &[Complex32], dc: Complex32) -> f64 {
    let of_block = |block: &[Complex32]| {
        let (vectors, _) = floats(block).as_chunks::<LANES>();
        let tail: f32 = block[vectors.len() * LANES / 2..].iter().map(|sample| (sample - dc).norm_sqr()).sum();
        f64::from(tail)
            + match path {
                Some(level) => dispatch!(level, simd => vector(simd, vectors, dc)),
                None => scalar(vectors, dc),
            }
    };
    samples.chunks(BLOCK).map(of_block).sum()
}

#[inline(always)]
pub(crate) fn vector<S: Simd>(simd: S, vectors: &[[f32; LANES]], dc: Complex32) -> f64 {
    let (rows, last) = vectors.as_chunks::<SUMS>();
    let mut sums = [f32x16::splat(simd, 0.0); SUMS];
    let offset = f32x16::load_array(simd, pattern(dc));
    for row in rows {
        add_row(simd, &mut sums, row, offset);
    }
    add_row(simd, &mut sums, last, offset);
    add_lanes(((sums[0] + sums[1]) + (sums[2] + sums[3])).to_array())
}

#[inline(always)]
fn add_row<S: Simd>(simd: S, sums: &mut [f32x16<S>; SUMS], row: &[[f32; LANES]], offset: f32x16<S>) {
    for (index, sum) in sums.iter_mut().enumerate() {
        if let Some(lanes) = row.get(index) {
            let value = f32x16::load_array_ref(simd, lanes) - offset;
            *sum = value.mul_add_precise(value, *sum);
        }
    }
}

fn scalar(vectors: &[[f32; LANES]], dc: Complex32) -> f64 {
    let mut sums = [[0.0; LANES]; SUMS];
    for (index, lanes) in vectors.iter().enumerate() {
        for ((sum, value), offset) in sums[index % SUMS].iter_mut().zip(lanes).zip(pattern(dc)) {
            *sum = (value - offset).mul_add(value - offset, *sum);
        }
    }
    add_lanes(std::array::from_fn(|lane| (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane])))
}

#[inline(always)]
fn add_lanes(lanes: [f32; LANES]) -> f64 {
    let quarters = fold_to_four(lanes);
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    #[test]
    fn every_path_gives_the_reference_bits_and_the_double_precision_sum() {
        for length in simd::AWKWARD_LENGTHS.into_iter().chain([10_000_000]) {
            let mut samples = vec![Complex32::ZERO; length];
            Gaussian::new(StreamKey::new(1, 0, 0)).fill(&mut samples, 3.0);
            let exact: f64 = floats(&samples).iter().map(|&v| f64::from(v).powi(2)).sum();
            let reference = energy_on(None, &samples, Complex32::ZERO);
            assert!((reference - exact).abs() <= exact * if length > 5000 { 1e-8 } else { 2e-7 }, "{length}");
            for (name, path) in simd::available() {
                let dc = Complex32::new(0.5, -2.0);
                assert_eq!(energy_on(path, &samples, dc), energy_on(None, &samples, dc), "{name} at {length}");
            }
        }
    }
}
