//! The noise floor of a channel that is seldom quiet, and the DC beside strong signals.

use super::*;
use crate::harness::*;

const DETECT: &str = "replay x_1Msps.cf32 --sensing-time 80us --detect-only --target-pf 1e-3";

/// Noise at −74 dBFS, and a signal at each level in dBFS wherever its condition holds.
fn on_the_air(length: usize, stations: &[(f32, &dyn Fn(usize) -> bool)]) -> Bench {
    let mut samples = mixed(&[(&white(length, 1), -74.0)]);
    for (seed, (level, is_on)) in (2..).zip(stations) {
        add_scaled(&mut samples, &switched(white(length, seed), is_on), amplitude(*level));
    }
    with_capture(&samples)
}

/// Five standard errors of the power of so many samples, in dB.
fn tolerance(samples: f64) -> f64 {
    5.0 * 4.34 / samples.sqrt()
}

#[test]
fn the_weaker_of_two_stations_is_not_the_noise_floor_in_any_command() {
    let near = |index: usize| (160..5600).contains(&(index % 8000));
    let bench = on_the_air(400_000, &[(-29.0, &near), (-40.0, &|index| index % 8000 >= 5760)]);
    let detected = bench.json(DETECT);
    assert_near(&detected, "occupancy", 0.96, 0.001);
    for (json, path) in [
        (detected, "floor_dbfs"),
        (bench.json("inspect x_1Msps.cf32"), "noise/floor_dbfs"),
        (bench.json("replay x_1Msps.cf32 --sensing-time 30us"), "levels/noise_dbfs"),
    ] {
        assert_near(&json, path, -74.0, tolerance(10_000.0));
        assert!(warning(&json, "mostly_busy").contains("muted"));
    }
    let piped = bench.shell("cat x_1Msps.cf32 | fdsense inspect - --format cf32 --json");
    assert_near(&serde_json::from_slice(&piped.stdout).unwrap(), "noise/floor_dbfs", -74.0, tolerance(10_000.0));
}

#[test]
fn one_percent_of_quiet_time_shows_the_noise_floor_in_gaps_of_any_length() {
    for (gap, period, level) in [(64, 6400, -60.0), (64, 6401, -20.0), (82, 8192, -40.0), (10_000, 1_000_000, -69.0)] {
        let bench = on_the_air(1_000_000, &[(level, &|index| (index + period / 2) % period >= gap)]);
        assert_near(&bench.json("inspect x_1Msps.cf32"), "noise/floor_dbfs", -74.0, tolerance(2500.0));
    }
}

#[test]
fn gaps_shorter_than_a_block_give_the_occupancy_with_no_warning() {
    let json = on_the_air(400_000, &[(-34.0, &|index| index % 480 >= 240)]).json(DETECT);
    assert_near(&json, "floor_dbfs", -74.0, tolerance(150_000.0));
    assert_near(&json, "occupancy", 0.5, 0.003);
    assert_eq!(json["warnings"], serde_json::json!([]));
}

#[test]
fn the_fades_of_a_narrow_signal_and_the_time_between_pulses_are_no_gaps() {
    let (noise, length) = (noise_at(500_000, |_| 0.0), 500_000);
    let beating = mixed(&[(&tone(length, 0.1), -20.0), (&tone(length, 0.1005), -20.0)]);
    let pulses = switched(tone(length, 0.1), |index| index % 200 < 4);
    for signal in [mixed(&[(&band_limited(length, 0.02), 20.0)]), beating, mixed(&[(&pulses, -18.0)])] {
        let json = with_capture(&mixed(&[(&noise, 0.0), (&signal, 0.0)])).json("inspect x_1Msps.cf32");
        assert_near(&json, "noise/idle_share", 1.0, 0.05);
    }
}

#[test]
fn a_real_busy_wifi_channel_has_its_floor_between_the_packets() {
    let Some(path) = real_capture("openofdm/dot11n_6.5mbps.dat") else { return };
    let line =
        format!("replay {path} --format cs16 --sample-rate 20MHz --sensing-time 4us --detect-only --target-pf 1e-3");
    let json = Bench::new().json(&line);
    // The windows in its gaps lie at −74.2 dBFS with the packets' ramps, and at −75.0 without them.
    assert_near(&json, "floor_dbfs", -74.6, 0.6);
    assert_near(&json, "occupancy", 0.984, 0.004);
}

#[test]
fn dc_comes_from_the_quiet_samples() {
    for period in [2400, 24_000] {
        let bench = on_the_air(10 * period, &[(-12.0, &|index| index % period >= period / 15)]);
        assert_near(&bench.json(&format!("{DETECT} --noise-floor -74dBFS")), "occupancy", 14.0 / 15.0, 0.004);
    }
}

#[test]
fn a_carrier_at_the_start_leaves_no_false_burst_behind_it() {
    for length in [1024, 30_000] {
        let carrier = switched(tone(400_000, 0.0), |index| index < length);
        let json = with_capture(&mixed(&[(&white(400_000, 1), -30.0), (&carrier, -6.0)])).json(DETECT);
        assert_near(&json, "occupancy", length as f64 / 400_000.0 + 0.001, 0.0025);
    }
}

#[test]
fn detecting_and_measuring_agree_on_the_floor_of_a_labelled_capture() {
    let line = format!("replay {}", repository().join("captures/weak-primary.sigmf-meta").display());
    let residual = number(&Bench::new().json(&line), "levels/residual_dbfs");
    assert_near(&Bench::new().json(&format!("{line} --detect-only --target-pf 1e-3")), "floor_dbfs", residual, 0.05);
}

#[test]
fn a_keyed_carrier_at_the_centre_is_no_dc_however_long_it_is_on() {
    for (period, duty) in [(2400, 0.9), (2400, 0.6), (40_000, 0.7)] {
        let carrier =
            switched(tone(400_000, 0.0), |index| (index % period) as f64 >= (1.0 - duty) * period as f64 - 0.5);
        let bench = with_capture(&mixed(&[(&white(400_000, 1), -70.0), (&carrier, -40.0)]));
        assert_near(&bench.json(DETECT), "occupancy", duty, 0.003);
    }
}

#[test]
fn gaps_below_the_converter_s_step_are_named() {
    let bench = Bench::new();
    bench.write(
        "x_1Msps.cs8",
        encoded(&mixed(&[(&switched(white(400_000, 1), |index| index % 2400 >= 240), -15.0)]), "cs8"),
    );
    assert!(warning(&bench.json("inspect x_1Msps.cs8"), "floor_not_noise").contains("more receive gain"));
}
