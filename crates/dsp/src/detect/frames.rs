//! Statistics of a window's spectrum. A long window is taken frame by frame.

use super::scratch::Scratch;
use crate::simd::{self, InstructionSet, LANES, multiversion};
use crate::{Complex32, floats, floats_mut};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// A window up to this length is one frame, and a longer one has frames of `USUAL_FRAME`.
const LONGEST_FRAME: u64 = 2048;
const USUAL_FRAME: usize = 1024;
/// The H0 spectrum is smoothed over this many bins on each side.
const SMOOTHING: usize = 2;

pub fn frame_length(window: u64) -> usize {
    if window <= LONGEST_FRAME { window as usize } else { USUAL_FRAME }
}

/// A bin's frequency as a fraction of the sample rate, from −0.5 up to 0.5. Bin 0 is at 0 Hz.
pub fn frequency_of(bin: usize, bins: usize) -> f64 {
    (bin as f64 / bins as f64 + 0.5).fract() - 0.5
}

#[derive(Clone)]
struct FramedFft {
    forward: Arc<dyn Fft<f32>>,
    open: Vec<Complex32>,
    scratch: Scratch<Complex32>,
}

impl FramedFft {
    fn new(length: usize) -> Self {
        Self { forward: FftPlanner::new().plan_fft_forward(length), open: Vec::new(), scratch: Scratch::default() }
    }

    /// Gives `each` the transform of every frame that `samples` complete, and how many samples it holds.
    fn take(&mut self, mut samples: &[Complex32], mut each: impl FnMut(&mut [Complex32], usize)) {
        while !samples.is_empty() {
            let (part, rest) = samples.split_at(samples.len().min(self.forward.len() - self.open.len()));
            self.open.extend_from_slice(part);
            samples = rest;
            if self.open.len() == self.forward.len() {
                self.finish(&mut each);
            }
        }
    }

    /// The last frame is filled with zeros.
    fn finish(&mut self, each: impl FnOnce(&mut [Complex32], usize)) {
        let count = self.open.len();
        if count > 0 {
            self.open.resize(self.forward.len(), Complex32::ZERO);
            self.scratch.0.resize(self.forward.get_inplace_scratch_len(), Complex32::ZERO);
            self.forward.process_with_scratch(&mut self.open, &mut self.scratch.0);
            each(&mut self.open, count);
            self.open.clear();
        }
    }
}

/// The mean periodogram of H0 windows, which hold no PU.
#[derive(Clone)]
pub struct H0Spectrum {
    frames: FramedFft,
    kept: PeriodogramSum,
    /// Those of the current window, which may yet be discarded.
    open: PeriodogramSum,
}

#[derive(Clone)]
struct PeriodogramSum {
    sums: Vec<f64>,
    count: u64,
}

impl H0Spectrum {
    pub fn new(bins: usize) -> Self {
        let none = PeriodogramSum { sums: vec![0.0; bins], count: 0 };
        Self { frames: FramedFft::new(bins), kept: none.clone(), open: none }
    }

    pub fn begin(&mut self) {
        self.frames.open.clear();
        self.open.sums.fill(0.0);
        self.open.count = 0;
    }

    pub fn take(&mut self, samples: &[Complex32]) {
        self.frames.take(samples, |bins, _| {
            self.open.count += 1;
            for (sum, bin) in self.open.sums.iter_mut().zip(bins) {
                *sum += f64::from(bin.norm_sqr());
            }
        });
    }

    /// Adds the current window's complete frames to the mean.
    pub fn keep(&mut self) {
        self.kept.count += self.open.count;
        for (kept, open) in self.kept.sums.iter_mut().zip(&self.open.sums) {
            *kept += open;
        }
    }

    /// The smoothed power spectrum, which is positive. White noise gives its own power in every bin.
    pub fn density(&self) -> Vec<f64> {
        let PeriodogramSum { sums, count } = &self.kept;
        let bins = sums.len();
        let scale = 1.0 / ((2 * SMOOTHING + 1) as f64 * bins as f64 * *count as f64);
        let least = (1e-9 * scale * sums.iter().sum::<f64>() / bins as f64).max(1e-30);
        let around = |bin: usize| {
            (0..=2 * SMOOTHING).map(|step| sums[(bin + SMOOTHING * bins + step - SMOOTHING) % bins]).sum::<f64>()
        };
        (0..bins).map(|bin| (scale * around(bin)).max(least)).collect()
    }
}

/// Each value twice, for a bin's I and Q.
fn doubled(values: impl Iterator<Item = f64>) -> Arc<[f32]> {
    values.flat_map(|value| [value as f32; 2]).collect()
}

/// The Eckart filter, of power response H/S². It is optimal for a weak Gaussian PU of spectrum H in noise of spectrum
/// S.
#[derive(Clone)]
pub struct EckartFilter {
    frames: FramedFft,
    inverse: Arc<dyn Fft<f32>>,
    gains: Arc<[f32]>,
    scratch: Scratch<Complex32>,
}

impl EckartFilter {
    /// The filter is scaled to preserve the PU's power.
    pub fn new(noise: &[f64], primary: &[f64]) -> Self {
        let bins = noise.len();
        let weights = Vec::from_iter(primary.iter().zip(noise).map(|(primary, noise)| primary / (noise * noise)));
        let passed = weights.iter().zip(primary).map(|(weight, primary)| weight * primary).sum::<f64>()
            / primary.iter().sum::<f64>();
        Self {
            frames: FramedFft::new(bins),
            inverse: FftPlanner::new().plan_fft_inverse(bins),
            gains: doubled(weights.iter().map(|weight| (weight / passed).sqrt() / bins as f64)),
            scratch: Scratch::default(),
        }
    }

    pub fn begin(&mut self) {
        self.frames.open.clear();
    }

    /// With no `samples`, it finishes the window.
    pub fn take(&mut self, samples: Option<&[Complex32]>, mut out: impl FnMut(&[Complex32])) {
        self.scratch.0.resize(self.inverse.get_inplace_scratch_len(), Complex32::ZERO);
        let filter = |bins: &mut [Complex32], count: usize| {
            multiversion!(scale(floats_mut(bins), &self.gains));
            self.inverse.process_with_scratch(bins, &mut self.scratch.0);
            out(&bins[..count]);
        };
        match samples {
            Some(samples) => self.frames.take(samples, filter),
            None => self.frames.finish(filter),
        }
    }
}

#[inline(always)]
fn scale(values: &mut [f32], gains: &[f32]) {
    for (value, gain) in values.iter_mut().zip(gains) {
        *value *= gain;
    }
}

/// The whitened power in the PU's bins, divided by that in the bins outside its band.
#[derive(Clone)]
pub struct BandRatio {
    frames: FramedFft,
    /// For the PU's bins, and for the others.
    weights: [Arc<[f32]>; 2],
    sums: [f64; 2],
}

impl BandRatio {
    /// A bin that is neither `inside` nor `outside` is left out.
    pub fn new(noise: &[f64], inside: &[bool], outside: &[bool]) -> Self {
        let weights = |chosen: &[bool]| {
            let count = chosen.iter().filter(|&&is_chosen| is_chosen).count() as f64;
            doubled(chosen.iter().zip(noise).map(|(&is_chosen, noise)| f64::from(is_chosen) / (count * noise)))
        };
        Self { frames: FramedFft::new(noise.len()), weights: [weights(inside), weights(outside)], sums: [0.0; 2] }
    }

    pub fn begin(&mut self) {
        self.frames.open.clear();
        self.sums = [0.0; 2];
    }

    pub fn take(&mut self, samples: &[Complex32]) {
        self.frames.take(samples, |bins, _| add_weighted(&mut self.sums, bins, &self.weights));
    }

    pub fn finish(&mut self) -> f64 {
        self.frames.finish(|bins, _| add_weighted(&mut self.sums, bins, &self.weights));
        self.sums[0] / self.sums[1].max(f64::MIN_POSITIVE)
    }
}

fn add_weighted(sums: &mut [f64; 2], bins: &[Complex32], weights: &[Arc<[f32]>; 2]) {
    for (sum, weights) in sums.iter_mut().zip(weights) {
        *sum += weighted_energy_on(simd::path(), floats(bins), weights);
    }
}

fn weighted_energy_on(path: InstructionSet, values: &[f32], weights: &[f32]) -> f64 {
    multiversion!(path => weighted_energy(values, weights))
}

#[inline(always)]
fn weighted_energy(values: &[f32], weights: &[f32]) -> f64 {
    let (rows, rest) = values.as_chunks::<{ 2 * LANES }>();
    let (weight_rows, weights_of_rest) = weights.as_chunks::<{ 2 * LANES }>();
    let mut sums = [0.0; 2 * LANES];
    for (row, weights) in rows.iter().zip(weight_rows) {
        for ((sum, value), weight) in sums.iter_mut().zip(row).zip(weights) {
            *sum += value * value * weight;
        }
    }
    let of_rest = rest.iter().zip(weights_of_rest).map(|(value, weight)| value * value * weight);
    f64::from(sums.into_iter().chain(of_rest).sum::<f32>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{StreamKey, Uniform};

    #[test]
    fn every_path_gives_the_reference_bits() {
        let mut random = Uniform::new(StreamKey::new(1, 0, 0));
        for length in simd::AWKWARD_LENGTHS {
            let [values, weights] = [(); 2].map(|()| Vec::from_iter((0..length).map(|_| random.draw() as f32)));
            let exact: f64 =
                values.iter().zip(&weights).map(|(&value, &weight)| f64::from(value * value * weight)).sum();
            let reference = weighted_energy_on(None, &values, &weights);
            assert!((reference - exact).abs() <= 1e-6 * exact);
            for (name, path) in simd::available() {
                assert_eq!(weighted_energy_on(path, &values, &weights), reference, "{name}");
                let mut scaled = values.clone();
                multiversion!(path => scale(&mut scaled, &weights));
                assert!(
                    scaled
                        .iter()
                        .zip(values.iter().zip(&weights))
                        .all(|(scaled, (value, weight))| *scaled == value * weight)
                );
            }
        }
    }
}
