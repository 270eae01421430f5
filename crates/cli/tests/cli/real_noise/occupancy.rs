//! `--detect-only` on a receiver whose DC and floor do not stay put.

use super::*;
use crate::harness::*;
use serde_json::{Value, json};

const DETECT: &str = "replay x_1Msps.cf32 --detect-only --target-pf 1e-3 --sensing-time 1ms";

/// Within four standard deviations of the target, and so many windows more.
fn assert_idle(json: &Value, allowed: f64) {
    let expected = 1e-3 * number(json, "windows");
    assert!(number(json, "busy_windows") <= expected + 4.0 * expected.sqrt() + allowed, "{json}");
}

fn with_dc(length: usize, dc: impl Fn(usize) -> f32) -> Vec<Complex32> {
    noise_at(length, |_| 0.0).into_iter().enumerate().map(|(index, sample)| sample + dc(index)).collect()
}

#[test]
fn dc_is_followed_through_a_step_and_a_drift_and_in_a_measurement() {
    let step = |index: usize| if index < 5_000_000 { 0.0 } else { 0.005f32 };
    let drift = |index: usize| index as f32 * 1e-9;
    for dc in [&step as &dyn Fn(usize) -> f32, &drift] {
        let bench = with_capture(&with_dc(8_000_000, dc));
        let json = bench.json(DETECT);
        assert_idle(&json, 5.0);
        assert_eq!(json["warnings"], json!([]));
        assert_eq!(
            bench.json("replay x_1Msps.cf32 --sensing-time 1ms --pu-snr -6dB --check-strict")["warnings"],
            json!([])
        );
    }
}

#[test]
fn dc_is_found_afresh_at_each_retune() {
    let bench = Bench::new();
    bench.write("x.sigmf-data", encoded(&with_dc(1_000_000, |index| 0.03 * (index / 20_000 % 7) as f32), "cf32"));
    let segment = |count: u64| json!({"core:sample_start": 20_000 * count, "core:frequency": 1e9 + 1e6 * count as f64});
    let global = json!({"core:datatype": "cf32_le", "core:sample_rate": 1e6});
    bench
        .write("x.sigmf-meta", json!({"global": global, "captures": Vec::from_iter((0..50).map(segment))}).to_string());
    let json = bench.json(&DETECT.replace("x_1Msps.cf32", "x"));
    assert_idle(&json, 0.0);
    assert_near(&json, "floor_dbfs", -40.0, 0.03);
}

#[test]
fn a_carrier_at_the_centre_is_detected_or_named() {
    let burst = |amplitude: f32| {
        with_capture(&with_dc(1_000_000, |index| if index / 50_000 == 10 { amplitude } else { 0.0 })).json(DETECT)
    };
    assert_near(&burst(0.05), "busy_windows", 51.0, 4.0);
    assert!(warns(&burst(0.01), "dc_moved"));
}

#[test]
fn a_stale_start_is_not_the_floor_and_hides_no_burst() {
    let json = with_capture(&noise_at(48_000, |index| if index < 3000 { -10.5 } else { 0.0 })).json(DETECT);
    assert_idle(&json, 0.0);
    assert_near(&json, "floor_dbfs", -40.0, 0.1);
    assert!(warns(&json, "stale_start"));

    let level = |index: usize| match index {
        ..9728 => -10.5,
        500_000..550_000 => 0.79,
        _ => 0.0,
    };
    let bench = with_capture(&noise_at(1_000_000, level));
    let json = bench.json(DETECT);
    assert_near(&json, "noise_spread", 1.0, 0.0);
    // One window of the burst in 200 is missed, and one in 1000 of the others is busy.
    assert_near(&json, "busy_windows", 50.7, 4.0);
}

#[test]
fn a_floor_that_moves_is_named_with_the_cure_that_fits() {
    let drifting = with_capture(&noise_at(8_000_000, |index| 0.5 * index as f32 / 8e6));
    assert!(warning(&drifting.json(DETECT), "floor_moved").contains("--threshold tracking"));
    let tracked = drifting.json(&format!("{DETECT} --threshold tracking"));
    assert_idle(&tracked, 0.0);
    assert!(!warns(&tracked, "floor_moved"));

    let stepped = with_capture(&noise_at(8_000_000, |index| if index < 5_000_000 { 0.0 } else { 1.0 }));
    for rule in ["calibrated", "tracking"] {
        assert!(!warning(&stepped.json(&format!("{DETECT} --threshold {rule}")), "floor_moved").contains("tracking"));
    }
    let coming_and_going =
        with_capture(&noise_at(8_000_000, |index| if index % 500_000 < 350_000 { 0.0 } else { 1.0 }));
    assert!(!warns(&coming_and_going.json(DETECT), "floor_moved"));
}

#[test]
fn the_expected_false_alarms_cover_the_truth_in_coloured_noise() {
    let bench = with_capture(&band_limited(5_000_000, 0.8));
    for rule in ["calibrated", "theory"] {
        let json = bench.json(&format!(
            "replay x_1Msps.cf32 --detect-only --target-pf 1e-4 --sensing-time 14.64ms --threshold {rule} {SURE}"
        ));
        let over_floor = 10f64.powf((number(&json, "threshold_dbfs") + 40.0) / 10.0);
        let independent = 0.8 * 14_640.0;
        assert_covers(&json, "expected_pf", fdsense_model::special::gamma_tail(independent, independent * over_floor));
    }
}

#[test]
fn a_tracking_threshold_meets_its_expected_rate() {
    let bench = with_capture(&noise_at(8_000_000, |_| 0.0));
    for target in [0.02, 1e-3] {
        let json = bench.json(&format!(
            "replay x_1Msps.cf32 --detect-only --target-pf {target} --sensing-time 20us --threshold tracking"
        ));
        assert_near(&json, "expected_pf/value", target, 1e-6);
        assert_near(&json, "occupancy", target, 4.0 * (target / number(&json, "windows")).sqrt());
    }
}
