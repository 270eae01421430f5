//! The canceller on SI that is generated here, independently of the emulator.

mod depth;
mod safety;

use fdsense_dsp::{Band, Canceller, CancellerConfig, Complex32, Fir, Gaussian, StreamKey, energy};
use std::ops::Range;

/// The noise has a power of 1, and SI of this amplitude lies 50 dB above it.
const LOUD: f32 = 316.0;
const LOOKAHEAD: usize = 256;
const DELAY: usize = 40;

fn white(length: usize, seed: u64) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Gaussian::new(StreamKey::new(seed, 0, 0)).fill(&mut samples, 1.0);
    samples
}

fn ofdm(length: usize, share: f64, seed: u64) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Band::ofdm(share, StreamKey::new(seed, 0, 1)).add(&mut samples, 1.0);
    samples
}

fn each(samples: &[Complex32], change: impl Fn(usize, Complex32) -> Complex32) -> Vec<Complex32> {
    samples.iter().enumerate().map(|(index, &sample)| change(index, sample)).collect()
}

fn sum(first: &[Complex32], second: &[Complex32]) -> Vec<Complex32> {
    each(first, |index, sample| sample + second[index])
}

/// The SI of `radiated`, through a channel of three paths.
fn self_interference(radiated: &[Complex32], delay: usize) -> Vec<Complex32> {
    let paths = [Complex32::new(0.8, 0.4), Complex32::new(-0.2, 0.35), Complex32::new(0.1, -0.1)];
    let mut si = vec![Complex32::ZERO; radiated.len()];
    Fir::new(delay, &paths.map(|path| path * LOUD)).add(&mut si, radiated);
    si
}

fn canceller(taps: usize, is_nonlinear: bool) -> Canceller {
    Canceller::new(CancellerConfig { taps, is_nonlinear, longest_delay: 1024, lookahead: LOOKAHEAD })
}

/// The residual. The last `LOOKAHEAD` samples are not processed, and are cut off.
fn cancelled(canceller: &mut Canceller, reference: &[Complex32], received: &[Complex32]) -> Vec<Complex32> {
    let (first, rest) = reference.split_at(LOOKAHEAD);
    let mut residual = received[..rest.len()].to_vec();
    canceller.look_ahead(first);
    for (reference, received) in rest.chunks(1024).zip(residual.chunks_mut(1024)) {
        canceller.process(reference, received);
    }
    residual
}

/// Relative to the actual noise samples that were added, so that their sampling error cancels.
fn decibels_over(noise: &[Complex32], residual: &[Complex32], range: Range<usize>) -> f64 {
    let range = range.start..range.end.min(residual.len());
    10.0 * (energy(&residual[range.clone()]) / energy(&noise[range])).log10()
}
