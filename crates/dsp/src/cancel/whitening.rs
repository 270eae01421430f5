//! A filter that whitens the reference, by linear prediction.

use crate::{Complex32, Complex64};

/// Enough to remove a few tones.
const ORDER: usize = 16;
/// No part of the spectrum is raised by more than about this factor, since only rounding error lies further down.
const MOST_GAIN: f64 = 1e7;

/// The prediction-error filter of `samples`, by Burg's method, which resolves tones with no window's leakage.
pub(super) fn whitening_filter(samples: &[Complex32]) -> Vec<Complex32> {
    let mut forward = Vec::from_iter(samples.iter().map(|sample| Complex64::new(sample.re.into(), sample.im.into())));
    let mut backward = forward.clone();
    let least_energy = forward.iter().map(Complex64::norm_sqr).sum::<f64>() / MOST_GAIN;
    let mut filter = vec![Complex64::ONE];
    for order in 1..=ORDER.min(samples.len().saturating_sub(1)) {
        let pairs = || forward[order..].iter().zip(&backward);
        let correlation: Complex64 = pairs().map(|(forward, backward)| forward * backward.conj()).sum();
        let energy: f64 = pairs().map(|(forward, backward)| forward.norm_sqr() + backward.norm_sqr()).sum();
        let reflection = -2.0 * correlation / (energy + least_energy);
        for (forward, backward) in forward[order..].iter_mut().zip(&mut backward) {
            (*forward, *backward) = (*forward + reflection * *backward, *backward + reflection.conj() * *forward);
        }
        filter.push(Complex64::ZERO);
        filter =
            filter.iter().zip(filter.iter().rev()).map(|(tap, mirrored)| tap + reflection * mirrored.conj()).collect();
    }
    filter.iter().map(|tap| Complex32::new(tap.re as f32, tap.im as f32)).collect()
}
