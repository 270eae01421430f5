//! Carrier frequency offsets: estimating one from a tone, and applying one.

use crate::{Complex32, Complex64, Spectrum};
use std::f64::consts::TAU;

/// The detection threshold. For noise alone, a bin's power over the noise power is exponential with mean 1.
const THRESHOLD: f64 = 40.0;
/// A Hann window spreads a tone over this many bins on each side.
const SKIRT: usize = 2;

/// The frequency, as a fraction of the sample rate, of the clearest tone that is in `with` and not in `without`.
pub fn find_new_tone(without: &[Complex32], with: &[Complex32]) -> Option<f64> {
    let bins = with.len().min(without.len());
    let density = |samples: &[Complex32]| {
        let mut spectrum = Spectrum::new(bins);
        spectrum.add(&samples[..bins], Complex32::ZERO);
        spectrum.density()
    };
    let before = density(without);
    let after = density(with);

    let mut sorted = before.clone();
    let median = *sorted.select_nth_unstable_by(bins / 2, f64::total_cmp).1;
    let noise = median / std::f64::consts::LN_2;
    let prominence = |bin: usize| {
        let already_there = before[bin - SKIRT..=bin + SKIRT].iter().copied().fold(0.0, f64::max);
        after[bin] / noise.max(already_there / 4.0)
    };
    let is_peak = |&bin: &usize| after[bin] >= after[bin - 1].max(after[bin + 1]) && prominence(bin) > THRESHOLD;
    let peak = (SKIRT..bins - SKIRT).filter(is_peak).max_by(|&a, &b| after[a].total_cmp(&after[b]))?;

    // For a Hann window, this gives a tone's place between the bins exactly.
    let [below, at, above] = [peak - 1, peak, peak + 1].map(|bin| after[bin].sqrt());
    let between = 2.0 * (above - below) / (below + 2.0 * at + above);
    Some((peak as f64 + between) / bins as f64 - 0.5)
}

/// Shifts `samples` up in frequency by `offset`, a fraction of the sample rate. `first` is the index of the first.
pub fn shift_frequency(samples: &mut [Complex32], first: i64, offset: f64) {
    let step = Complex64::cis(TAU * offset);
    let mut phase = Complex64::cis(TAU * (offset * first as f64).fract());
    for sample in samples {
        *sample *= Complex32::new(phase.re as f32, phase.im as f32);
        phase *= step;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    const LENGTH: usize = 1 << 14;

    fn noise_with_tones(signal: u64, tones: &[(f64, f32)]) -> Vec<Complex32> {
        let mut samples = vec![Complex32::ZERO; LENGTH];
        Gaussian::new(StreamKey::new(1, 0, signal)).fill(&mut samples, 1.0);
        for &(frequency, amplitude) in tones {
            let mut tone = vec![Complex32::ONE; LENGTH];
            shift_frequency(&mut tone, 0, frequency);
            crate::add_scaled(&mut samples, &tone, amplitude);
        }
        samples
    }

    #[test]
    fn a_weak_tone_is_found_beside_a_strong_spur() {
        let spur = (-0.2001, 10.0);
        let without = noise_with_tones(0, &[spur]);
        assert_eq!(find_new_tone(&without, &noise_with_tones(1, &[spur])), None);
        let found = find_new_tone(&without, &noise_with_tones(1, &[spur, (0.12543, 0.3)])).unwrap();
        // The tone stands 30 dB over its bin's noise, which leaves an error of about 0.02 bins.
        assert!((found - 0.12543).abs() < 0.1 / LENGTH as f64, "{found}");
    }
}
