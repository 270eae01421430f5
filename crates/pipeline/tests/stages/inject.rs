use crate::fixtures::*;
use fdsense_dsp::{BLOCK, Complex32};
use fdsense_pipeline::inject::*;
use proptest::prelude::*;
use std::ops::Range;

const SI_ALONE: Origins = Origins { leakage: Origin::Injected, primary: Origin::Real };
const PU_ALONE: Origins = Origins { leakage: Origin::Real, primary: Origin::Injected };
const LONG: usize = 1 << 16;

/// What is injected into a silent window with this `number`.
fn injected(keys: &str, origins: Origins, number: u64, length: usize, primary_on: Range<u64>) -> Vec<Complex32> {
    let mut injector = Injector::new(&scenario(length as u64, keys), origins, &ReceiveFilter::default(), None, 1, 0);
    injector.begin(number, None, |ranges| ranges.push(primary_on));
    let mut samples = vec![Complex32::ZERO; length];
    for block in samples.chunks_mut(BLOCK) {
        injector.add(block);
    }
    samples
}

/// The magnitude of the normalised correlation, whose RMS is 1/√N for N independent samples.
fn correlation(one: &[Complex32], other: &[Complex32]) -> f64 {
    let sum: Complex32 = one.iter().zip(other).map(|(one, other)| one * other.conj()).sum();
    f64::from(sum.norm()) / one.len() as f64 / (mean_power(one) * mean_power(other)).sqrt()
}

#[test]
fn the_si_has_the_power_zeta_times_p_to_the_xi() {
    for (zeta, xi, decibels) in [(0.08, 0.95, 4.0), (0.4, 1.0, 15.0), (3.0, 0.5, 10.0)] {
        let si = injected(&format!("zeta={zeta} xi={xi} sensing-power={decibels}dB"), SI_ALONE, 0, LONG, 0..u64::MAX);
        assert_power(mean_power(&si), zeta * 10f64.powf(xi * decibels / 10.0), LONG);
    }
}

#[test]
fn the_pu_has_its_snr_over_the_noise_floor() {
    assert_power(mean_power(&injected("pu-snr=-10dB", PU_ALONE, 0, LONG, 0..u64::MAX)), 0.1, LONG);
}

#[test]
fn real_signals_and_a_silent_su_are_not_injected() {
    let real = Origins { leakage: Origin::Real, primary: Origin::Real };
    assert_eq!(mean_power(&injected("", real, 0, 2000, 0..u64::MAX)), 0.0);
    assert_eq!(mean_power(&injected("sensing-power=off", SI_ALONE, 0, 2000, 0..0)), 0.0);
}

#[test]
fn the_si_and_the_pu_of_each_window_are_separate_draws() {
    let draw = |origins, number| injected("zeta=1 pu-snr=0dB", origins, number, LONG, 0..u64::MAX);
    let draws = [draw(SI_ALONE, 0), draw(PU_ALONE, 0), draw(SI_ALONE, 1), draw(PU_ALONE, 1)];
    for (place, one) in draws.iter().enumerate() {
        for other in &draws[..place] {
            assert_near(correlation(one, other), 0.0, (LONG as f64).sqrt().recip());
        }
    }
    let sums = draws[0].iter().zip(&draws[1]).map(|(si, primary)| si + primary);
    assert!(sums.zip(draw(Origins::INJECTED, 0)).all(|(sum, both)| (sum - both).norm() < 1e-5));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_pu_is_on_in_exactly_the_samples_asked_for(length in 1..4000usize, start in 0..4000u64, count in 0..4000u64) {
        let on = start..start + count;
        let samples = injected("", PU_ALONE, 0, length, on.clone());
        prop_assert!((0..).zip(samples).all(|(index, sample)| (sample != Complex32::ZERO) == on.contains(&index)));
    }
}
