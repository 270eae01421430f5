//! Finding a known signal in received samples.

use crate::simd::{self, InstructionSet, LANES, dispatch, fold_to_four, swapped};
use crate::{BLOCK, Complex32, Complex64, energy, floats};
use fearless_simd::{f32x16, prelude::*};
use rustfft::FftPlanner;

/// Running sums in each lane, to hide the latency of the multiply-add.
const SUMS: usize = 4;

/// Σ a·conj(b), over the length of `a`.
pub fn dot(a: &[Complex32], b: &[Complex32]) -> Complex64 {
    dot_on(simd::path(), a, b)
}

fn dot_on(path: InstructionSet, a: &[Complex32], b: &[Complex32]) -> Complex64 {
    let of_block = |(a, b): (&[Complex32], &[Complex32])| {
        let (a_rows, _) = floats(a).as_chunks::<LANES>();
        let (b_rows, _) = floats(b).as_chunks::<LANES>();
        let lanes = match path {
            Some(level) => dispatch!(level, simd => vector(simd, a_rows, b_rows)),
            None => scalar(a_rows, b_rows),
        };
        let tail: Complex32 = a.iter().zip(b).skip(a_rows.len() * LANES / 2).map(|(a, b)| a * b.conj()).sum();
        folded(lanes) + Complex64::new(tail.re.into(), tail.im.into())
    };
    a.chunks(BLOCK).zip(b[..a.len()].chunks(BLOCK)).map(of_block).sum()
}

#[inline(always)]
pub(crate) fn folded([straight, crossed]: [[f32; LANES]; 2]) -> Complex64 {
    let straight = fold_to_four(straight);
    let crossed = fold_to_four(crossed);
    Complex64::new(straight.iter().sum(), (crossed[1] + crossed[3]) - (crossed[0] + crossed[2]))
}

/// Lane by lane, Σ a·b, and the same with b's I and Q exchanged.
#[inline(always)]
pub(crate) fn vector<S: Simd>(simd: S, a: &[[f32; LANES]], b: &[[f32; LANES]]) -> [[f32; LANES]; 2] {
    let mut sums = [[f32x16::splat(simd, 0.0); 2]; SUMS];
    let (a_rows, a_rest) = a.as_chunks::<SUMS>();
    let (b_rows, b_rest) = b.as_chunks::<SUMS>();
    for (a, b) in a_rows.iter().zip(b_rows) {
        add_row(simd, &mut sums, a, b);
    }
    add_row(simd, &mut sums, a_rest, b_rest);
    let straight = (sums[0][0] + sums[1][0]) + (sums[2][0] + sums[3][0]);
    let crossed = (sums[0][1] + sums[1][1]) + (sums[2][1] + sums[3][1]);
    [straight.to_array(), crossed.to_array()]
}

#[inline(always)]
fn add_row<S: Simd>(simd: S, sums: &mut [[f32x16<S>; 2]; SUMS], a: &[[f32; LANES]], b: &[[f32; LANES]]) {
    for (index, [straight, crossed]) in sums.iter_mut().enumerate() {
        if let Some(a) = a.get(index)
            && let Some(b) = b.get(index)
        {
            let a = f32x16::load_array_ref(simd, a);
            let b = f32x16::load_array_ref(simd, b);
            *straight = a.mul_add_precise(b, *straight);
            *crossed = a.mul_add_precise(swapped(b), *crossed);
        }
    }
}

fn scalar(a: &[[f32; LANES]], b: &[[f32; LANES]]) -> [[f32; LANES]; 2] {
    let of_lane = |lane: usize, exchange: usize| {
        let mut sums = [0.0; SUMS];
        for (index, (a, b)) in a.iter().zip(b).enumerate() {
            sums[index % SUMS] = a[lane].mul_add(b[lane ^ exchange], sums[index % SUMS]);
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    };
    [0, 1].map(|exchange| std::array::from_fn(|lane| of_lane(lane, exchange)))
}

/// The position of a block of received samples in a known signal.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// The index in the known signal of the block's first sample.
    pub position: usize,
    /// The fraction of the block's power that this alignment explains.
    pub share: f64,
    /// The power gain from the known signal to the block, at this alignment.
    pub gain: f64,
}

/// Searches `positions` alignments. `known(first, out)` writes the known signal from `first` on.
///
/// Returns `None` unless the best alignment is far above what noise alone gives.
pub fn locate(
    received: &[Complex32],
    positions: usize,
    mut known: impl FnMut(usize, &mut [Complex32]),
) -> Option<Match> {
    let length = (4 * received.len()).next_power_of_two();
    let mut planner = FftPlanner::new();
    let forward = planner.plan_fft_forward(length);
    let inverse = planner.plan_fft_inverse(length);
    let mut pattern = received.to_vec();
    pattern.resize(length, Complex32::ZERO);
    forward.process(&mut pattern);

    let mut frame = vec![Complex32::ZERO; length];
    let hop = length - received.len();
    let mut position = 0;
    let mut strongest = 0.0;
    for first in (0..positions).step_by(hop) {
        known(first, &mut frame);
        forward.process(&mut frame);
        for (bin, pattern) in frame.iter_mut().zip(&pattern) {
            *bin *= pattern.conj() / length as f32;
        }
        inverse.process(&mut frame);
        for (lag, value) in frame.iter().take(hop.min(positions - first)).enumerate() {
            if value.norm_sqr() > strongest {
                position = first + lag;
                strongest = value.norm_sqr();
            }
        }
    }
    let aligned = &mut frame[..received.len()];
    known(position, aligned);
    let share = dot(received, aligned).norm_sqr() / (energy(received) * energy(aligned));
    // For noise alone, share·length is exponential with mean 1 at each alignment.
    (share * received.len() as f64 > (positions as f64).ln() + 25.0).then_some(Match {
        position,
        share,
        gain: share * energy(received) / energy(aligned),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    fn noise(signal: u64, length: usize) -> Vec<Complex32> {
        let mut samples = vec![Complex32::ZERO; length];
        Gaussian::new(StreamKey::new(1, 0, signal)).fill(&mut samples, 1.0);
        samples
    }

    #[test]
    fn every_path_gives_the_reference_bits_and_the_plain_sum() {
        for length in simd::AWKWARD_LENGTHS {
            let a = noise(0, length);
            let b = noise(1, length);
            let plain = a.iter().zip(&b).map(|(a, b)| a * b.conj()).sum::<Complex32>();
            let reference = dot_on(None, &a, &b);
            assert!((Complex64::new(plain.re.into(), plain.im.into()) - reference).norm() < 1e-3);
            simd::available()
                .into_iter()
                .for_each(|(name, path)| assert_eq!(dot_on(path, &a, &b), reference, "{name}"));
        }
    }

    #[test]
    fn a_weak_copy_is_found_and_noise_is_not() {
        let known = noise(0, 100_000);
        let mut received = noise(1, 4096);
        let search = |received: &[Complex32]| {
            locate(received, 50_000, |first, out| out.copy_from_slice(&known[first..][..out.len()]))
        };
        assert!(search(&received).is_none());
        crate::add_scaled(&mut received, &known[31_337..][..4096], 0.2);
        assert_eq!(search(&received).unwrap().position, 31_337);
    }
}
