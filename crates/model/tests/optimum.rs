use fdsense_model::optimize::{Optimizer, Protocol, SearchSpace, best_access_probability, critical_power};
use fdsense_model::{Decibels, Probability, Seconds, predict};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

mod common;
use common::{rows, scenario};

fn limit(max_false_alarm: f64) -> SearchSpace {
    SearchSpace { max_false_alarm: Probability(max_false_alarm), ..SearchSpace::default() }
}

#[test]
fn every_reference_optimum_is_met() {
    let rows = rows(include_str!("optimum.csv"));
    assert_eq!(rows.len(), 8);
    for (scenario, expected) in rows {
        let found = predict(
            &Optimizer::new(&scenario, limit(expected["max-pf"]), None).unwrap().best(Protocol::TwoStage).scenario,
        );
        assert!(found.throughput >= expected["throughput"] * (1.0 - 1e-4), "{found:?} in {scenario:?}");
        assert!(found.false_alarm.0 <= expected["max-pf"]);
    }
}

#[test]
fn the_paper_s_critical_powers_reproduce_and_its_access_probability_does_not() {
    assert!((critical_power(&scenario("zeta=0.7 xi=1")).0 - 6.6294).abs() < 1e-4);
    assert!((critical_power(&scenario("zeta=0.08 xi=1")).0 - 19.9201).abs() < 1e-4);
    assert!((best_access_probability(&scenario("")).0 - 0.0060).abs() < 5e-5);
    assert_eq!(best_access_probability(&scenario("users=1")).0, 1.0);
}

#[test]
fn an_impossible_limit_names_the_lowest_within_reach() {
    let lowest = predict(&scenario("sensing-time=15ms sensing-power=off")).false_alarm.0;
    assert!(Optimizer::new(&scenario(""), limit(0.1), None).unwrap_err().cause().contains(&format!("{lowest:.4e}")));
}

#[test]
fn algorithm_1_is_close_where_throughput_is_concave_and_never_better() {
    for (words, least_share) in [("pu-snr=-10dB", 0.999), ("pu-snr=-14dB", 0.0)] {
        let optimizer = Optimizer::new(&scenario(words), limit(1.0), None).unwrap();
        let share = optimizer.algorithm_1().throughput / optimizer.best(Protocol::TwoStage).throughput;
        assert!((least_share..1.0 + 1e-6).contains(&share), "{words}: {share}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 40, ..Default::default() })]

    #[test]
    fn no_point_of_a_dense_grid_is_better(
        snr in -20.0..8.0f64, zeta in -2.5..0.5f64, xi in 0.0..1.1f64, max_power in 0.0..30.0f64, target in 0.6..0.99f64,
        max_pf in prop_oneof![Just(1.0), 0.01..0.7f64], half_duplex: bool, exact: bool, free_length: bool,
    ) {
        let mut s = scenario(&format!(
            "pu-snr={snr}dB zeta={} xi={xi} sensing-power=off max-power={max_power}dB target-pd={target} mode={} law={}",
            10f64.powf(zeta), if half_duplex { "hd" } else { "fd" }, if exact { "exact" } else { "gaussian" },
        ));
        let found = Optimizer::new(&s, SearchSpace { data_time: free_length, ..limit(max_pf) }, None).map(|o| o.best(Protocol::TwoStage));
        let best = found.map_or(0.0, |found| {
            let checked = predict(&found.scenario);
            assert!(found.scenario.validate().is_ok() && checked.false_alarm.0 <= max_pf, "{found:?}");
            checked.throughput
        });
        for length in if free_length { vec![0.008, 0.021, 0.04] } else { vec![0.015] } {
            let all = length * 6e6;
            for samples in (0..=36).map(|i| f64::powf(all, f64::from(i) / 36.0)).chain((1..10).map(|i| all * f64::from(i) / 10.0)) {
                for power in (0..30).map(|i| Some(Decibels(max_power - 1.3 * f64::from(i)))).chain([None]) {
                    s.data_time = Seconds(length);
                    s.sensing_time = Seconds((samples.round() / 6e6).min(length));
                    s.sensing_power = power;
                    let point = predict(&s);
                    prop_assert!(point.false_alarm.0 > max_pf || point.throughput <= best * (1.0 + 1e-4), "{best} against {point:?} at {s:?}");
                }
            }
        }
    }
}
