//! Designs an FIR filter from its power response, by the window method.

use crate::{Complex32, Complex64};
use std::f64::consts::{PI, TAU};

/// The half-lengths to try, shortest first: a smooth response needs few taps, which is faster.
const REACHES: [i32; 3] = [7, 15, 31];
const LONGEST_REACH: i32 = 63;
/// The allowed error of the power gain: about half a dB.
const TOLERANCE: f64 = 1.12;

/// The half-length and Kaiser's β of each design that is tried for a signal that must stay under the noise's spectrum.
/// A small β resolves a notch, and a large one reaches a deep stopband.
const KAISER_DESIGNS: [(i32, f64); 5] = [(63, 4.0), (127, 0.0), (127, 3.0), (127, 6.0), (127, 15.0)];
/// Such a design may exceed a gain by this factor.
const MOST_EXCESS: f64 = 2.0;
/// A spectrum's own leakage hides how far a gain lies below `DEEP_STOPBAND`, so it is taken to be `NO_GAIN`.
const DEEP_STOPBAND: f32 = 1e-4;
const NO_GAIN: f32 = 1e-14;
/// A fall by this factor from one bin to the next is an edge that the spectrum does not resolve. It may really lie up
/// to `BLUR` bins nearer the passband.
const UNRESOLVED_FALL: f32 = 12.0;
const BLUR: usize = 2;
/// In bins.
const WIDEST_NOTCH: usize = 8;
/// The passband is narrowed by at most so many bins, to make room for the design's transition band.
const MOST_NARROWING: usize = 6;

/// The impulse response with these power `gains`, which run from −f_s/2 upwards. It keeps the power of white noise.
pub fn response_with(gains: &[f32]) -> Vec<Complex32> {
    at_unit_energy(&short_design(gains).unwrap_or_else(|| windowed(gains, LONGEST_REACH, hann)))
}

/// The same, but nowhere far above `gains`, even if that narrows the passband a little. A detector would find a signal
/// far too easily at any frequency where it exceeds the noise. The length is odd, and the middle tap has no delay.
pub fn response_within(gains: &[f32]) -> Vec<Complex32> {
    if let Some(taps) = short_design(gains) {
        return at_unit_energy(&taps);
    }
    let ceiling = ceiling_of(gains);
    let (mut wanted, mut taps) = (ceiling.clone(), Vec::new());
    let sharpest = KAISER_DESIGNS[KAISER_DESIGNS.len() - 1];
    let attempts = KAISER_DESIGNS.map(|design| (design, 0)).into_iter();
    let mut too_high: Vec<usize> = Vec::new();
    for ((reach, beta), narrowing) in attempts.chain((1..=MOST_NARROWING).map(|bins| (sharpest, bins))) {
        too_high.iter().for_each(|&bin| lower_around(&mut wanted, bin, narrowing, ceiling[bin]));
        taps = windowed(&wanted, reach, |place| kaiser(place, beta));
        too_high = bins_over(&taps, &ceiling);
        if too_high.is_empty() {
            break;
        }
    }
    at_unit_energy(&taps)
}

fn short_design(gains: &[f32]) -> Option<Vec<Complex64>> {
    let follows = |taps: &Vec<Complex64>| {
        let ratio = |(bin, &wanted): (usize, &f32)| gain_of(taps, bin as f64, gains.len()) / f64::from(wanted);
        gains.iter().enumerate().map(ratio).all(|ratio| (1.0 / TOLERANCE..TOLERANCE).contains(&ratio))
    };
    REACHES.into_iter().map(|reach| windowed(gains, reach, hann)).find(follows)
}

/// The least that the true gains may be, where a spectrum shows these.
fn ceiling_of(gains: &[f32]) -> Vec<f32> {
    let bins = gains.len();
    let known = |gain: f32| if gain < DEEP_STOPBAND { NO_GAIN } else { gain };
    let mut ceiling = Vec::from_iter(gains.iter().copied().map(known));
    for (bin, &gain) in gains.iter().enumerate() {
        // A notch is as steep, but its far side rises again.
        let is_edge = |step: usize| {
            let beyond = gains[(bin + WIDEST_NOTCH * (bins - step)) % bins];
            gains[(bin + step) % bins] > UNRESOLVED_FALL * gain.max(beyond)
        };
        if is_edge(1) || is_edge(bins - 1) {
            lower_around(&mut ceiling, bin, BLUR, known(gain));
        }
    }
    ceiling
}

fn lower_around(gains: &mut [f32], bin: usize, reach: usize, most: f32) {
    let bins = gains.len();
    for near in bin + reach * (bins - 1)..=bin + reach * (bins + 1) {
        gains[near % bins] = gains[near % bins].min(most);
    }
}

/// Those at which the response exceeds `ceiling`, there or half-way to the next bin.
fn bins_over(taps: &[Complex64], ceiling: &[f32]) -> Vec<usize> {
    let bins = ceiling.len();
    let exceeds = |place: f64, most: f32| gain_of(taps, place, bins) > MOST_EXCESS * f64::from(most);
    let is_over = |&bin: &usize| {
        exceeds(bin as f64, ceiling[bin]) || exceeds(bin as f64 + 0.5, ceiling[bin].max(ceiling[(bin + 1) % bins]))
    };
    (0..bins).filter(is_over).collect()
}

/// `place` runs from −1 to 1.
fn hann(place: f64) -> f64 {
    (PI * place / 2.0).cos().powi(2)
}

fn kaiser(place: f64, beta: f64) -> f64 {
    let bessel_i0 = |x: f64| (1..=40).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    bessel_i0(beta * (1.0 - place * place).sqrt()) / bessel_i0(beta)
}

/// Σ terms[k]·step^k.
fn polynomial(terms: impl DoubleEndedIterator<Item = Complex64>, step: Complex64) -> Complex64 {
    terms.rev().fold(Complex64::ZERO, |sum, term| sum * step + term)
}

fn windowed(gains: &[f32], reach: i32, window: impl Fn(f64) -> f64) -> Vec<Complex64> {
    let bins = gains.len() as f64;
    let tap = |lag: f64| {
        let amplitudes = gains.iter().map(|gain| f64::from(gain.sqrt()).into());
        let ideal = polynomial(amplitudes, Complex64::cis(TAU * lag / bins)) * Complex64::cis(-PI * lag) / bins;
        ideal * window(lag / f64::from(reach + 1))
    };
    (-reach..=reach).map(f64::from).map(tap).collect()
}

/// The power gain at `place`, which counts `bins` from −f_s/2.
fn gain_of(taps: &[Complex64], place: f64, bins: usize) -> f64 {
    polynomial(taps.iter().copied(), Complex64::cis(-TAU * (place / bins as f64 - 0.5))).norm_sqr()
}

fn at_unit_energy(taps: &[Complex64]) -> Vec<Complex32> {
    let size = taps.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    taps.iter().map(|tap| Complex32::new((tap.re / size) as f32, (tap.im / size) as f32)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_response_within_a_brick_wall_is_silent_outside_it_and_fills_most_of_it() {
        let gains = Vec::from_iter((0..256).map(|bin| if (78..=178).contains(&bin) { 1.0 } else { 1e-8 }));
        let taps =
            Vec::from_iter(response_within(&gains).iter().map(|tap| Complex64::new(tap.re.into(), tap.im.into())));
        let gain = |bin: usize| gain_of(&taps, bin as f64, 256) / gain_of(&taps, 128.0, 256);
        assert!((0..78).chain(179..256).all(|bin| gain(bin) < 1e-13));
        assert!((92..=164).all(|bin| (gain(bin) - 1.0).abs() < 0.1));
    }
}
