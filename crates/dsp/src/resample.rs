//! Resampling of a signal that is played in a loop.

use crate::Complex32;
use rustfft::FftPlanner;

/// One period in `length` samples. The frequencies that the new rate cannot hold are removed, and the rest keep their power.
pub fn resampled_loop(mut period: Vec<Complex32>, length: usize) -> Vec<Complex32> {
    let mut planner = FftPlanner::new();
    let given = period.len();
    planner.plan_fft_forward(given).process(&mut period);
    let kept = given.min(length);
    let (upper, lower) = (kept.div_ceil(2), kept / 2);
    let mut resampled = vec![Complex32::ZERO; length];
    resampled[..upper].copy_from_slice(&period[..upper]);
    resampled[length - lower..].copy_from_slice(&period[given - lower..]);
    planner.plan_fft_inverse(length).process(&mut resampled);
    crate::shift_and_scale(&mut resampled, Complex32::ZERO, (given as f32).recip());
    resampled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_keeps_its_cycles_unless_the_new_rate_cannot_hold_it() {
        let tone = |length: usize| {
            Vec::from_iter((0..length).map(|n| Complex32::cis(-std::f32::consts::TAU * 7.0 * n as f32 / length as f32)))
        };
        for length in [21, 64, 150] {
            let found = resampled_loop(tone(50), length);
            assert!(found.iter().zip(tone(length)).all(|(found, wanted)| (found - wanted).norm() < 1e-4));
        }
        assert!(crate::energy(&resampled_loop(tone(50), 12)) < 1e-8);
    }
}
