use fdsense_engine::{Threshold, emulate};

use crate::common::{assert_coverage, scenario, settings};

#[test]
fn samples_agree_with_the_model_across_scenarios() {
    for (words, trials) in [
        ("", 20_000),
        ("sample-rate=1MHz sensing-time=1us pu-snr=5dB", 400_000),
        ("sensing-time=2.07us pu-snr=5dB", 400_000),
        ("sensing-time=10us pu-snr=0dB target-pd=0.9 onset=start", 400_000),
        ("sensing-time=0.1ms pu-snr=20dB", 50_000),
        ("sensing-time=0.2ms pu-snr=-5dB zeta=0.8 sensing-power=15dB mode=hd", 50_000),
        ("sensing-time=0.1ms pu-snr=-5dB sensing-power=off mean-idle=50us mean-active=50us", 100_000),
    ] {
        let outcome = emulate(&scenario(words), &settings(trials, 1)).unwrap();
        assert!(outcome.agrees_with_model(), "{words}: {:?} {:?}", outcome.measured, outcome.predicted);
    }
}

#[test]
fn real_samples_refute_the_gaussian_law_on_short_windows() {
    let short = scenario("sensing-time=10us pu-snr=0dB target-pd=0.9 law=gaussian");
    let outcome = emulate(&short, &settings(200_000, 1)).unwrap();
    assert!((outcome.predicted.false_alarm.0 - 0.415).abs() < 5e-4);
    assert!((outcome.measured.false_alarm.estimate.value - 0.398).abs() < 5e-4 + 4.0 * (0.24f64 / 2e5).sqrt());
    assert!(!outcome.agrees_with_model());
}

#[test]
fn the_throughput_interval_covers_at_its_stated_rate() {
    // In the second scenario the PU nearly always arrives during sensing, so the error of P_d decides.
    let arrivals_decide = "sample-rate=10kHz sensing-time=6ms pu-snr=10dB target-pd=0.5 mean-idle=1ms mean-active=5ms";
    for words in ["sensing-time=10us pu-snr=0dB", arrivals_decide] {
        let covers = |seed: &u64| {
            let outcome = emulate(&scenario(words), &settings(1000, *seed)).unwrap();
            outcome.measured.throughput.covers(outcome.predicted.throughput)
        };
        // Exact binomial intervals are a little wider than they need be.
        assert_coverage((0..2000).filter(covers).count() as u64, 2000, 0.95, 0.965, words);
    }
}

#[test]
fn calibrated_intervals_include_the_error_of_the_threshold() {
    let mut covered = [0; 3];
    for seed in 0..1000 {
        let mut settings = settings(500, seed);
        settings.threshold = Some(Threshold::Calibrated);
        let outcome = emulate(&scenario("sensing-time=10us pu-snr=0dB"), &settings).unwrap();
        let measured = outcome.measured;
        let predicted = outcome.predicted;
        covered[0] += u64::from(measured.false_alarm.estimate.covers(predicted.false_alarm.0));
        covered[1] += u64::from(measured.detection.estimate.covers(0.8));
        covered[2] += u64::from(measured.throughput.covers(predicted.throughput));
    }
    for count in covered {
        assert_coverage(count, 1000, 0.95, 0.98, "a calibrated interval");
    }
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_threads() {
    let on = |threads, seed| {
        let mut settings = settings(200_001, seed);
        settings.threads = Some(threads);
        emulate(&scenario("sensing-time=10us pu-snr=0dB"), &settings).unwrap().measured
    };
    assert_eq!(on(1, 1), on(2, 1));
    assert_eq!(on(1, 1), on(7, 1));
    assert_ne!(on(1, 1), on(1, 2));
}
