//! `--check`, `sensitivity` and a resumed sweep say what they could and could not do.

use super::*;
use crate::harness::*;

#[test]
fn a_check_that_judged_nothing_says_so() {
    let bench = Bench::new();
    let code = |line: &str| bench.run(line).status.code().unwrap();
    let failing = "run --sensing-time 10us --pu-snr 0dB --target-pd 0.9 --law gaussian --trials 200000";
    assert_eq!(code(&format!("{failing} --check")), 3);
    let paper = "mac --accounting paper --sensing-time 10us --duration 5s --rx-dc -60dB";
    for unjudged in [&format!("{failing} --rx-dc -60dB"), "run --trials 30", paper] {
        assert!(warns(&bench.json(&format!("{unjudged} --check")), "not_checked"));
        assert!(!warns(&bench.json(unjudged), "not_checked"));
        assert_eq!(code(&format!("{unjudged} --check-strict")), 3);
    }
    assert_eq!(bench.json("run --sensing-time 10us --check-strict")["warnings"], serde_json::json!([]));
}

#[test]
fn a_tracking_threshold_passes_on_ideal_signals() {
    let line = "run --sensing-time 0.01ms --pu-snr 0dB --threshold tracking --check-strict --trials 200000";
    for seed in 1..=12 {
        Bench::new().text(&format!("{line} --seed {seed}"));
    }
}

#[test]
fn sensitivity_is_for_the_target_pd_whatever_threshold_is_asked_for() {
    let bench = Bench::new();
    let faded = "--sensing-time 0.05ms --pu-fading rayleigh --threshold theory";
    assert_covers(&bench.json(&format!("sensitivity --measure {faded} {SURE}")), "measured/min_pu_snr_db", 1.44);
    let narrow = "run --sensing-time 0.05ms --pu-bandwidth 0.02 --threshold theory --pu-snr 3dB";
    assert!(warns(&bench.json(narrow), "target_missed"));
}

#[test]
fn theory_and_samples_share_one_model_of_an_uncertain_floor() {
    let line = "sensitivity --sensing-time 0.5ms --noise-uncertainty 1dB --measure --trials 2000";
    let json = Bench::new().json(&format!("{line} {SURE}"));
    assert_covers(&json, "measured/min_pu_snr_db", number(&json, "predicted/min_pu_snr_db"));
    assert!(number(&json, "arrival_wall_db") < number(&json, "min_pu_snr_db"));
}

#[test]
fn a_sweep_that_is_resumed_across_a_correction_marks_the_points_that_it_bears_on() {
    let bench = Bench::new();
    let line = "sweep --over gain-drift=0dB,1dB,2dB --sensing-time 10us --trials 200 --out s";
    assert!(!warns(&bench.json(line), "before_correction"));
    // As an earlier release left it, with the last point still to do.
    let journal = std::fs::read_to_string(bench.path("s/points.jsonl")).unwrap().replace(",\"revision\":4", "");
    bench.write("s/points.jsonl", String::from_iter(journal.split_inclusive('\n').take(2)));
    assert!(warning(&bench.json(line), "before_correction").contains("at 1 point,"));
}
