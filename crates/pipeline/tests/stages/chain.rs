//! Where stages meet.

use crate::fixtures::*;
use crate::ramp::{index_of, ramps};
use fdsense_dsp::Complex32;
use fdsense_pipeline::detect::{Bank, BatchDetector};
use fdsense_pipeline::estimate::estimate;
use fdsense_pipeline::frame::*;
use fdsense_pipeline::inject::{Origin, Origins, ReceiveFilter};
use fdsense_pipeline::setup::{Estimation, Experiment, Resolved};
use fdsense_pipeline::sink::*;
use fdsense_pipeline::source::State;
use fdsense_pipeline::{Chain, measure, measure_together};
use fdsense_support::Result;
use proptest::prelude::*;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

/// The trial and the samples of each window.
struct Kept(Vec<(Trial, Vec<Complex32>)>);

impl Sink for Kept {
    fn window(&mut self, detected: &DetectedWindow<'_>) -> Result<()> {
        self.0.push((detected.window.part.trial, detected.samples.to_vec()));
        Ok(())
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_recorded_pu_s_window_is_idle_up_to_its_onset_and_busy_after(ramp in ramps(), length in 1..200u64) {
        let scenario = scenario(length, "");
        let origins = Origins { leakage: Origin::Real, primary: Origin::Real };
        let experiment = Experiment { origins, ..experiment(&scenario, &settings(1 << 30)) };
        let resolved = Resolved::new(&experiment, Estimation::on_real_samples(experiment.levels)).unwrap();
        let bank = Bank::of_samples("test", &scenario, &ReceiveFilter::default()).unwrap();
        let mut kept = Kept(Vec::new());
        let mut chain = Chain::with_trained_bank(&resolved, bank).unwrap();
        chain.run(&mut ramp.stream(), &mut *resolved.trials(), &mut kept).unwrap();

        let mut used = BTreeSet::new();
        for (trial, samples) in kept.0 {
            prop_assert_eq!(samples.len() as u64, length);
            for (place, index) in (0..).zip(samples.into_iter().map(index_of)) {
                let state = if trial.onset.is_some_and(|onset| place >= onset) { State::Busy } else { State::Idle };
                prop_assert!(ramp.state_of(index) == state && used.insert(index));
            }
        }
    }
}

/// The energy detector, in batches. It keeps the first sample of each window that it is given.
#[derive(Default)]
struct BatchEnergy {
    trained_on: Mutex<Vec<Complex32>>,
    scored: Mutex<Vec<Complex32>>,
}

impl BatchDetector for BatchEnergy {
    fn name(&self) -> &str {
        "batch energy"
    }

    fn statistics(&self, windows: Vec<Complex32>, length: usize) -> Result<Vec<f64>> {
        self.scored.lock().unwrap().extend(windows.iter().step_by(length));
        Ok(windows.chunks(length).map(mean_power).collect())
    }

    fn windows_to_learn_from(&self) -> u64 {
        10
    }

    fn learn(&self, windows: Vec<Complex32>, length: usize) -> Result<()> {
        self.trained_on.lock().unwrap().extend(windows.iter().step_by(length));
        Ok(())
    }
}

#[test]
fn a_batch_detector_scores_the_same_windows_in_order_and_none_that_it_was_trained_on() {
    let list = |settings| {
        let resolved = in_loopback(&scenario(50, ""), &settings);
        let (mut source, mut list) = (resolved.emulator(), WindowList::of_all());
        let plan = TrialPlan::new(&resolved.sampled, 1, CalibrationWindows::None);
        let mut chain = Chain::new(&resolved, &mut source).unwrap();
        chain.run(&mut source, &mut Consecutive::new(plan.windows_of(0..300)), &mut list).unwrap();
        list.observations
    };
    let (detector, mut in_batches) = (Arc::new(BatchEnergy::default()), settings(300));
    in_batches.use_batch_detector(detector.clone());
    let (found, expected) = (list(in_batches), list(settings(300)));

    assert_eq!((found.len(), expected.len()), (600, 600));
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.role == expected.role && (found.statistic - expected.statistic).abs() < 1e-5);
    }
    let (trained_on, scored) = (detector.trained_on.lock().unwrap(), detector.scored.lock().unwrap());
    assert!(trained_on.len() == 10 && trained_on.iter().all(|sample| !scored.contains(sample)));
}

#[test]
fn the_count_with_bursts_has_the_windows_that_waited_for_their_batch_at_the_first_burst() {
    let mut samples = noise(0, 60_000, 1e-4);
    add_tone(&mut samples[20_000..21_000], 0.1, 1e-2);
    let mut in_batches = settings(1000);
    in_batches.use_batch_detector(Arc::new(BatchEnergy::default()));
    let outcome = measure(&experiment(&scenario(100, ""), &in_batches), &mut Playback::of(samples).stream()).unwrap();
    // Of 600 windows, 10 train the detector, and a third of the rest are H0 trials.
    let trials = outcome.measured.false_alarm_with_bursts.unwrap().trials;
    assert!((195..=198).contains(&trials), "{trials}");
}

#[test]
fn a_measurement_on_white_noise_meets_the_model_and_does_not_depend_on_the_threads() {
    let (scenario, trials) = (scenario(100, "pu-snr=-5dB"), 4000);
    let stream = || Playback::of(noise(0, 1_300_000, 1e-4)).stream();
    let on_threads = |threads| {
        let mut settings = settings(trials);
        settings.threads = Some(threads);
        measure(&experiment(&scenario, &settings), &mut stream()).unwrap()
    };
    let outcome = on_threads(1);
    assert_eq!(outcome.measured.false_alarm.trials, trials);
    assert_eq!(outcome.agreement, Agreement::Agrees);
    assert_eq!(outcome.measured, on_threads(2).measured);

    let other = experiment(&scenario.with(|other| other.zeta = 1.0), &settings(trials));
    let together = measure_together(&[other, experiment(&scenario, &settings(trials))], &mut stream());
    assert_eq!(outcome.measured, together.unwrap().unwrap()[1].measured);
}

#[test]
fn the_residual_is_measured_behind_the_receive_filter_that_the_trials_pass() {
    // A binomial low-pass filter. It takes out the band's edges, where a fractional delay cannot be cancelled.
    let white = noise(0, 1 << 19, 1e-4);
    let filtered = white.windows(5).map(|near| (near[0] + near[4] + 4.0 * (near[1] + near[3]) + 6.0 * near[2]) / 8.4);
    let mut stream = Playback::of(filtered.collect()).stream();
    let keys = "sensing-power=15dB zeta=1e4 xi=1 cancel=linear leakage-delay=3.5 leakage-paths=8";
    let experiment = experiment(&scenario(1000, keys), &settings(500));
    let resolved = Resolved::new(&experiment, estimate(&mut stream, &experiment).unwrap()).unwrap();
    assert!(!resolved.estimation.filter.is_flat());

    let mut h0_windows = Consecutive::new((0..).map(|number| Part::h0(number, 1000, None)));
    let mut list = WindowList::of_first(500, u64::MAX);
    Chain::new(&resolved, &mut stream).unwrap().run(&mut stream, &mut h0_windows, &mut list).unwrap();
    let in_trials = list.statistics().sum::<f64>() / 500.0;
    let (claimed, unfiltered) = (resolved.scenario.floor().0, in_loopback(&experiment.scenario, &settings(1)));
    assert!((claimed / in_trials - 1.0).abs() < 0.05, "{claimed} {in_trials}");
    assert!(unfiltered.scenario.floor().0 > 1.5 * in_trials);
}
