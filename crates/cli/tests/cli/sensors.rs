//! Several sensors: in the emulator, in the protocol, and on a capture with several channels.

use crate::harness::*;

const SCENARIO: &str = "--sample-rate 1MHz --sensing-time 0.2ms --pu-snr -8dB --target-pf 0.1 --pu-fading rayleigh";
const SURE: &str = "--confidence 0.9999";

/// Writes one raw file that interleaves the `channels`, each of which `generate` makes with these flags, times a gain.
fn interleave(bench: &Bench, name: &str, channels: &[(&str, f32)]) {
    let read = |&(flags, gain): &(&str, f32)| {
        bench.text(&format!("generate one.cf32 --force --sample-rate 1MHz --duration 2s --sensing-power off {flags}"));
        let bytes = std::fs::read(bench.path("one.cf32")).unwrap();
        Vec::from_iter(bytes.as_chunks().0.iter().flat_map(|&value| (f32::from_le_bytes(value) * gain).to_le_bytes()))
    };
    let channels = Vec::from_iter(channels.iter().map(read));
    let frames = (0..channels[0].len()).step_by(8).flat_map(|at| channels.iter().flat_map(move |own| &own[at..at + 8]));
    bench.write(name, Vec::from_iter(frames.copied()));
}

#[test]
fn common_self_interference_takes_part_of_the_gain_and_is_warned_of() {
    let bench = Bench::new();
    let line = format!("run {SCENARIO} {SURE} --sensing-time 1ms --onset start --sensors 4 --fusion and --trials 4000");
    let independent = bench.json(&format!("{line} --pu-snr -10dB --zeta 0 --check-strict"));
    assert_covers(&independent, "measured/pd", 0.691592);
    assert!(!warns(&independent, "dependent_sensors"));
    let common = bench.json(&format!("{line} --pu-snr -3.9794dB --zeta 3 --sensing-power 0dB"));
    assert_covers(&common, "measured/pd", 0.531);
    assert_covers(&common, "measured/pf", 0.1);
    assert!(warns(&common, "dependent_sensors") && common["check"]["agrees"].is_null());
}

#[test]
fn each_channel_is_a_sensor_in_units_of_its_own_noise() {
    let bench = Bench::new();
    let channels = [
        ("--pu-snr -80dB --seed 1", 1.0),
        ("--pu-snr -80dB --seed 2 --rx-dc 5dB", 0.1),
        ("--pu-snr -80dB --seed 3", 0.5),
    ];
    interleave(&bench, "three.cf32", &channels);
    let line = format!("{SCENARIO} {SURE} --input-channels 3 --sensors 3 --zeta 0");
    for more in
        ["--fusion or --threshold theory", "--fusion and", "--fusion sum --channel 100kHz:300kHz --sensing-time 0.5ms"]
    {
        let json = bench.json(&format!("replay three.cf32 {line} {more} --check"));
        assert_covers(&json, "measured/pd", number(&json, "predicted/pd"));
        assert!(!warns(&json, "first_channel"));
    }
    let on_threads =
        |threads: u32| bench.json(&format!("replay three.cf32 {line} --threads {threads}"))["measured"].clone();
    assert_eq!(on_threads(1), on_threads(2));
    let simulated =
        bench.json(&format!("mac --noise three.cf32 {line} --fusion majority --duration 60s --mean-idle 10ms"));
    assert_covers(&simulated, "measured/throughput", number(&simulated, "predicted/timeline_throughput"));

    bench.refuses(&format!("replay three.cf32 {line} --input-channel 1"), "has 2 from channel 1 on");
    bench.refuses(&format!("replay three.cf32 {line} --detect-only"), "one channel");
    assert!(warns(&bench.json(&format!("replay three.cf32 {line} --sensors 2")), "first_channel"));
}

#[test]
fn a_burst_in_one_channel_is_left_out_of_all() {
    let bench = Bench::new();
    interleave(&bench, "two.cf32", &[("--pu-snr -80dB --seed 1", 1.0), ("--pu-snr 15dB --seed 2", 1.0)]);
    let json = bench.json(&format!("replay two.cf32 {SCENARIO} {SURE} --input-channels 2 --sensors 2 --zeta 0"));
    assert_covers(&json, "measured/pd", number(&json, "predicted/pd"));
    assert!(warning(&json, "bursts_left_out").contains("P_d is"));
    assert!(number(&json, "measured/pd_with_bursts/high") < number(&json, "measured/pd/low"));
}

#[test]
fn channels_that_are_unequal_correlated_or_unsteady_are_warned_of() {
    let bench = Bench::new();
    let [one, other, drifting] = ["--seed 1", "--seed 2", "--seed 3 --gain-drift 1dB --drift-period 2s"]
        .map(|flags| format!("--pu-snr -80dB {flags}"));
    interleave(&bench, "x.cf32", &[(&one, 1.0), (&one, 0.5), (&other, 1.0), (&drifting, 1.0)]);
    let from = |channel: u32, more: &str| {
        bench.json(&format!(
            "replay x.cf32 {SCENARIO} --zeta 0 --input-channels 4 --sensors 2 --input-channel {channel} {more}"
        ))
    };
    assert!(warning(&from(0, ""), "dependent_sensors").contains("1.000"));
    let clean = from(1, "");
    assert_eq!(clean["warnings"].as_array().unwrap().len(), 0);
    let floor = format!("--noise-floor {}dBFS", number(&clean, "noise_dbfs"));
    assert!(warning(&from(1, &floor), "unequal_sensors").contains("6.0"));
    assert!(warning(&from(2, ""), "floor_moved").starts_with("sensor 2"));
}

#[test]
fn what_has_one_channel_refuses_several_sensors() {
    let bench = Bench::new();
    bench.refuses("mac --listen throughout --sensors 2", "--listen first");
    assert!(warns(&bench.json("generate one.sigmf-meta --duration 0.1s --sensors 2"), "flag_ignored"));
    bench.refuses("replay one.sigmf-meta --sensors 2", "need a channel each");
}
