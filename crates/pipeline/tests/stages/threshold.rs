use crate::fixtures::*;
use fdsense_model::{Power, Probability, Target};
use fdsense_pipeline::emulate;
use fdsense_pipeline::frame::CalibrationWindows;
use fdsense_pipeline::setup::levels;
use fdsense_pipeline::threshold::*;
use proptest::prelude::*;

const TRIALS: u64 = 20_000;

fn calibrated(target: Target) -> Rule {
    Rule { target, method: Method::Calibration }
}

#[test]
fn each_method_meets_a_target_pd_and_a_target_pf() {
    let scenario = scenario(100, "pu-snr=-5dB target-pd=0.9");
    for method in [Threshold::Theory, Threshold::Calibrated, Threshold::Tracking] {
        for target_pf in [None, Some(Probability(0.05))] {
            let (scenario, mut settings) = (scenario.with(|aimed| aimed.target_pf = target_pf), settings(TRIALS));
            settings.threshold = Some(method);
            let outcome = emulate(&scenario, levels::stated_in(&scenario), &settings).unwrap();
            let (rate, target) = match target_pf {
                Some(Probability(target)) => (outcome.measured.false_alarm, target),
                None => (outcome.measured.detection, 0.9),
            };
            assert_eq!(outcome.threshold_rule, method);
            // A threshold from as many windows doubles the variance.
            assert_near(rate.estimate.value, target, binomial_error(target, TRIALS / 2));
        }
    }
}

#[test]
fn a_threshold_is_calibrated_on_the_hypothesis_of_its_target() {
    let (pd, pf) = (Target::Detection(Probability(0.9)), Target::FalseAlarm(Probability(0.1)));
    let windows = |target, method| Rule { target, method }.calibration_windows();
    assert_eq!(windows(pd, Method::Calibration), CalibrationWindows::H1);
    assert_eq!(windows(pf, Method::Calibration), CalibrationWindows::H0);
    assert_eq!(windows(pd, Method::ScaledTheory(1.1)), CalibrationWindows::H0);
    assert_eq!(windows(pf, Method::Theory(Power(1.1))), CalibrationWindows::None);
}

#[test]
fn a_calibrated_threshold_s_interval_covers_the_true_quantile() {
    // |y|² is exponential, so it exceeds ln 10 with a chance of 0.1.
    let (rule, runs) = (calibrated(Target::FalseAlarm(Probability(0.1))), 1000);
    let covers = |run: &u64| {
        let energies = Vec::from_iter(noise(*run, 1000, 1.0).iter().map(|sample| f64::from(sample.norm_sqr())));
        rule.threshold(&energies, [0.9])[0].covers(10f64.ln())
    };
    let coverage = (0..runs).filter(covers).count() as f64 / runs as f64;
    // It errs on the wide side, since it does not know that the windows are independent.
    assert_near(coverage.min(0.9), 0.9, binomial_error(0.9, runs));
    assert!(coverage < 0.99, "{coverage}");
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_target_s_share_of_calibration_windows_lies_above(rate in 0.02..0.98, count in 100..2000usize, number: u64) {
        let statistics = Vec::from_iter(noise(number, count, 1.0).iter().map(|sample| f64::from(sample.re)));
        let [usual, wide] = calibrated(Target::Detection(Probability(rate))).threshold(&statistics, [0.95, 0.9999]);
        let above = statistics.iter().filter(|&&statistic| statistic > usual.value).count();
        prop_assert!((above as f64 - rate * count as f64).abs() <= 1.0);
        prop_assert!([wide.low, usual.low, usual.value, usual.high, wide.high].is_sorted());
    }
}

#[test]
fn windows_that_tie_with_the_threshold_are_warned_of() {
    let in_steps = |steps: u32| Vec::from_iter((0..1000).map(|window| f64::from(window % steps)));
    let target = Target::Detection(Probability(0.8));
    assert!(ties_warning(&in_steps(10), 2.0, target).unwrap().message.starts_with("10.00% "));
    assert!(ties_warning(&in_steps(1000), 2.0, target).is_none());
}

#[test]
fn the_tracker_follows_a_steady_drift_with_no_lag() {
    let power_in = |window: u32| 1.0 + 1e-3 * f64::from(window);
    let mut tracker = Tracker::new(1.0, 0.0);
    (0..1000).for_each(|window| tracker.learn(power_in(window)));
    assert!((tracker.power() - power_in(1000)).abs() < 1e-6, "{}", tracker.power());
}

#[test]
fn the_tracker_s_error_has_the_variance_that_the_prediction_assumes() {
    let (windows, deviation) = (400_000, 0.1);
    let mut tracker = Tracker::new(1.0, f64::MAX);
    let mut squares = 0.0;
    for sample in noise(0, windows, 2.0 * deviation * deviation) {
        squares += (tracker.power() - 1.0).powi(2);
        tracker.learn(1.0 + f64::from(sample.re));
    }
    // Its errors are alike for some tens of windows.
    assert_power(squares / windows as f64, deviation * deviation * Tracker::error_variance(), windows / 64);
}
