//! Likelihood ratios for a PU that comes on at an unknown time and stays on.

use super::powers::BlockPowers;
use super::scratch::Scratch;
use crate::Complex32;
use crate::simd::{self, InstructionSet, LANES, multiversion};

/// The log-likelihood ratio of a block of samples, H1 (PU on) against H0 (PU off).
#[derive(Clone, Copy, Debug)]
pub struct LogLikelihoodRatio {
    slope: f64,
    offset: f64,
}

impl LogLikelihoodRatio {
    /// `noise_plus_si` is the power of noise plus SI, `snr` the PU's power relative to it, and `share` the fraction of
    /// samples that are independent.
    pub fn new(noise_plus_si: f64, snr: f64, share: f64) -> Self {
        Self { slope: share * snr / (1.0 + snr) / noise_plus_si, offset: share * libm::log1p(snr) }
    }

    /// The ratio for `length` samples of this mean `power`.
    #[inline(always)]
    pub fn of(self, power: f32, length: usize) -> f64 {
        length as f64 * (f64::from(power) * self.slope - self.offset)
    }
}

/// Page's CUSUM: the largest log-likelihood ratio of any run of blocks that ends now, or 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cusum(pub f64);

impl Cusum {
    #[inline]
    pub fn add(&mut self, log_ratio: f64) -> f64 {
        self.0 = (self.0 + log_ratio).max(0.0);
        self.0
    }
}

/// The Neyman–Pearson test: the logarithm of the likelihood ratio, averaged over all arrival times.
#[derive(Clone, Debug)]
pub struct ArrivalTest {
    ratio: LogLikelihoodRatio,
    runs: BlockPowers,
    arrival_times: u64,
    /// The sum of the ratios so far is `scaled_sum` times e to the `exponent`.
    exponent: f64,
    scaled_sum: f64,
    powers: Scratch<f32>,
    tails: Scratch<f64>,
}

impl ArrivalTest {
    /// The PU may come at the start of each run of `run_length` samples, which must be a multiple of 4.
    pub fn new(ratio: LogLikelihoodRatio, run_length: usize) -> Self {
        let runs = BlockPowers::new(run_length);
        Self {
            ratio,
            runs,
            arrival_times: 0,
            exponent: 0.0,
            scaled_sum: 0.0,
            powers: Scratch::default(),
            tails: Scratch::default(),
        }
    }

    pub fn begin(&mut self) {
        self.runs.take_open();
        self.arrival_times = 0;
        self.exponent = f64::NEG_INFINITY;
        self.scaled_sum = 0.0;
    }

    pub fn take(&mut self, samples: &[Complex32]) {
        self.powers.0.clear();
        self.runs.push(samples, &mut self.powers.0);
        self.add_powers(simd::path(), self.runs.length());
    }

    pub fn finish(&mut self) -> f64 {
        if let Some((power, length)) = self.runs.take_open() {
            self.powers.0.clear();
            self.powers.0.push(power);
            self.add_powers(simd::path(), length);
        }
        self.exponent + libm::log(self.scaled_sum / self.arrival_times as f64)
    }

    /// Each earlier arrival time gains the ratio of all these runs. Each run adds an arrival time, with the ratio of
    /// the runs from it on.
    fn add_powers(&mut self, path: InstructionSet, length: usize) {
        let Scratch(powers) = &mut self.powers;
        if powers.is_empty() {
            return;
        }
        let mut tail = 0.0;
        let mut largest = f64::NEG_INFINITY;
        self.tails.0.resize(powers.len(), 0.0);
        for (kept, &power) in self.tails.0.iter_mut().zip(powers.iter()).rev() {
            tail += self.ratio.of(power, length);
            *kept = tail;
            largest = if tail > largest { tail } else { largest };
        }
        let earlier = self.exponent + tail;
        self.exponent = earlier.max(largest);
        self.arrival_times += powers.len() as u64;
        let new = multiversion!(path => sum_of_exponentials(&self.tails.0, self.exponent, powers));
        self.scaled_sum = self.scaled_sum * libm::exp(earlier - self.exponent) + new;
    }
}

/// Σ exp(tail − `largest`), with `room` for its terms.
#[inline(always)]
fn sum_of_exponentials(tails: &[f64], largest: f64, room: &mut [f32]) -> f64 {
    for (term, tail) in room.iter_mut().zip(tails) {
        *term = exp_of_negative((tail - largest) as f32);
    }
    let mut sums = [0.0; LANES];
    let (rows, rest) = room.as_chunks::<LANES>();
    for row in rows {
        for (sum, term) in sums.iter_mut().zip(row) {
            *sum += term;
        }
    }
    f64::from(sums.iter().chain(rest).sum::<f32>())
}

/// To a few parts in 10⁷, down to e⁻⁸⁰.
#[inline(always)]
fn exp_of_negative(exponent: f32) -> f32 {
    /// Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let exponent = if exponent > -80.0 { exponent } else { -80.0 };
    let rounded = exponent * std::f32::consts::LOG2_E + ROUNDER;
    let rest = exponent - (rounded - ROUNDER) * std::f32::consts::LN_2;
    let series =
        [120.0, 24.0, 6.0, 2.0, 1.0, 1.0].iter().fold(1.0 / 720.0, |higher, factorial| higher * rest + 1.0 / factorial);
    f32::from_bits(f32::to_bits(series).wrapping_add(rounded.to_bits() << 23))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Uniform;

    #[test]
    fn every_path_gives_the_reference_bits_and_the_true_sum() {
        let mut random = Uniform::new(crate::StreamKey::new(1, 0, 0));
        for length in simd::AWKWARD_LENGTHS {
            let tails = Vec::from_iter((0..length).map(|_| 5.0 - 100.0 * random.draw().powi(4)));
            let sum_on =
                |path: InstructionSet| multiversion!(path => sum_of_exponentials(&tails, 5.0, &mut vec![0.0; length]));
            let exact: f64 = tails.iter().map(|tail| (tail - 5.0).exp()).sum();
            assert!((sum_on(None) - exact).abs() <= 2e-6 * exact + 1e-30, "{length}");
            for (name, path) in simd::available() {
                assert_eq!(sum_on(path), sum_on(None), "{name}");
            }
        }
    }
}
