use crate::fixtures::*;
use fdsense_dsp::Complex32;
use fdsense_model::Target;
use fdsense_model::{Power, Probability};
use fdsense_pipeline::Chain;
use fdsense_pipeline::frame::*;
use fdsense_pipeline::sink::*;
use fdsense_pipeline::source::{Pass, ReceivedStream};
use fdsense_pipeline::threshold::{Method, Rule};
use fdsense_support::Result;
use proptest::collection::vec;
use proptest::prelude::*;

/// For a P_d of one half. `statistic` gives that of each round's window of a role.
fn counted(method: Method, rounds: u64, statistic: impl Fn(u64, Role) -> f64) -> TallyResult {
    let (rule, scenario) = (Rule { target: Target::Detection(Probability(0.5)), method }, scenario(100, ""));
    let plan = TrialPlan::new(&scenario, 1, rule.calibration_windows());
    let mut tally = Tally::new(rule, false, 0.95);
    for round in 0..rounds {
        for &role in plan.roles {
            tally.push(plan.trial(round, role).observed(statistic(round, role), round));
        }
    }
    tally.result(&scenario)
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn the_rates_are_the_shares_above_the_threshold(rounds in vec([0.0..2.0, 0.0..3.0], 1..300)) {
        let statistic = |round: u64, role: Role| rounds[round as usize][role as usize];
        let measured = counted(Method::Theory(Power(1.0)), rounds.len() as u64, statistic).measured;
        for (role, rate) in [measured.false_alarm, measured.detection].into_iter().enumerate() {
            let above = rounds.iter().filter(|round| round[role] > 1.0).count();
            prop_assert_eq!((rate.estimate.value, rate.trials), (above as f64 / rounds.len() as f64, rounds.len() as u64));
            prop_assert!(rate.estimate.covers(rate.estimate.value));
        }
    }
}

#[test]
fn calibration_windows_alone_set_the_threshold_and_are_never_scored() {
    // The larger count is past the point at which the tally stops keeping windows.
    for rounds in [1000, 150_000] {
        let result = counted(Method::Calibration, rounds, |round, role| match role {
            Role::Reference => 10.0 + (round % 1000) as f64 / 1000.0,
            Role::Idle => [0.0, 0.0, 0.0, 20.0][round as usize % 4],
            _ => 11.0,
        });
        let Measured { false_alarm, detection, .. } = result.measured;
        assert!((result.threshold.0 - 10.5).abs() < 1e-3, "{}", result.threshold.0);
        assert_eq!((false_alarm.estimate.value, detection.estimate.value), (0.25, 1.0));
        assert_eq!((false_alarm.trials, detection.trials), (rounds, rounds));
    }
}

#[test]
fn false_alarms_that_come_in_runs_widen_the_interval() {
    let width = |run: u64| {
        let found = counted(Method::Theory(Power(0.5)), 8000, |round, _| (round / run % 2) as f64);
        found.measured.false_alarm.estimate.high - found.measured.false_alarm.estimate.low
    };
    assert!(width(1000) > 5.0 * width(1), "{} {}", width(1000), width(1));
}

struct Logged(Vec<Detection>);

impl DetectionLog for Logged {
    fn start(&mut self, _stream: &mut ReceivedStream<'_>) -> Result<()> {
        Ok(())
    }

    fn write(&mut self, detection: &Detection) -> Result<bool> {
        self.0.push(*detection);
        Ok(true)
    }
}

#[test]
fn occupancy_joins_busy_windows_into_detections_that_end_at_a_gap() {
    let amplitudes = [1.0, 2.0, 4.0, 1.0, 2.0, 2.0, 2.0];
    let mut playback = Playback::of(amplitudes.iter().flat_map(|&level| [Complex32::new(level, 0.0); 100]).collect());
    playback.gaps.insert(600, 50);
    let mut stream = playback.stream();
    stream.follows_dc = false;
    stream.begin_pass(Pass::default()).unwrap();

    let mut log = Logged(Vec::new());
    let resolved = in_loopback(&scenario(100, "sensing-power=off"), &settings(100));
    let occupancy = Occupancy::new(&resolved, &resolved.scenario, Power(2.0), 0.5, 1.0);
    let mut sink = WholeBand::new(occupancy, &mut log, &resolved.settings);
    let mut windows = Consecutive::of_all_samples(std::iter::repeat(Part::h0(0, 100, None)));
    Chain::power_meter().run(&mut stream, &mut windows, &mut sink).unwrap();
    sink.log.write(sink.occupancy.end_detection()).unwrap();
    let sink = sink.occupancy;

    assert_eq!((sink.windows, sink.busy_windows, sink.detections), (7, 5, 3));
    let found = Vec::from_iter(log.0.iter().map(|found| (found.start..found.end, found.lost, found.power)));
    assert_eq!(found, [(100..300, 0, 5.0), (400..600, 0, 2.0), (600..700, 50, 2.0)]);
}
