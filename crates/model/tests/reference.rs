//! The model against an independent implementation, and at its extremes.

use fdsense_model::detector::EnergyDistribution;
use fdsense_model::special::gamma_tail;
use fdsense_model::{Law, Power, Scenario, contention, keys, predict, scenario_file};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

mod common;
use common::{rows, scenario};

#[test]
fn every_reference_row_agrees() {
    let rows = rows(include_str!("model.csv"));
    assert_eq!(rows.len(), 26);
    for (scenario, expected) in rows {
        let tolerance = if scenario.law == Law::Gaussian { 1e-6 } else { 1e-4 };
        let got = predict(&scenario);
        let relative = [
            ("threshold", got.threshold.0),
            ("throughput", got.throughput),
            ("overhead-s", contention::overhead(&scenario).0),
        ];
        for (name, value) in relative {
            assert!((value / expected[name] - 1.0).abs() < tolerance, "{name} {value} in {scenario:?}");
        }
        assert!((got.false_alarm.0 - expected["pf"]).abs() < tolerance, "{got:?} in {scenario:?}");
    }
}

#[test]
fn throughput_is_smooth_through_equal_means() {
    let at = |active| predict(&scenario(&format!("mean-idle=0.1s mean-active={active}s"))).throughput;
    for nudge in [1e-15, 1e-12, 1e-9, 1e-6] {
        assert!((at(0.1 + nudge) - at(0.1)).abs() < 10.0 * nudge + 1e-9, "{nudge}");
    }
}

#[test]
fn one_sample_has_a_closed_form() {
    let got = predict(&scenario("sample-rate=1MHz sensing-time=1us sensing-power=off pu-snr=0dB"));
    assert!((got.threshold.0 + 2.0 * 0.8f64.ln()).abs() < 1e-9);
    assert!((got.false_alarm.0 - 0.64).abs() < 1e-9);
}

#[test]
fn the_distributions_meet_at_ten_million_samples() {
    let long = "sample-rate=1GHz sensing-time=10ms pu-snr=-25dB";
    let exact = predict(&scenario(long));
    let gaussian = predict(&scenario(&format!("{long} law=gaussian")));
    assert!((0.01..0.5).contains(&exact.false_alarm.0));
    assert!((exact.false_alarm.0 - gaussian.false_alarm.0).abs() < 1e-4);
}

#[test]
fn a_strong_primary_gives_the_step_its_threshold() {
    // P_d(t) is a step, so the threshold is the mean energy of the latest arrival that must be caught.
    for law in ["exact", "gaussian"] {
        let s = scenario(&format!("sample-rate=1GHz sensing-time=10ms pu-snr=20dB sensing-power=off law={law}"));
        let latest = -15.0 * (1.0 - 0.8 * (1.0 - (-1.0f64 / 15.0).exp())).ln();
        assert!((predict(&s).threshold.0 / (1.0 + 100.0 * (1.0 - latest)) - 1.0).abs() < 1e-5, "{law}");
    }
}

#[test]
fn the_average_over_arrivals_is_the_sum_over_samples() {
    for (settings, n) in [("pu-snr=20dB", 3000), ("pu-snr=20dB target-pd=0.999", 3000), ("pu-snr=0dB", 65)] {
        let s = scenario(&format!("sample-rate=1MHz sensing-time={n}us mean-idle=1e6s {settings}"));
        let detector = EnergyDistribution::new(&s);
        let threshold = predict(&s).threshold;
        let sum: f64 = (0..n).map(|k| detector.detection_at(threshold, (f64::from(k) + 0.5) / f64::from(n)).0).sum();
        assert!((sum / f64::from(n) - s.target_pd.0).abs() < 2e-5, "{settings}");
    }
}

#[test]
fn a_tiny_false_alarm_rate_keeps_its_digits() {
    // Pr[Gamma(N) > y] is the probability of fewer than N Poisson events.
    let s = scenario("sample-rate=1MHz sensing-time=100us sensing-power=off onset=start pu-snr=0.3dB");
    let got = predict(&s);
    let y = 100.0 * got.threshold.0;
    let poisson: f64 = (0..100).map(|j| (f64::from(j) * y.ln() - y - libm::lgamma(f64::from(j + 1))).exp()).sum();
    assert!(poisson < 1e-12 && (got.false_alarm.0 / poisson - 1.0).abs() < 1e-8, "{got:?}");
    assert!((gamma_tail(100.0, y / (1.0 + s.pu_snr.to_power().0)) - 0.8).abs() < 1e-9);
}

#[test]
fn a_silent_transmitter_leaks_nothing_at_xi_zero() {
    assert_eq!(scenario("xi=0 sensing-power=off").floor(), Power(1.0));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 600, ..Default::default() })]

    #[test]
    fn any_valid_scenario_meets_its_target_and_survives_a_file(
        samples in -0.5..9.0f64, snr in -80.0..80.0f64, target in 0.000001..0.999999f64,
        idle in -6.0..3.0f64, active in -6.0..3.0f64, gaussian: bool, start: bool,
    ) {
        let s = scenario(&format!(
            "sensing-time=1ms sample-rate={}kHz pu-snr={snr}dB target-pd={target} mean-idle={}s mean-active={}s law={} onset={}",
            10f64.powf(samples.min(8.0)), 10f64.powf(idle), 10f64.powf(active),
            if gaussian { "gaussian" } else { "exact" }, if start { "start" } else { "within" },
        ));
        let got = predict(&s);
        prop_assert!((got.detection.0 - target).abs() < 1e-6, "{got:?}");
        prop_assert!((0.0..=1.0).contains(&got.false_alarm.0) && (0.0..20.0).contains(&got.throughput), "{got:?}");

        let mut read = Scenario::default();
        for (key, value) in scenario_file::parse(&scenario_file::write(&s)).unwrap() {
            key.set(&mut read, &value).unwrap();
        }
        prop_assert_eq!(keys::to_json(&read), keys::to_json(&s));
    }
}
