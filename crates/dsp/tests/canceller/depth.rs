//! How close the residual comes to the noise floor, and how soon.

use crate::*;
use fdsense_dsp::{Complex64, dot};
use std::f64::consts::{PI, TAU};

const LENGTH: usize = 400_000;
const SECOND_HALF: Range<usize> = LENGTH / 2..LENGTH;

fn assert_within(
    limit: f64,
    name: &str,
    mut canceller: Canceller,
    reference: &[Complex32],
    si: &[Complex32],
) -> Canceller {
    let noise = white(LENGTH, 2);
    let residual = cancelled(&mut canceller, reference, &sum(si, &noise));
    let over = decibels_over(&noise, &residual, SECOND_HALF);
    assert!(over <= limit, "{name} leaves {over} dB");
    canceller
}

fn with_cfo(samples: &[Complex32], cycles_in_sample: f64) -> Vec<Complex32> {
    each(samples, |index, sample| sample * Complex32::cis((TAU * (cycles_in_sample * index as f64).fract()) as f32))
}

#[test]
fn any_reference_is_cancelled_to_the_noise() {
    let plain = white(LENGTH, 1);
    let gated = |is_on: fn(usize) -> bool| each(&plain, |index, sample| sample * f32::from(is_on(index)));
    for is_nonlinear in [false, true] {
        for (name, limit, reference) in [
            ("clean", 0.01, plain.clone()),
            ("a step", 0.1, each(&plain, |index, sample| sample * if index < 50_000 { 0.5 } else { 1.0 })),
            ("a late start", 0.1, gated(|index| index >= 16_000)),
            ("packets", 0.1, gated(|index| index % 20_000 < 6000)),
            ("oversampled", 0.1, ofdm(LENGTH, 0.125, 1)),
            ("a tone", 0.1, with_cfo(&vec![Complex32::ONE; LENGTH], 0.0123)),
        ] {
            assert_within(limit, name, canceller(32, is_nonlinear), &reference, &self_interference(&reference, DELAY));
        }
    }
}

#[test]
fn dc_an_image_and_a_carrier_offset_are_cancelled() {
    let reference = white(LENGTH, 1);
    let si = self_interference(&reference, DELAY);
    assert_within(0.1, "DC", canceller(32, false), &reference, &each(&si, |_, sample| sample + 100.0));
    let with_image = self_interference(&each(&reference, |_, x| x + 0.018 * x.conj()), DELAY);
    assert_within(0.1, "an image", canceller(32, true), &reference, &with_image);
    for (hertz, limit) in [(1.0, 0.1), (-10.0, 0.5), (100.0, 0.5), (-1000.0, 0.5)] {
        let used = assert_within(limit, "an offset", canceller(32, false), &reference, &with_cfo(&si, hertz / 6e6));
        assert!((used.carrier_offset().unwrap() * 6e6 - hertz).abs() < 0.05);
    }
}

#[test]
fn the_taps_go_where_the_energy_is() {
    let reference = white(LENGTH, 1);
    let half_a_sample = |tap: i32| {
        let place = f64::from(tap) - 19.5;
        let window = 0.5 + 0.5 * (PI * place / 20.5).cos();
        Complex32::from((window * (PI * place).sin() / (PI * place)) as f32)
    };
    let mut between = vec![Complex32::ZERO; LENGTH];
    Fir::new(0, &Vec::from_iter((0..40).map(half_a_sample))).add(&mut between, &reference);
    assert_within(0.1, "half a sample", canceller(48, false), &reference, &self_interference(&between, DELAY));

    let echo = self_interference(&each(&reference, |_, x| 0.05 * x), 700);
    let used = assert_within(
        0.02,
        "a far echo",
        canceller(32, false),
        &reference,
        &sum(&self_interference(&reference, DELAY), &echo),
    );
    assert_eq!(used.delay(), Some(DELAY as i64));
    assert!(used.response().iter().any(|tap| tap.delay == 700 && (tap.gain.norm() - 14.1).abs() < 0.2));
}

#[test]
fn the_delay_is_found_either_way_and_again_after_a_slip() {
    let reference = white(LENGTH + 200, 1);
    let early = self_interference(&reference, 0)[200..].to_vec();
    let used = assert_within(0.01, "a lag", canceller(32, false), &reference[..LENGTH], &early);
    assert_eq!(used.delay(), Some(-200));

    let reference = &reference[..LENGTH];
    for slipped_to in [DELAY + 1, 900] {
        let slipping =
            [&self_interference(reference, DELAY)[..180_000], &self_interference(reference, slipped_to)[180_000..]]
                .concat();
        let used = assert_within(0.02, "a slip", canceller(32, true), reference, &slipping);
        assert_eq!((used.delay(), used.diagnosis().losses), (Some(slipped_to as i64), 1));
    }
}

#[test]
fn a_path_that_changed_in_a_fault_is_learnt_again_at_once() {
    const FAULT: usize = 600_000;
    let reference = white(FAULT + 60_000, 1);
    let noise = white(reference.len(), 2);
    let mut canceller = canceller(32, false);
    cancelled(&mut canceller, &reference[..FAULT + LOOKAHEAD], &sum(&self_interference(&reference, DELAY), &noise));
    canceller.note_fault();
    let changed =
        sum(&self_interference(&reference, DELAY), &self_interference(&each(&reference, |_, x| 0.3 * x), DELAY + 2));
    let mut residual = sum(&changed, &noise)[FAULT..reference.len() - LOOKAHEAD].to_vec();
    let trusted = canceller.process(&reference[FAULT + LOOKAHEAD..], &mut residual);
    assert!(trusted < 5000);
    assert!(decibels_over(&noise[FAULT..], &residual, trusted..trusted + 8192) < 0.06);
    assert!(decibels_over(&noise[FAULT..], &residual, 30_000..60_000) < 0.01);
}

#[test]
fn packets_are_followed_through_an_offset_and_through_phases_of_their_own() {
    let reference = each(&ofdm(LENGTH, 0.4, 1), |index, x| x * f32::from(index % 10_000 < 2000));
    let si = self_interference(&reference, DELAY);
    let used = assert_within(0.2, "an offset", canceller(32, false), &reference, &with_cfo(&si, 300.0 / 6e6));
    assert_eq!((used.delay(), used.diagnosis().losses), (Some(DELAY as i64), 0));

    let noise = white(LENGTH, 2);
    let scattered = each(&si, |index, sample| sample * Complex32::cis(2.4 * (index / 10_000) as f32));
    let residual = cancelled(&mut canceller(32, false), &reference, &sum(&scattered, &noise));
    for start in (100_000..390_000).step_by(10_000) {
        assert!(decibels_over(&noise, &residual, start + 300..start + 2000) < 1.0, "{start}");
    }
}

#[test]
fn an_oversampled_signal_that_slips_by_one_sample_is_noticed() {
    let reference = ofdm(LENGTH, 0.125, 1);
    let slipping =
        [&self_interference(&reference, DELAY)[..180_000], &self_interference(&reference, DELAY + 1)[180_000..]]
            .concat();
    assert_eq!(assert_within(0.1, "a slip", canceller(32, false), &reference, &slipping).diagnosis().losses, 1);
}

/// As a testbed records it: twice oversampled OFDM, a compressing amplifier, an IQ image, DC, and a slow phase drift.
#[test]
fn a_short_record_is_cancelled_early() {
    const SHORT: usize = 20_480 + LOOKAHEAD;
    for seed in 0..5 {
        let reference = ofdm(SHORT, 0.5, seed);
        let amplified = each(&reference, |_, x| {
            let mixed = x + 0.02 * x.conj();
            mixed / (1.0 + 0.04 * mixed.norm_sqr()).sqrt()
        });
        let noise = white(SHORT, 100 + seed);
        let si = each(&with_cfo(&self_interference(&amplified, 14), 1e-7), |_, sample| sample + 45.0);
        let residual = cancelled(&mut canceller(32, true), &reference, &sum(&si, &noise));
        let early = decibels_over(&noise, &residual, 4096..8192);
        let late = decibels_over(&noise, &residual, 16_000..SHORT);
        // The amplifier distorts the IQ image too. No basis function models that, and it leaves 0.45 dB.
        assert!(early < 1.0 && late < 0.75, "seed {seed}: {early} and {late} dB");
    }
}

#[test]
fn a_pu_comes_through_whole() {
    let reference = white(LENGTH, 1);
    let without_pu = sum(&self_interference(&reference, DELAY), &white(LENGTH, 2));
    for amplitude in [0.1, 1.0, 30.0, 1000.0] {
        let pu = each(&ofdm(LENGTH, 0.5, 3), |index, x| x * amplitude * f32::from(index % 60_000 > 40_000));
        let with = cancelled(&mut canceller(32, true), &reference, &sum(&without_pu, &pu));
        let without = cancelled(&mut canceller(32, true), &reference, &without_pu);
        let added = each(&with, |index, sample| sample - without[index]);
        let pu = &pu[..added.len()];
        assert!((dot(&added, pu) / energy(pu) - Complex64::ONE).norm() < 0.005, "at {amplitude}");
        assert!((energy(&added) / energy(pu) - 1.0).abs() < 0.02, "at {amplitude}");
    }
}
