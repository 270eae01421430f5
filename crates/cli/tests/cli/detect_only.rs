//! `replay --detect-only`.

use crate::harness::*;
use crate::replay::{encoded, noise};
use fdsense_dsp::Complex32;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn rows(bench: &Bench, name: &str) -> Vec<Vec<f64>> {
    let text = std::fs::read_to_string(bench.path(name)).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn noise_alone_is_busy_at_the_target_rate_in_the_band_and_in_a_channel() {
    let bench = Bench::new();
    let mut samples = noise(4_000_000);
    bench.write("n_1Msps.cf32", encoded(&samples, "cf32"));
    // A tone 40 dB over the noise, outside the channel, must not reach it.
    let tone = |i: usize| Complex32::from_polar(10.0, (i as f64 * 0.3217).fract() as f32 * std::f32::consts::TAU);
    for (i, sample) in samples.iter_mut().enumerate() {
        *sample += tone(i);
    }
    bench.write("tone_1Msps.cf32", encoded(&samples, "cf32"));
    for (file, floor) in [("n_1Msps.cf32", -20.0), ("tone_1Msps.cf32 --channel -101kHz:250kHz", -26.0206)] {
        let line = format!("replay {file} --detect-only --target-pf 0.05 --sensing-time 100us");
        assert_near(&bench.json(&line), "floor_dbfs", floor, 0.03);
        let json = bench.json(&format!("{line} --noise-floor {floor}dBFS"));
        assert_near(&json, "occupancy", 0.05, 4.0 * (0.05 * 0.95 / number(&json, "windows")).sqrt());
    }
    let channel =
        bench.json("replay n_1Msps.cf32 --channel 200kHz:70kHz --sensing-time 1ms --pu-snr -3dB --check-strict");
    assert_near(&channel, "samples_per_window", 70.0, 0.0);
    bench.refuses("replay n_1Msps.cf32 --channel 490kHz:70kHz", "past the capture's edges");
}

#[test]
fn detections_match_the_truth_and_never_replace_the_input() {
    let bench = Bench::new();
    let made = bench.json("generate x --duration 1s --sample-rate 4MHz --format cs16 --pu-snr -5dB");
    let line = "replay x --detect-only --target-pf 1e-7 --sensing-time 1ms";
    let json = bench.json(&format!("{line} --detections x.csv"));
    let truth = number(&made, "busy_samples") / 4e6;
    assert_near(&json, "occupancy", truth, 1e-3 * number(&json, "detections"));
    let logged: f64 = rows(&bench, "x.csv").iter().map(|row| row[1]).sum();
    assert!((logged - number(&json, "occupancy")).abs() < 1e-6);

    bench.refuses(&format!("{line} --detections x.sigmf-meta --force"), "is an input");
    bench.refuses(&format!("{line} --detections x.csv"), "--force");
    bench.text(&format!("{line} --detections found.sigmf-meta"));
    let found = bench.json("inspect found");
    assert_eq!((&found["annotations"], &found["samples"]), (&json["detections"], &made["samples"]));
}

#[test]
fn a_steady_signal_is_flagged_and_another_capture_gives_the_floor() {
    let bench = Bench::new();
    let mut samples = noise(200_000);
    bench.write("floor_1Msps.cf32", encoded(&samples, "cf32"));
    for (i, sample) in samples.iter_mut().enumerate() {
        *sample += Complex32::from_polar(0.4, (i % 44) as f32);
    }
    bench.write("on_1Msps.cf32", encoded(&samples, "cf32"));
    let line = "replay on_1Msps.cf32 --detect-only --target-pf 0.001 --sensing-time 1ms";
    assert!(warns(&bench.json(line), "floor_not_noise"));
    assert_near(&bench.json(&format!("{line} --noise-from floor_1Msps.cf32")), "occupancy", 1.0, 0.0);
}

#[test]
fn an_endless_pipe_gives_detections_as_they_come() {
    let bench = Bench::new();
    let mut line =
        bench.command("replay - --format cs16 --sample-rate 1MHz --detect-only --target-pf 0.01 --detections -");
    let mut child = line.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let block = encoded(&noise(1_000_000), "cs16");
    std::thread::spawn(move || (0..1000).try_for_each(|_| input.write_all(&block)));
    let late = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .skip(1)
        .map(Result::unwrap)
        .find(|row| row.split(',').next().unwrap().parse::<f64>().unwrap() > 10.0);
    assert!(late.is_some() && child.wait().unwrap().success());
}

#[test]
fn a_burst_too_faint_for_the_band_is_found_in_its_channel() {
    let Some(file) = real_capture("pyha/limem_ph3weak_40m") else { return };
    let bench = Bench::new();
    let json = bench.json(&format!(
        "replay {file} --format cf32 --sample-rate 40MHz --channel -15.6MHz:1.875MHz --detect-only --target-pf 1e-4 \
         --sensing-time 0.1ms --detections found.csv"
    ));
    let found = rows(&bench, "found.csv");
    assert_eq!(found.len(), 1, "{found:?}");
    let start = found[0][3];
    let length = found[0][4];
    let rise = found[0][2] - number(&json, "floor_dbfs");
    assert!(
        (start - 94e3).abs() < 6e3 && (start + length - 180e3).abs() < 6e3 && (3.0..5.0).contains(&rise),
        "{found:?}"
    );
}

#[test]
fn a_given_floor_keeps_the_spread_and_a_weak_intermittent_signal_is_flagged() {
    let bench = Bench::new();
    let mut samples = noise(2_000_000);
    for (i, sample) in samples.iter_mut().enumerate() {
        *sample *= if i / 20_000 % 2 == 0 { 0.975 } else { 1.025 };
    }
    bench.write("x_1Msps.cf32", encoded(&samples, "cf32"));
    let line = "replay x_1Msps.cf32 --detect-only --target-pf 0.001 --sensing-time 1ms";
    for floor in ["", "--noise-floor -20dBFS"] {
        let json = bench.json(&format!("{line} {floor}"));
        assert!(warns(&json, "floor_not_noise") && number(&json, "noise_spread") > 1.5, "{json}");
    }
    assert!(warns(&bench.json(&format!("{line} --noise-floor -30dBFS")), "white_noise_assumed"));
    assert_near(&bench.json(&line.replace("1ms", "100ms")), "windows", 20.0, 0.0);
    bench.refuses("replay x_1Msps.cf32 --busy 5s..6s", "ends by sample 2000000");
    bench.refuses("replay x_1Msps.cf32 --busy 0.5s..1s --idle 0..0.7s", "both busy and idle");
}
