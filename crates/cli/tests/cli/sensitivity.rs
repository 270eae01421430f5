//! `sensitivity`, by theory and by measurement.

use crate::harness::*;

const TEXTBOOK: &str = "sensitivity --sensing-power off --onset start --target-pd 0.9 --max-pf 0.1";

#[test]
fn theory_gives_the_textbook_figures() {
    let bench = Bench::new();
    assert_near(&bench.json(&format!("{TEXTBOOK} --find time")), "min_samples", 66_400.0, 100.0);
    let json = bench.json(&format!("{TEXTBOOK} --sensing-time 11.06ms --noise-power -100dBm"));
    assert_near(&json, "min_pu_snr_db", -20.0, 0.01);
    assert_near(&json, "min_pu_power_dbm", -120.0, 0.01);
    let walled = bench.json(&format!("{TEXTBOOK} --noise-uncertainty 1dB --sensing-time 10s"));
    assert_near(&walled, "snr_wall_db", -3.33, 0.005);
    assert_near(&walled, "min_pu_snr_db", -3.33, 0.02);
    assert!(bench.json(&format!("{TEXTBOOK} --noise-uncertainty 1dB --find time"))["min_sensing_time_s"].is_null());
}

#[test]
fn measurement_meets_theory_and_flattens_at_the_wall() {
    let bench = Bench::new();
    let line = format!("{TEXTBOOK} --measure --confidence 0.999");
    let level = bench.json(&format!("{line} --sensing-time 0.1ms"));
    assert_covers(&level, "measured/min_pu_snr_db", number(&level, "predicted/min_pu_snr_db"));
    assert!(number(&level, "measured/min_pu_snr_db/high") - number(&level, "measured/min_pu_snr_db/low") < 1.0);
    let time = bench.json(&format!("{line} --find time --pu-snr -8dB"));
    assert_covers(&time, "measured/min_sensing_time_s", number(&time, "predicted/min_sensing_time_s"));

    let walled = bench.json(&format!("{line} --noise-uncertainty 1dB --sensing-time 1ms --times 10ms --trials 500"));
    let short = number(&walled, "min_pu_snr_db");
    let long = number(&walled, "curve/0/measured/value");
    // Without the wall, ten times as long would gain 5 dB.
    assert!((-3.45..-3.0).contains(&long) && (0.0..0.6).contains(&(short - long)), "{short} {long}");
}

#[test]
fn a_drifting_capture_says_when_listening_longer_stops_helping() {
    let bench = Bench::new();
    let stability = |drift: &str| {
        bench.text(&format!(
            "generate x.cs16 --force --sample-rate 1MHz --duration 20s --sensing-power off --mean-idle 1e6s {drift}"
        ));
        bench.json("sensitivity x.cs16 --sample-rate 1MHz --sensing-time 0.1ms --trials 500")["stability"].clone()
    };
    assert!(stability("")["longest_useful_time_s"].is_null());
    // White noise gives 1/√(fτ), and a sine of relative size a gives aπτ/T. Their sum is least at 52 ms.
    let knee = number(&stability("--gain-drift 0.2dB --drift-period 2.4s"), "longest_useful_time_s");
    assert!((0.015..0.11).contains(&knee), "{knee}");
}
