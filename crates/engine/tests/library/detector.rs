use fdsense_engine::captures::{Capture, Detect, Generate, detect, generate, replay};
use fdsense_engine::protocol::{Mac, mac};
use fdsense_engine::study::{Axis, Optimize, Sensitivity, Sweep, optimize, sensitivity, sweep};
use fdsense_engine::{Agreement, Choices, Complex32, Detector, Doubt, Finding, Seconds, Threshold, emulate};

use crate::common::{choices, scenario, settings};

const SHORT: &str = "sensing-time=100us pu-snr=-5dB";

/// Gives `statistic` of each whole window, and of the mean power of those that it learnt from.
#[derive(Clone)]
struct Whole {
    statistic: fn(&[Complex32], f64) -> f64,
    training_windows: u64,
    learnt: f64,
    length: u64,
    window: Vec<Complex32>,
}

fn whole(statistic: fn(&[Complex32], f64) -> f64) -> Whole {
    Whole { statistic, training_windows: 0, learnt: 0.0, length: 0, window: Vec::new() }
}

fn power(samples: &[Complex32]) -> f64 {
    samples.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / samples.len() as f64
}

impl Detector for Whole {
    fn name(&self) -> &str {
        "whole"
    }

    fn begin(&mut self, length: u64) {
        self.length = length;
        self.window.clear();
    }

    fn take(&mut self, block: &[Complex32]) {
        self.window.extend_from_slice(block);
    }

    fn statistic(&mut self) -> f64 {
        assert_eq!(self.window.len() as u64, self.length);
        (self.statistic)(&self.window, self.learnt)
    }

    fn windows_to_learn_from(&self) -> u64 {
        self.training_windows
    }

    fn learn(&mut self) {
        self.learnt += power(&self.window) / self.training_windows as f64;
    }
}

fn generated(folder: &tempfile::TempDir, words: &str) -> Capture {
    let path = folder.path().join("made.sigmf-meta");
    generate(&Generate::new(&path, Seconds(1.0)), &choices(words), &settings(1, 3)).unwrap();
    Capture::new(path)
}

#[test]
fn a_rising_function_of_energy_decides_as_energy_does_and_is_not_checked() {
    let mut settings = settings(2000, 1);
    settings.threshold = Some(Threshold::Calibrated);
    let by_energy = emulate(&scenario(SHORT), &settings).unwrap();
    settings.use_detector(whole(|window, _| power(window) - 50.0));
    let by_own = emulate(&scenario(SHORT), &settings).unwrap();
    assert_eq!(by_own.measured, by_energy.measured);
    assert!((by_own.threshold.0 + 50.0 - by_energy.threshold.0).abs() < 1e-5);
    assert_eq!((by_own.agreement, by_own.caveats[0].doubt), (Agreement::NotApplicable, Doubt::OtherDetector));
}

#[test]
fn a_recorded_primary_is_joined_after_the_idle_samples() {
    let folder = tempfile::tempdir().unwrap();
    let capture = generated(&folder, "sensing-time=100us pu-snr=20dB");
    let mut settings = settings(1000, 1);
    settings.pictures = true;
    // The share of the window before its first loud sample. Noise gives one once in e^20 samples.
    settings.use_detector(whole(|window, _| {
        window.iter().take_while(|sample| sample.norm_sqr() < 25.0).count() as f64 / window.len() as f64
    }));
    let outcome = replay(&capture, &Choices::default(), &settings).unwrap().outcome;
    let arrivals: Vec<_> = outcome.pictures.windows.iter().filter(|window| window.elapsed > 0.0).collect();
    assert_eq!(arrivals.len(), 2000);
    // The PU is that loud in four samples of five, so twelve quiet ones in a row are rarer than 1e-7.
    assert!(arrivals.iter().all(|window| (window.statistic - f64::from(window.elapsed)).abs() < 13.0 / 600.0));
}

#[test]
fn it_learns_from_idle_windows_that_are_not_scored() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = settings(100_000, 1);
    let capture = generated(&folder, SHORT);
    let plain = replay(&capture, &Choices::default(), &settings).unwrap().outcome;
    settings.use_detector(Whole { training_windows: 900, ..whole(|_, learnt| learnt) });
    let trained = replay(&capture, &Choices::default(), &settings).unwrap().outcome;
    assert!(trained.measured.false_alarm.trials + 250 < plain.measured.false_alarm.trials);

    settings.trials = 100;
    let floor = 1.0 + trained.levels.leakage.value.at(trained.scenario.sensing_power.unwrap().to_power()).0;
    for outcome in [trained, emulate(&scenario(SHORT), &settings).unwrap()] {
        assert!((outcome.threshold.0 / floor - 1.0).abs() < 5.0 / (900.0f64 * 600.0).sqrt());
    }
}

#[test]
fn the_protocol_listens_with_it() {
    let mut how = Mac::default();
    how.duration = Seconds(60.0);
    let mut settings = settings(1, 1);
    // One sample tells next to nothing, so P_f is near the target P_d.
    settings.use_detector(whole(|window, _| power(&window[..1])));
    let rate = mac(&how, &choices(SHORT), &settings).unwrap().simulated.measured.false_alarm;
    assert!((rate.estimate.value - 0.8).abs() < 4.0 * (0.16 / rate.trials as f64 + 0.16 / 4000.0).sqrt());
}

#[test]
fn what_rests_on_the_law_of_energy_is_refused_and_so_is_a_nan() {
    let folder = tempfile::tempdir().unwrap();
    let capture = generated(&folder, SHORT);
    let mut settings = settings(100, 1);
    settings.use_detector(whole(|_, _| f64::NAN));
    assert!(emulate(&scenario(SHORT), &settings).unwrap_err().cause().contains("gave NaN"));
    assert!(replay(&capture, &Choices::default(), &settings).unwrap_err().cause().contains("gave NaN"));
    let detected = detect(&capture, &Detect::default(), &Choices::default(), &settings);
    assert!(detected.unwrap_err().cause().contains("gave NaN"));
    for rule in [Threshold::Theory, Threshold::Tracking] {
        settings.threshold = Some(rule);
        assert_eq!(emulate(&scenario(SHORT), &settings).unwrap_err().cure(), "use --threshold calibrated");
    }
}

#[test]
fn theory_alone_is_not_given_for_it() {
    let folder = tempfile::tempdir().unwrap();
    let grid = Sweep::new(vec![Axis::parse("zeta=0.1,0.2").unwrap()], folder.path());
    let mut settings = settings(100, 1);
    settings.use_detector(whole(|window, _| power(window)));
    for error in [
        optimize(&Optimize::default(), &choices(SHORT), &settings).unwrap_err(),
        sensitivity(&Sensitivity::default(), None, &choices(SHORT), &settings).unwrap_err(),
        sweep(&grid, None, &choices(SHORT), &settings).unwrap_err(),
    ] {
        assert!(error.cause().ends_with("not `whole`"), "{error}");
    }
}

#[test]
fn a_statistic_that_ties_voids_the_throughput() {
    let mut settings = settings(500, 1);
    settings.use_detector(whole(|window, _| f64::from(power(window) > 1.25)));
    let outcome = emulate(&scenario(SHORT), &settings).unwrap();
    assert_eq!(outcome.voided_by(Finding::Throughput), Some(Doubt::TiedStatistic));
    let mut how = Mac::default();
    how.duration = Seconds(1.0);
    let warnings = mac(&how, &choices(SHORT), &settings).unwrap().simulated.warnings;
    assert!(warnings.iter().any(|warning| warning.doubt == Doubt::TiedStatistic));
}
