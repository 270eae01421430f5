//! All kinds of window come from the same times, and emulated drift is seen over whole periods.

use super::*;
use crate::harness::*;

const DRIFT: &str = "--sensing-time 0.1ms --pu-snr -3dB --gain-drift 1dB --confidence 0.999";

#[test]
fn drift_is_averaged_over_whole_periods_at_any_number_of_trials() {
    let bench = Bench::new();
    for (trials, widest) in [(500, 0.3), (2000, 0.15), (20_000, 0.05)] {
        let json = bench.json(&format!("run {DRIFT} --trials {trials}"));
        assert_covers(&json, "measured/pf", 0.50);
        assert!(number(&json, "measured/pf/high") - number(&json, "measured/pf/low") < widest);
    }
    assert_covers(&bench.json(&format!("mac {DRIFT} --duration 13s")), "measured/pf", 0.50);
    assert_covers(&bench.json(&format!("sensitivity --measure {DRIFT}")), "measured/min_pu_snr_db", 2.15);
    let bench = with_capture(&noise_at(3_600_000, |_| 0.0));
    let on_capture = DRIFT.replace("0.1ms", "0.6ms");
    assert_covers(&bench.json(&format!("replay x_1Msps.cf32 {on_capture}")), "measured/pf", 0.50);
}

#[test]
fn a_canceller_under_drift_gives_what_no_leakage_would() {
    let with = |flags: &str| Bench::new().json(&format!("run {DRIFT} {flags}"));
    let silent = with("--zeta 0 --trials 50000");
    assert_covers(
        &with("--zeta 100 --cancel linear --trials 2000"),
        "measured/pf",
        number(&silent, "measured/pf/value"),
    );
}

#[test]
fn the_protocol_sets_its_threshold_all_over_a_falling_floor() {
    let bench = with_capture(&noise_at(3_200_000, |index| 0.5 - index as f32 / 3.2e6));
    for duration in ["240s", "60s"] {
        let json =
            bench.json(&format!("mac --noise x_1Msps.cf32 --sensing-time 0.2ms --pu-snr -2dB --duration {duration}"));
        // The interval allows for any other course of the floor. The count's own error is 0.012.
        assert_near(&json, "measured/pf/value", 0.158, 0.04);
        assert!(warns(&json, "floor_moved") && !warns(&json, "noise_ran_out"));
    }
}

#[test]
fn a_recorded_pu_is_paired_with_idle_samples_of_its_own_time() {
    for (busy_samples, creep) in [(400, -1.0), (400, 1.0), (3600, 1.0)] {
        let level = |index: usize| if index % 4000 < 4000 - busy_samples { 0.0 } else { 1.764 };
        let bench = with_capture(&noise_at(4_000_000, |index| level(index) + creep * index as f32 / 4e6));
        let busy =
            Vec::from_iter((1..=1000).map(|end| format!("{}..{}", 4000 * end - busy_samples, 4000 * end))).join(",");
        let line = format!("replay x_1Msps.cf32 --busy {busy} --sensing-time 0.1ms --sensing-power off {SURE}");
        // 0.209 for a floor that is known, and a little more for one that is tracked.
        assert_covers(&bench.json(&format!("{line} --threshold tracking")), "measured/pf", 0.217);
    }
}

#[test]
fn a_pu_that_is_on_only_after_the_floor_has_moved_is_flagged() {
    let bench =
        with_capture(&noise_at(2_000_000, |index| index as f32 / 2e6 + if index < 1_000_000 { 0.0 } else { 1.764 }));
    let json = bench.json("replay x_1Msps.cf32 --busy 1s.. --sensing-time 0.1ms --threshold tracking");
    assert!(warns(&json, "floor_moved") && number(&json, "measured/pd/trials") > 3000.0);
}
