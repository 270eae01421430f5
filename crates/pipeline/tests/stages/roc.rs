//! The ROC, its area, and a threshold for a low P_f, on statistics of a known distribution.

use crate::fixtures::*;
use fdsense_dsp::{StreamKey, Uniform};
use fdsense_model::{Probability, Target};
use fdsense_pipeline::frame::*;
use fdsense_pipeline::sink::Tally;
use fdsense_pipeline::threshold::{Method, Rule};
use proptest::collection::vec;
use proptest::prelude::*;

/// H1 statistics are exponential with this mean, and the others with a mean of 1. So P_d is the fourth root of P_f.
const H1_MEAN: f64 = 4.0;
const SURE: f64 = 0.99999;

fn tally(false_alarm: f64, rounds: u64, mut statistic: impl FnMut(u64, Role) -> f64) -> Tally {
    let rule = Rule { target: Target::FalseAlarm(Probability(false_alarm)), method: Method::Calibration };
    let plan = TrialPlan::new(&scenario(100, ""), 1, rule.calibration_windows());
    let mut tally = Tally::new(rule, true, SURE);
    for round in 0..rounds {
        for &role in plan.roles {
            tally.push(plan.trial(round, role).observed(statistic(round, role), round));
        }
    }
    tally
}

fn exponential(false_alarm: f64, rounds: u64) -> Tally {
    let mut random = Uniform::new(StreamKey::new(u64::MAX, rounds, 99));
    tally(false_alarm, rounds, |_, role| random.exponential(if role == Role::Arrival { H1_MEAN } else { 1.0 }))
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn each_point_is_a_count_and_the_area_is_the_share_of_pairs_in_order(rounds in vec([0..12u8, 0..20u8, 0..1u8], 1..80)) {
        let roc = tally(0.5, rounds.len() as u64, |round, role| f64::from(rounds[round as usize][role as usize])).roc();
        let count = rounds.len() as f64;
        for point in roc.points() {
            let above = |role: usize| rounds.iter().filter(|round| f64::from(round[role]) > point.threshold).count() as f64;
            prop_assert_eq!((point.false_alarm.value, point.detection.value), (above(0) / count, above(1) / count));
        }
        let pairs = rounds.iter().flat_map(|h0| rounds.iter().map(|h1| (h1[1].cmp(&h0[0]) as i8 + 1) as f64 / 2.0));
        prop_assert!((roc.area().value - pairs.sum::<f64>() / (count * count)).abs() < 1e-12);
    }
}

#[test]
fn the_curve_reaches_one_false_alarm_whether_or_not_the_windows_are_kept() {
    for rounds in [5000, 1_000_000] {
        let tally = exponential(0.1, rounds);
        assert!(tally.kept().len() <= 300_000);
        let (points, area) = (tally.roc().points(), tally.roc().area());
        assert_eq!(
            (points[0].false_alarm.value, points[points.len() - 1].false_alarm.value),
            (1.0 / rounds as f64, 1.0)
        );
        for point in points {
            assert!(point.false_alarm.covers((-point.threshold).exp().min(1.0)), "{point:?}");
            assert!(point.detection.covers(point.false_alarm.value.powf(H1_MEAN.recip())), "{point:?}");
        }
        assert!(
            area.covers(H1_MEAN / (1.0 + H1_MEAN)) && area.high - area.low < 3.0 / (rounds as f64).sqrt(),
            "{area:?}"
        );
    }
}

#[test]
fn trials_that_separate_fully_leave_room_only_for_one_that_did_not_come() {
    let area = tally(0.1, 1000, |round, role| f64::from(role == Role::Arrival) + round as f64 * 1e-6).roc().area();
    // The exact binomial bound for no event in 1000 trials, at this confidence.
    assert!(area.value == 1.0 && (area.low - ((1.0 - SURE) / 2.0).powf(1e-3)).abs() < 1e-5, "{area:?}");
}

#[test]
fn every_calibration_window_helps_to_set_a_threshold_for_a_low_false_alarm_rate() {
    let result = exponential(1e-4, 2_000_000).result(&scenario(100, ""));
    assert_eq!(result.calibration_windows, 2_000_000);
    // The threshold rests on 200 exceedances.
    assert_near(result.threshold.0, 1e4f64.ln(), 200f64.sqrt().recip());
    let detection = result.measured.detection.estimate;
    assert!(result.measured.false_alarm.estimate.covers(1e-4) && detection.covers(0.1), "{:?}", result.measured);
    assert!(detection.high - detection.low < 0.025, "{detection:?}");
}
