//! The detectors beyond energy.

mod commands;
mod gains;
mod noise_diagnosis;
mod statistics;

use crate::harness::*;
use fdsense_dsp::{Complex32, Gaussian, StreamKey};

const WMBUS: &str = "rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8";
/// Windows of 400 samples.
const SHORT: &str = "--sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB";

fn white_noise(length: usize, amplitude: f32) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Gaussian::new(StreamKey::new(7, 0, 0)).fill(&mut samples, amplitude);
    samples
}

/// With `x.cf32`.
fn bench_with(samples: &[Complex32]) -> Bench {
    let bench = Bench::new();
    let bytes = samples.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(f32::to_le_bytes);
    bench.write("x.cf32", Vec::from_iter(bytes));
    bench
}

/// The error of a calibrated P_f or P_d has two parts, so this is about 3.5 standard errors.
fn tolerance(rate: f64, trials: f64) -> f64 {
    5.0 * (rate.max(0.2) * (1.0 - rate.min(0.8)) / trials).sqrt()
}
