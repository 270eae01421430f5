//! Ordinary inputs on which a plausible method gives a wrong figure. The right values are from a brute force in NumPy.

mod advice;
mod agreement_check;
mod antenna;
mod bursts;
mod busy_channel;
mod drift;
mod noise_floor;
mod occupancy;
mod passband;
mod real_si;
mod references;
mod seam;
mod verdicts;

use crate::harness::Bench;
use crate::replay::encoded;
use fdsense_dsp::{Band, Complex32, Fir, Gaussian, StreamKey, add_scaled, energy, shift_frequency};

/// The amplitude of noise at −40 dBFS.
const NOISE: f32 = 0.01;
/// With it, a seeded interval lacks its truth once in a thousand seeds.
const SURE: &str = "--confidence 0.999";

/// A short window, and no SI.
const SILENT_SU: &str = "--sensing-time 0.4ms --sensing-power off";

fn amplitude(decibels: f32) -> f32 {
    10f32.powf(decibels / 20.0)
}

/// The sum of these signals, each with a gain in dB.
fn mixed(signals: &[(&[Complex32], f32)]) -> Vec<Complex32> {
    let mut sum = vec![Complex32::ZERO; signals[0].0.len()];
    signals.iter().for_each(|(signal, gain)| add_scaled(&mut sum, signal, amplitude(*gain)));
    sum
}

/// `samples`, wherever `is_on` holds for their index.
fn switched(samples: Vec<Complex32>, is_on: impl Fn(usize) -> bool) -> Vec<Complex32> {
    samples.into_iter().enumerate().map(|(index, sample)| sample * f32::from(is_on(index))).collect()
}

fn shifted(mut samples: Vec<Complex32>, frequency: f64) -> Vec<Complex32> {
    shift_frequency(&mut samples, 0, frequency);
    samples
}

fn tone(length: usize, frequency: f64) -> Vec<Complex32> {
    shifted(vec![Complex32::ONE; length], frequency)
}

/// White `samples` keep their power.
fn behind(response: &[f32], samples: &[Complex32]) -> Vec<Complex32> {
    let response = Vec::from_iter(response.iter().map(Complex32::from));
    let mut filtered = vec![Complex32::ZERO; samples.len()];
    Fir::new(0, &mixed(&[(&response, -10.0 * energy(&response).log10() as f32)])).add(&mut filtered, samples);
    filtered
}

fn white(length: usize, seed: u64) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Gaussian::new(StreamKey::new(seed, 0, 98)).fill(&mut samples, 1.0);
    samples
}

/// Noise at −40 dBFS, with so many dB added at each index.
fn noise_at(length: usize, decibels: impl Fn(usize) -> f32) -> Vec<Complex32> {
    let scaled = |(index, sample): (usize, Complex32)| sample * NOISE * 10f32.powf(decibels(index) / 20.0);
    white(length, 1).into_iter().enumerate().map(scaled).collect()
}

/// Noise at −40 dBFS, in `share` of the band.
fn band_limited(length: usize, share: f64) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Band::noise(share, StreamKey::new(1, 0, 97)).add(&mut samples, NOISE);
    samples
}

/// A folder in which `samples` are the capture `x_1Msps.cf32`.
fn with_capture(samples: &[Complex32]) -> Bench {
    let bench = Bench::new();
    bench.write("x_1Msps.cf32", encoded(samples, "cf32"));
    bench
}

fn in_one_line(text: String) -> String {
    text.replace('\n', " ")
}
