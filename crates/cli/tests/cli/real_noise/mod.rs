//! Ordinary inputs on which a plausible method gives a wrong figure. The right values are from a brute force in NumPy.

mod advice;
mod agreement_check;
mod bursts;
mod drift;
mod noise_floor;
mod occupancy;
mod passband;

use crate::harness::Bench;
use crate::replay::encoded;
use fdsense_dsp::{Band, Complex32, Gaussian, StreamKey};

/// The amplitude of noise at −40 dBFS.
const NOISE: f32 = 0.01;
/// With it, a seeded interval lacks its truth once in a thousand seeds.
const SURE: &str = "--confidence 0.999";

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
