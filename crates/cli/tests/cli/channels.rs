//! `detect --channels`.

use crate::harness::*;
use crate::replay::{encoded, noise};
use fdsense_dsp::{Complex32, StreamKey, Uniform};
use serde_json::Value;
use std::f64::consts::TAU;
use std::io::Write;
use std::process::Stdio;

const EIGHT: &str = "detect band_1Msps.cf32 --channels 8 --sensing-time 1ms";
const LENGTH: usize = 3_000_000;

/// Adds a carrier at `offset` MHz, with this amplitude at each sample. The noise has an amplitude of 0.1.
fn add_carrier(samples: &mut [Complex32], offset: f64, mut amplitude: impl FnMut(usize) -> f32) {
    for (at, sample) in samples.iter_mut().enumerate() {
        *sample += Complex32::from_polar(amplitude(at), (TAU * (offset * at as f64).fract()) as f32);
    }
}

/// Channel 1 has slots of 30 ms on and 20 ms off, channel 3 a steady carrier 40 dB over the noise and near its edge, and
/// channel 6 exponential periods of 15 ms on and 25 ms off. Returns the share of the time for which that is on.
fn busy_band(bench: &Bench) -> f64 {
    let mut samples = noise(LENGTH);
    add_carrier(&mut samples, -0.31, |at| if at % 50_000 >= 20_000 { 0.1 } else { 0.0 });
    add_carrier(&mut samples, -0.119, |_| 10.0);
    let (mut random, mut is_on, mut until, mut on) = (Uniform::new(StreamKey::new(1, 2, 3)), true, 0, 0);
    add_carrier(&mut samples, 0.3, |at| {
        if at >= until {
            is_on = !is_on;
            until = at + random.exponential(if is_on { 15e3 } else { 25e3 }) as usize;
        }
        on += usize::from(is_on);
        if is_on { 0.03 } else { 0.0 }
    });
    bench.write("band_1Msps.cf32", encoded(&Vec::from_iter(samples.iter().map(|sample| sample / 16.0)), "cf32"));
    on as f64 / LENGTH as f64
}

fn channels(json: &Value) -> &[Value] {
    json["channels"].as_array().unwrap()
}

#[test]
fn each_channel_has_its_own_floor_occupancy_and_periods() {
    let bench = Bench::new();
    let share_on = busy_band(&bench);
    let json = bench.json(&format!("{EIGHT} --detections found.csv --report page.html"));
    let floor = -20.0 - 20.0 * 16f64.log10() - 10.0 * 8f64.log10();
    for (index, channel) in channels(&json).iter().enumerate() {
        assert_near(channel, "offset_hz", 125e3 * (index as f64 - 3.5), 0.0);
        assert_near(channel, "floor_dbfs", floor, 0.1);
        assert_eq!(channel["floor_from_neighbours"], index == 3);
        // Of 3000 windows, 0.3 are busy by chance.
        assert!([1, 3, 6].contains(&index) || number(channel, "occupancy/value") <= 4.0 / 3000.0, "{channel}");
    }
    let [_, slots, _, steady, _, _, random, _] = channels(&json) else { panic!("{json}") };
    assert_near(slots, "occupancy/value", 0.6, 0.002);
    assert_near(slots, "mean_active_s", 0.03, 0.001);
    assert_near(slots, "mean_idle_s", 0.02, 0.001);
    assert!(slots["active_periods"]["shape"] == "regular" && slots["idle_periods"]["shape"] == "regular");
    assert_near(steady, "occupancy/value", 1.0, 0.0);
    assert!(steady["mean_active_s"].is_null() && warning(&json, "never_quiet").starts_with("channel 3:"));
    // Each of some 75 periods gains up to one window.
    assert_near(random, "occupancy/value", share_on, 75.0 / 3000.0);
    assert_covers(random, "occupancy", 15.0 / 40.0);
    assert!(random["active_periods"]["shape"] == "exponential" && random["idle_periods"]["shape"] == "exponential");

    let table = std::fs::read_to_string(bench.path("found.csv")).unwrap();
    assert_near(&json, "detections", table.lines().count() as f64 - 1.0, 0.0);
    assert!(
        table
            .lines()
            .any(|row| row.starts_with("0.020000000,0.030000000,") && row.ends_with(",1,-375000.000,-250000.000"))
    );
    assert!(std::fs::read_to_string(bench.path("page.html")).unwrap().contains(">detections<"));

    bench.text(&format!("{EIGHT} --frequency 868MHz --detections found.sigmf-meta"));
    let notes: Value = serde_json::from_slice(&std::fs::read(bench.path("found.sigmf-meta")).unwrap()).unwrap();
    let is_slot = |note: &&Value| note["core:freq_lower_edge"] == 867.625e6 && note["core:freq_upper_edge"] == 867.75e6;
    assert_near(
        slots,
        "detections",
        notes["annotations"].as_array().unwrap().iter().filter(is_slot).count() as f64,
        0.0,
    );
    for trace in ["found.csv:1", "found.csv:-300kHz", "found.sigmf-meta:-312.5kHz"] {
        let run = bench.json(&format!("mac --pu-trace {trace} --sample-rate 100kHz --duration 1s"));
        assert_near(&run, "scenario/mean_active_s", 0.03, 0.001);
    }
    bench.refuses("mac --pu-trace found.csv", "a PU has one");
    bench.refuses("mac --pu-trace found.csv:9", "no detection in a channel `9`");
}

#[test]
fn noise_alone_is_busy_at_the_target_rate_in_every_channel() {
    let bench = Bench::new();
    bench.write("n_1Msps.cf32", encoded(&noise(LENGTH), "cf32"));
    for flags in [
        "--channels 8 --sensing-time 90us",
        "--channels 5 --sensing-time 400us --threshold tracking",
        "--channels 1 --sensing-time 100us --noise-floor -20dBFS",
        "--channels 300kHz:400kHz,-10kHz:50kHz --sensing-time 1ms --noise-from n_1Msps.cf32",
    ] {
        let json = bench.json(&format!("detect n_1Msps.cf32 --target-pf 0.01 {flags}"));
        let all = channels(&json);
        let trials = number(&json, "windows") * all.len() as f64;
        let busy = all.iter().map(|channel| number(channel, "occupancy/value")).sum::<f64>() / all.len() as f64;
        // The fitted distribution is good to about a tenth of this P_f, for the few samples of the first case.
        assert!((busy - 0.01).abs() < 0.001 + 4.0 * (0.01 / trials).sqrt(), "{flags}: {busy}");
        assert!(all.is_sorted_by_key(|channel| number(channel, "offset_hz")) && !warns(&json, "never_quiet"));
    }
}

#[test]
fn the_command_is_replay_s_detect_only() {
    let bench = Bench::new();
    let flags = format!("{}/captures/bursts.wav --target-pf 1e-4 --sensing-time 1ms", repository().display());
    assert_eq!(bench.json(&format!("detect {flags}")), bench.json(&format!("replay {flags} --detect-only")));
}

#[test]
fn detections_from_a_pipe_can_be_read_before_it_ends() {
    let bench = Bench::new();
    let mut samples = noise(4_600_000);
    add_carrier(&mut samples[..10_000], 0.3, |_| 0.1);
    let line = "detect - --format cs16 --sample-rate 1MHz --channels 4 --sensing-time 1ms --detections found.csv";
    let mut child = bench.command(line).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&encoded(&samples, "cs16")).unwrap();
    let has_row = || std::fs::read_to_string(bench.path("found.csv")).is_ok_and(|text| text.contains(",0,10000,3,"));
    let arrived = (0..600).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        has_row()
    });
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success() && arrived);
}

#[test]
fn channels_that_cannot_be_watched_are_refused() {
    let bench = Bench::new();
    bench.write("n_1Msps.cf32", encoded(&noise(100_000), "cf32"));
    for (flags, cause) in [
        ("--channels 0", "out of range"),
        ("--channels many", "neither a number"),
        ("--channels 450kHz:200kHz", "reaches past"),
        ("--channels 0Hz:0Hz", "no width"),
        ("--channels 0Hz:1Hz", "too narrow"),
        ("--channels 64 --sensing-time 100us", "raise --sensing-time to 646us"),
        ("--channels 4 --detector arrival", "by their energy"),
        ("--channels 4 --sensing-time 1s", "shorter than one window"),
        ("--channels 4 --device driver=none", "both a capture and a radio"),
    ] {
        bench.refuses(&format!("detect n_1Msps.cf32 {flags}"), cause);
    }
    bench.refuses("detect --channels 4", "name a capture");
}

#[test]
fn real_signals_are_found_in_their_channels() {
    let (Some(lime), Some(wifi)) =
        (real_capture("pyha/limem_ph3weak_40m"), real_capture("openofdm/dot11n_6.5mbps.dat"))
    else {
        return;
    };
    let bench = Bench::new();
    let burst =
        bench.json(&format!("detect {lime} --format cf32 --sample-rate 40MHz --channels 12 --sensing-time 50us"));
    assert_near(&burst, "channels/1/mean_active_s", 2.15e-3, 1e-4);
    // Its packets leave gaps of a window or less, and those of the weaker station must not pass for noise.
    let packets =
        bench.json(&format!("detect {wifi} --format cs16 --sample-rate 20MHz --channels 4 --sensing-time 10us"));
    assert!(channels(&packets).iter().all(|channel| number(channel, "occupancy/value") > 0.95), "{packets}");
}

#[test]
fn a_signal_that_no_channel_can_count_is_named() {
    let bench = Bench::new();
    let mut samples = noise(500_000);
    add_carrier(&mut samples, 0.002, |at| if at % 50_000 >= 25_000 { 0.3 } else { 0.0 });
    bench.write("edge_1Msps.cf32", encoded(&samples, "cf32"));
    let json = bench.json("detect edge_1Msps.cf32 --channels 4 --sensing-time 0.5ms");
    assert!(warning(&json, "signal_at_edge").contains("channel 1 and 2"), "{json}");
    bench.text(
        "generate wide_1Msps.cf32 --sample-rate 1MHz --duration 0.3s --sensing-power off --pu-snr 10dB \
                --pu-bandwidth 0.7 --pu-offset -0.14 --mean-idle 1us --mean-active 1000s",
    );
    let json = bench.json("detect wide_1Msps.cf32 --channels 4 --sensing-time 0.5ms");
    assert!(warns(&json, "floor_not_noise") || warns(&json, "never_quiet"), "{json}");
}
