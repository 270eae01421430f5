//! No verdict, advice, winner or figure rests on a number that a warning undermines.

use super::*;
use crate::harness::*;

#[test]
fn the_link_rate_is_called_ideal_where_impairments_would_lower_it() {
    for (impairment, is_named) in [
        ("--tx-noise -10dB", true),
        ("--adc-bits 2", true),
        ("--su-bandwidth 0.125", true),
        ("--tx-noise -40dB --adc-bits 12", false),
    ] {
        for command in ["model", "run --trials 50", "mac --duration 2s"] {
            let json = Bench::new().json(&format!("{command} --sensing-time 20us {impairment}"));
            assert_eq!(warns(&json, "ideal_link"), is_named, "{command} {impairment}");
        }
    }
}

#[test]
fn a_prediction_that_does_not_apply_gives_no_verdict_and_no_advice() {
    for command in
        ["model", "sensitivity", "optimize --sample-rate 100kHz", "sweep --model-only --over zeta=0,1 --out s"]
    {
        let text = in_one_line(Bench::new().text(&format!("{command} --pu-bandwidth 0.1 --pu-snr -10dB")));
        for claim in ["The detector", "would help", "must be", "Sense for", "highest throughput is"] {
            assert!(!text.contains(claim), "{text}");
        }
    }
}

#[test]
fn a_sweep_draws_each_detector_s_own_measurements_and_names_no_tied_point() {
    let bench = Bench::new();
    let scenario = "--onset start --pu-bandwidth 0.25 --sensing-time 50us --trials 300";
    let over = "--over pu-snr=-10dB..0dB:4 --over detector=energy,cav,band";
    assert!(
        in_one_line(bench.text(&format!("sweep {scenario} {over} --out s --plots"))).contains("No point is the best")
    );
    let rows = std::fs::read_to_string(bench.path("s/plots/false-alarm.csv")).unwrap();
    for detector in ["energy", "cav", "band"] {
        assert_eq!(rows.lines().filter(|row| row.starts_with(&format!("detector {detector},"))).count(), 4, "{rows}");
    }
    assert_eq!(rows.lines().count(), 1 + 12, "{rows}");
}

#[test]
fn no_protocol_wins_over_the_limit() {
    let bench = Bench::new();
    let periods = (0..200).map(|period| format!("{},0.031\n", 0.029 + 0.06 * f64::from(period)));
    bench.write("trace.csv", "time_s,length_s\n".to_owned() + &String::from_iter(periods));
    for seed in 1..=4 {
        let scenario = "--sample-rate 48kHz --pu-snr 0dB --pu-trace trace.csv --duration 12s";
        let text = in_one_line(bench.text(&format!("mac --compare --max-overlap 0.05 {scenario} --seed {seed}")));
        match text.split_once("highest throughput is that of") {
            Some((_, winner)) => {
                let ratio = winner.split("at a ratio of ").nth(1).unwrap().split(". ").next().unwrap();
                assert!(ratio.trim().trim_end_matches('.').parse::<f64>().unwrap() <= 0.05, "{text}");
            }
            None => assert!(text.contains("no winner") || text.contains("None of them"), "{text}"),
        }
    }
}
