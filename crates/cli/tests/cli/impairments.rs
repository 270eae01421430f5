//! Each impairment against its closed form, on samples that `generate` writes.

use crate::harness::*;
use fdsense_capture::format;
use fdsense_dsp::{Complex32, Complex64, Spectrum, dot, energy};

const LENGTH: f64 = 2e6;
const NO_PU: &str = "--mean-idle 1e6s";
/// Leakage of 10⁴ at the paper's powers, so that the noise hardly counts.
const LOUD: &str = "--mean-idle 1e6s --zeta 1000 --xi 1 --sensing-power 10dB --max-power 13dB";
const ONLY_PU: &str = "--mean-idle 1ns --mean-active 1e6s --sensing-power off --pu-snr 40dB";

/// What was received, in units of the noise, and what was sent.
fn generate(flags: &str) -> (Vec<Complex32>, Vec<Complex32>) {
    let bench = Bench::new();
    let made = bench.json(&format!("generate x.cf32 --reference sent.cf32 --sample-rate 1MHz --duration 2s {flags}"));
    let read = |name: &str, gain: f64| {
        let mut samples = vec![Complex32::ZERO; LENGTH as usize];
        format::parse("cf32").unwrap().decode(&std::fs::read(bench.path(name)).unwrap(), &mut samples);
        samples.iter().map(|sample| sample * gain as f32).collect()
    };
    (read("x.cf32", 10f64.powf(-number(&made, "noise_dbfs") / 20.0)), read("sent.cf32", 1.0))
}

fn power(samples: &[Complex32]) -> f64 {
    energy(samples) / samples.len() as f64
}

/// The power in `received` that `sent`, so many samples before, explains.
fn coherent(received: &[Complex32], sent: &[Complex32], lag: usize) -> f64 {
    dot(&received[lag..], sent).norm_sqr() / energy(sent) / LENGTH
}

/// Within five standard errors, for terms whose deviation is `spread` times the expected value.
fn assert_close(got: f64, expected: f64, spread: f64) {
    assert!((got / expected - 1.0).abs() < 5.0 * spread / LENGTH.sqrt(), "{got} against {expected}");
}

#[test]
fn leakage_keeps_its_power_through_delay_and_multipath() {
    let (received, sent) = generate(&format!("{LOUD} --leakage-delay 20 --leakage-paths 3 --leakage-decay 3.0103dB"));
    assert_close(power(&received), 10_001.0, 2.0);
    for (path, share) in [4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0].into_iter().enumerate() {
        assert_close(coherent(&received, &sent, 20 + path), 1e4 * share, 2.0 / f64::sqrt(share));
    }
    assert!(coherent(&received, &sent, 19) < 0.1);
}

#[test]
fn distortion_and_phase_noise_take_their_share_of_the_same_power() {
    // 3 dB of back-off takes 6 dB from the distortion.
    for (flags, share) in [
        ("--distortion -10dB", 1.0 / (1.0 + 10f64.powf(-1.6))),
        ("--phase-noise-degrees 20", (-20f64.to_radians().powi(2)).exp()),
    ] {
        let (received, sent) = generate(&format!("{LOUD} {flags}"));
        assert_close(power(&received), 10_001.0, 1.5);
        assert_close(coherent(&received, &sent, 0) / (power(&received) - 1.0), share, 0.5);
    }
}

#[test]
fn dc_and_iq_imbalance() {
    let received = generate(&format!("{NO_PU} --sensing-power off --rx-dc 10dB")).0;
    assert_close(dot(&received, &vec![Complex32::ONE; received.len()]).norm_sqr() / LENGTH / LENGTH, 10.0, 0.5);

    let received = generate(&format!("{NO_PU} --sensing-power off --iq-gain 2dB --iq-phase-degrees 10")).0;
    let mirrored: Vec<_> = received.iter().map(Complex32::conj).collect();
    let gain = 10f64.powf(0.1);
    let image = Complex64::new((1.0 - gain * gain) / 2.0, gain * 10f64.to_radians().sin());
    assert!((dot(&received, &mirrored) / LENGTH - image).norm() < 5.0 * 2.0 / LENGTH.sqrt());
}

#[test]
fn a_converter_adds_a_twelfth_of_its_step_squared_and_clips() {
    let rounded = generate(&format!("{NO_PU} --sensing-power off --adc-bits 4 --adc-headroom 12.0412dB")).0;
    assert_close(power(&rounded), 1.0 + 2.0 * 0.5f64.powi(2) / 12.0, 1.0);
    // A normal variable clipped at one standard deviation keeps 1 − 2φ(1) of its power.
    let clipped = generate(&format!("{NO_PU} --sensing-power off --adc-headroom -3.0103dB")).0;
    assert_close(power(&clipped), 1.0 - 2.0 * fdsense_model::special::normal_density(1.0), 1.0);
}

#[test]
fn gain_drifts_as_a_sine() {
    let received = generate(&format!("{NO_PU} --sensing-power off --gain-drift 3dB --drift-period 2s")).0;
    assert_close(power(&received[490_000..510_000]), 10f64.powf(0.3), 10.0);
    assert_close(power(&received[1_490_000..1_510_000]), 10f64.powf(-0.3), 10.0);
}

#[test]
fn filtered_noise_and_a_narrow_pu_fill_their_share_of_the_band() {
    for (flags, expected) in [
        (format!("{NO_PU} --sensing-power off --noise-bandwidth 0.25"), 1.0),
        (format!("{ONLY_PU} --pu-bandwidth 0.25"), 10_001.0),
    ] {
        let received = generate(&flags).0;
        let mut spectrum = Spectrum::new(1024);
        spectrum.add(&received, Complex32::ZERO);
        assert_close(power(&received), expected, 2.0);
        assert!((spectrum.independent_share() - 0.25).abs() < 0.005);
    }
}

#[test]
fn an_ofdm_pu_has_its_cyclic_prefix_and_a_recorded_one_its_own_waveform() {
    let received = generate(&format!("{ONLY_PU} --pu-signal ofdm")).0;
    assert_close(power(&received), 10_001.0, 1.0);
    assert_close(dot(&received[64..], &received).re / energy(&received), 0.2, 5.0);

    let bench = Bench::new();
    let tone: Vec<_> =
        (0..4000).map(|i| Complex32::from_polar(0.01, (i % 8) as f32 * std::f32::consts::FRAC_PI_4)).collect();
    bench.write("tone.cf32", crate::replay::encoded(&tone, "cf32"));
    let received = generate(&format!("{ONLY_PU} --pu-capture {}", bench.path("tone.cf32").display())).0;
    assert_close(dot(&received[8..], &received).re / LENGTH, 1e4, 0.1);
}

#[test]
fn fading_and_an_uncertain_floor_give_their_rates_and_no_disagreement() {
    // Not strict: the point is that `--check` does not fail where the model does not apply.
    let line =
        "run --sensing-time 1ms --sensing-power off --onset start --threshold theory --check --confidence 0.9999";
    let faded = Bench::new().json(&format!("{line} --pu-snr 10dB --pu-fading rayleigh"));
    assert_covers(&faded, "measured/pd", (-(number(&faded, "threshold") - 1.0) / 10.0).exp());
    assert_eq!(faded["check"]["agrees"], true);
    let uncertain = Bench::new().json(&format!("{line} --pu-snr -10dB --noise-uncertainty 1dB"));
    assert_covers(&uncertain, "measured/pf", 0.5);
    assert!(uncertain["check"]["agrees"].is_null() && warns(&uncertain, "laws_do_not_hold"));
}

#[test]
fn impaired_runs_calibrate_and_do_not_depend_on_threads() {
    let line = "run --sensing-time 50us --pu-snr 0dB --zeta 30 --leakage-paths 4 --phase-noise-degrees 1 --noise-bandwidth 0.5 \
                --pu-signal ofdm --gain-drift 0.1dB --cancel linear --confidence 0.9999";
    let json = Bench::new().json(&format!("{line} --threads 1"));
    assert_eq!(
        (&json["threshold_rule"], &json),
        (&"calibrated".into(), &Bench::new().json(&format!("{line} --threads 3")))
    );
    assert_covers(&json, "measured/pd", 0.8);
}

#[test]
fn a_tracking_threshold_holds_under_a_drift_that_ruins_a_fixed_one() {
    let line = "run --sensing-time 1ms --pu-snr -10dB --gain-drift 0.5dB --drift-period 15s --trials 10000 --confidence 0.9999";
    let with = |rule: &str| Bench::new().json(&format!("{line} --threshold {rule}"));
    let theory = with("theory");
    let calibrated = with("calibrated");
    let tracking = with("tracking");
    // The counted rates, whose own error is 0.005. Their intervals are wide, since they allow for any other drift too.
    assert!(number(&theory, "measured/pd/value") < 0.65 && number(&calibrated, "measured/pf/value") > 0.5);
    assert_covers(&tracking, "measured/pd", 0.8);
    // Had it learnt the PU as noise, the threshold over the tracked floor would lie lower by a quarter of the PU.
    assert_near(&tracking, "threshold", number(&tracking, "predicted/threshold"), 0.004);
    assert!(number(&tracking, "measured/pf/high") < 0.17);
}

#[test]
fn blind_tracking_follows_the_floor_and_not_the_pu() {
    let bench = Bench::new();
    let made = bench.json("generate x.cs16 --sample-rate 1MHz --duration 40s --sensing-power off --pu-snr -3dB --gain-drift 2dB --drift-period 40s");
    let line = "replay x.cs16 --sample-rate 1MHz --detect-only --target-pf 1e-4 --sensing-time 2ms --idle 0..2ms --noise-floor";
    let floor = number(&made, "noise_dbfs");
    let occupancy = |rule: &str| number(&bench.json(&format!("{line} {floor}dBFS --threshold {rule}")), "occupancy");
    // Each of some 200 bursts may gain a window at either end.
    let truth = number(&made, "busy_samples") / 4e7;
    let edges = 400.0 / 20_000.0;
    assert!((occupancy("tracking") - truth).abs() < edges && occupancy("theory") > truth + 0.1);
}
