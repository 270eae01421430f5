//! `--target-pf` in each command, the ROC file, and the measured timeline.

use crate::harness::*;

const QUICK: &str = "--sample-rate 1MHz --sensing-time 0.1ms --pu-snr -3dB";
const SURE: &str = "--confidence 0.9999";

#[test]
fn every_threshold_method_meets_the_target_in_the_emulator_and_on_a_capture() {
    let bench = Bench::new();
    bench.text(
        "generate noise.cf32 --sample-rate 1MHz --duration 3s --sensing-power off --mean-active 1us --pu-snr -80dB",
    );
    for source in ["run", "replay noise.cf32"] {
        for method in ["theory", "calibrated", "tracking"] {
            let json =
                bench.json(&format!("{source} {QUICK} {SURE} --target-pf 0.01 --threshold {method} --check-strict"));
            assert_covers(&json, "measured/pf", 0.01);
            for figure in ["pd", "throughput", "timeline_throughput", "primary_overlap"] {
                assert_covers(&json, &format!("measured/{figure}"), number(&json, &format!("predicted/{figure}")));
            }
            assert_eq!(json["target"], "pf");
        }
    }
}

#[test]
fn the_false_alarm_target_wins_and_too_few_trials_are_told_the_number_needed() {
    let bench = Bench::new();
    let json = bench.json(&format!("run {QUICK} --target-pd 0.9 --target-pf 1e-4 --trials 2000"));
    assert!(warning(&json, "flag_ignored").contains("--target-pd"));
    assert!(warning(&json, "few_false_alarms").contains("100000"));
    assert_near(&json, "predicted/pf", 1e-4, 1e-12);
    bench.refuses(&format!("run {QUICK} --target-pf 1e-4 --detector arrival"), "--trials 100000");
    bench.write("fixed.toml", "target-pf = 0.05");
    assert_eq!(bench.json("model --scenario fixed.toml --target-pf off")["target"], "pd");
}

#[test]
fn compare_ranks_by_detection() {
    let json = Bench::new().json(&format!("compare {QUICK} --target-pf 0.05 --trials 4000"));
    assert_eq!(json["winner"]["detector"], "arrival");
    assert!(number(&json, "detectors/0/measured/pd/value") > number(&json, "detectors/1/measured/pd/value"));
}

#[test]
fn sensitivity_finds_the_same_limit_whichever_rate_is_held() {
    let bench = Bench::new();
    let line =
        format!("sensitivity --sample-rate 1MHz --sensing-time 0.1ms --pu-fading rayleigh --target-pd 0.9 {SURE}");
    let limit = number(&bench.json(&format!("{line} --max-pf 0.05")), "min_pu_snr_db");
    let json = bench.json(&format!("{line} --target-pf 0.05 --measure"));
    assert_covers(&json, "measured/min_pu_snr_db", limit);
    assert!(!warns(&json, "flag_ignored"));
}

#[test]
fn the_protocol_bears_out_an_optimum_at_a_fixed_false_alarm_rate_under_fading() {
    let bench = Bench::new();
    let scenario = "--sample-rate 100kHz --pu-snr 0dB --target-pf 0.05 --pu-fading nakagami";
    bench.refuses(&format!("optimize {scenario}"), "--max-overlap");
    let best = bench.json(&format!("optimize {scenario} --max-overlap 0.08"));
    assert_near(&best, "predicted/primary_overlap", 0.08, 1e-3);
    let power = best["scenario"]["sensing_power_db"].as_f64().map_or("off".to_owned(), |power| format!("{power}dB"));
    let time = number(&best, "scenario/sensing_time_s");
    let json =
        bench.json(&format!("mac {scenario} --sensing-time {time}s --sensing-power {power} --duration 1000s {SURE}"));
    assert_covers(&json, "measured/pf", 0.05);
    assert_covers(&json, "measured/primary_overlap", number(&best, "predicted/primary_overlap"));
}

#[test]
fn the_measured_timeline_is_the_protocol_s_for_a_detector_with_no_theory_and_a_pu_that_switches_fast() {
    let bench = Bench::new();
    let scenario =
        format!("{QUICK} --detector arrival --mean-idle 4ms --mean-active 0.1ms --data-time 1ms --target-pf 0.1");
    let measured = bench.json(&format!("run {scenario} --trials 100000"));
    let simulated = bench.json(&format!("mac {scenario} --duration 100s {SURE}"));
    for figure in ["measured/timeline_throughput", "measured/primary_overlap"] {
        assert_covers(&simulated, figure, number(&measured, &format!("{figure}/value")));
    }
}

#[test]
fn the_roc_file_holds_theory_within_its_band_and_spares_other_files() {
    let bench = Bench::new();
    let line = format!("run {QUICK} --pu-fading rician --trials 5000 --confidence 0.999999");
    bench.text(&format!("{line} --roc curve.csv"));
    let table = std::fs::read_to_string(bench.path("curve.csv")).unwrap();
    assert!(table.starts_with("threshold,pf,pd,pf_low,pf_high,pd_low,pd_high,predicted_pd\n"));
    let rows = Vec::from_iter(
        table.lines().skip(1).map(|row| Vec::from_iter(row.split(',').map(|cell| cell.parse::<f64>().unwrap()))),
    );
    assert_eq!((rows[0][1], rows[rows.len() - 1][1]), (1.0 / 5000.0, 1.0));
    assert!(rows.len() > 60 && rows.iter().all(|row| (row[5]..=row[6]).contains(&row[7])));
    bench.refuses(&format!("{line} --roc curve.csv"), "--force");
    bench.refuses(&format!("{line} --roc figures/roc.csv --plots figures"), "a file of its own");
}

#[test]
fn a_sweep_gains_columns_after_its_notes_and_spaces_decibels_evenly() {
    let bench = Bench::new();
    bench.text(&format!("sweep {QUICK} --target-pf 0.1 --over zeta=-20dB..0dB:3 --trials 500 --out s"));
    let table = std::fs::read_to_string(bench.path("s/results.csv")).unwrap();
    assert_eq!(Vec::from_iter(table.lines().map(|row| row.split(',').next().unwrap())), ["zeta", "0.01", "0.1", "1"]);
    let after_notes = table.lines().next().unwrap().split_once(",notes,").unwrap().1;
    for column in ["measured_auc", "measured_timeline_throughput_bps_per_hz", "measured_primary_overlap_high"] {
        assert!(after_notes.split(',').any(|name| name == column), "{after_notes}");
    }
}
