//! The PU collision ratio: its prediction, its limit, and listen-and-talk.

use crate::harness::*;
use crate::replay::{encoded, noise};
use serde_json::Value;

const THROUGHOUT: &str = "mac --listen throughout --pu-snr -10dB --sensing-power 15dB";
/// The same CUSUM as at 6 MS/s and −10 dB, from an eighth of the samples.
const CHEAP: &str = "mac --listen throughout --sample-rate 800kHz --pu-snr -5.4dB --sensing-power 15dB";

/// Within the measured interval, or the `share` of the truth.
fn assert_agrees(json: &Value, path: &str, truth: f64, share: f64) {
    let [value, low, high] = ["value", "low", "high"].map(|part| number(json, &format!("{path}/{part}")));
    let agrees = (low..=high).contains(&truth) || (value / truth - 1.0).abs() <= share;
    assert!(agrees, "{path} is {value} ({low} to {high}), not {truth}, in {}", json["scenario"]);
}

fn assert_as_predicted(json: &Value) {
    assert_agrees(json, "measured/throughput", number(json, "predicted/timeline_throughput"), 0.01);
    assert_agrees(json, "measured/primary_overlap", number(json, "predicted/primary_overlap"), 0.03);
}

fn flags_of(result: &Value) -> String {
    let of = |name: &str| number(result, &format!("scenario/{name}"));
    let power = result["scenario"]["sensing_power_db"].as_f64().map_or("off".to_owned(), |power| format!("{power}dB"));
    let times = format!("--sensing-time {}s --data-time {}s", of("sensing_time_s"), of("data_time_s"));
    format!("{times} --sensing-power {power} --access-probability {}", of("access_probability"))
}

#[test]
fn the_timeline_is_predicted_in_varied_scenarios() {
    let bench = Bench::new();
    for flags in [
        "--sample-rate 60kHz --pu-snr -10dB",
        "--sample-rate 100kHz --sensing-time 1ms --pu-snr 0dB --sensing-power off",
        "--sample-rate 10kHz --sensing-time 15ms --sensing-power 15dB --pu-snr 10dB --users 1 --access-probability 1",
        "--sample-rate 10kHz --sensing-time 6ms --pu-snr 10dB --target-pd 0.5 --mean-idle 20ms --mean-active 20ms",
        "--sample-rate 10kHz --sensing-time 10ms --pu-snr 3dB --onset start --mean-idle 30ms --mean-active 200ms",
        "--sample-rate 20kHz --sensing-time 8ms --pu-snr 0dB --mean-idle 10ms --mean-active 2ms",
        "--sample-rate 20kHz --sensing-time 8ms --pu-snr 5dB --mean-idle 4ms --mean-active 0.2ms --target-pd 0.3",
        "--sensing-time 50us --pu-snr 0dB --mode hd --users 200 --access-probability 0.01 --mean-idle 15ms",
        "--sample-rate 100kHz --sensing-time 2ms --data-time 40ms --pu-snr -3dB --target-pd 0.95 --zeta 0.8",
        "--sample-rate 1MHz --sensing-time 0.3ms --data-time 1ms --pu-snr 0dB --access-probability 0.0002",
    ] {
        assert_as_predicted(&bench.json(&format!("mac --duration 3000s --confidence 0.99 {flags}")));
    }
}

#[test]
fn the_optimum_under_a_limit_is_confirmed_by_the_protocol() {
    let bench = Bench::new();
    let best = bench.json("optimize --pu-snr -10dB --free data-time --max-overlap 0.03");
    assert!(
        number(&best, "predicted/timeline_throughput") >= 3.08 && number(&best, "predicted/primary_overlap") <= 0.03
    );
    let run = bench.json(&format!("mac --pu-snr -10dB --duration 1000s --confidence 0.999 {}", flags_of(&best)));
    assert_as_predicted(&run);
    assert!(number(&run, "measured/throughput/low") >= 3.08, "{run}");
}

#[test]
fn more_freedom_never_gives_less_and_every_limit_is_kept() {
    let bench = Bench::new();
    let line = "optimize --pu-snr -10dB --law gaussian --max-overlap 0.02";
    let throughput = |flags: &str| {
        let best = bench.json(&format!("{line} {flags}"));
        let again = bench.json(&format!("model --pu-snr -10dB --law gaussian {}", flags_of(&best)));
        assert!(number(&again, "predicted/primary_overlap") <= 0.02, "{flags}: {again}");
        assert!(!flags.contains("--max-pf") || number(&again, "predicted/pf") <= 0.01);
        number(&again, "predicted/timeline_throughput")
    };
    let fixed = throughput("");
    let with_time = throughput("--free data-time");
    assert!(fixed <= with_time && fixed <= throughput("--free access-probability"));
    assert!(with_time <= 1.0001 * throughput("--free data-time,access-probability"));
    assert!(throughput("--free data-time --max-pf 0.01") <= 1.0001 * with_time);

    bench.refuses("optimize --max-overlap 0", "no setting");
    bench.refuses("optimize --max-overlap 3", "0.03");
    assert!(warning(&bench.json("optimize"), "corner").contains("--max-overlap"));
}

#[test]
fn listen_and_talk_meets_an_independent_simulation() {
    let bench = Bench::new();
    for (zeta, throughput, overlap) in [(0.08, 3.15, 0.022), (0.001, 3.11, 0.0040)] {
        let json = bench.json(&format!("{THROUGHOUT} --zeta {zeta} --confidence 0.999 --seed 2"));
        assert_agrees(&json, "measured/throughput", throughput, 0.015);
        assert_agrees(&json, "measured/primary_overlap", overlap, 0.05);
        assert_agrees(&json, "measured/time_between_false_alarms_s", 0.1, 0.1);
        assert_as_predicted(&json);
        assert_eq!(json["warnings"], serde_json::json!([]));
    }
}

#[test]
fn it_follows_a_drifting_floor_and_reacts_as_slowly_as_it_is_told() {
    let bench = Bench::new();
    let steady = bench.json(CHEAP);
    let delay = number(&steady, "measured/delay_to_detection_s/value");
    let drifting = bench.json(&format!("{CHEAP} --gain-drift 0.2dB --confidence 0.999"));
    assert_covers(&drifting, "measured/time_between_false_alarms_s", 0.1);
    assert_agrees(&drifting, "measured/delay_to_detection_s", delay, 0.05);

    let slow = bench.json(&format!("{CHEAP} --reaction-time 3ms --confidence 0.999"));
    assert_as_predicted(&slow);
    assert!(number(&slow, "measured/primary_overlap/low") > 2.0 * number(&steady, "measured/primary_overlap/value"));
    let rare = bench.json(&format!("{CHEAP} --false-alarm-interval 20s --duration 2000s --confidence 0.999"));
    assert_covers(&rare, "measured/time_between_false_alarms_s", 20.0);
}

#[test]
fn listen_and_talk_is_predicted_for_a_busy_pu_and_a_very_strong_one_or_warns() {
    let measured =
        |flags: &str| Bench::new().json(&format!("{THROUGHOUT} --sample-rate 200kHz --confidence 0.999 {flags}"));
    for flags in ["--pu-snr -3dB --mean-idle 40ms --duration 1000s", "--pu-snr 40dB"] {
        let json = measured(flags);
        assert_agrees(&json, "measured/primary_overlap", number(&json, "predicted/primary_overlap"), 0.05);
        assert!(!warns(&json, "busy_primary"));
    }
    for flags in ["--pu-snr -3dB --mean-idle 10ms", "--pu-snr 3dB --mean-idle 5ms"] {
        assert!(warns(&measured(flags), "busy_primary"), "{flags}");
    }
    let best = Bench::new().json("optimize --sample-rate 200kHz --pu-snr -3dB --mean-idle 5ms --max-overlap 0.03");
    assert!(warns(&best, "busy_primary"));
}

#[test]
fn on_recorded_pulses_it_keeps_its_false_alarms_and_conditioning_shortens_its_delay() {
    let bench = Bench::new();
    let mut samples = noise(24_000_000);
    samples.chunks_mut(200).for_each(|period| period[..4].iter_mut().for_each(|sample| *sample *= 5.0));
    bench.write("n.cs16", encoded(&samples, "cs16"));
    let delay = |flags: &str| {
        let json = bench.json(&format!("{CHEAP} --noise n.cs16 --idle 0..24000000 --confidence 0.999 {flags}"));
        assert_covers(&json, "measured/time_between_false_alarms_s", 0.1);
        number(&json, "measured/delay_to_detection_s/value")
    };
    assert!(delay("--condition pulses") < 0.8 * delay(""));
}

#[test]
fn a_comparison_under_a_limit_has_every_protocol_within_it() {
    let json =
        Bench::new().json("mac --compare --max-overlap 0.01 --sample-rate 800kHz --pu-snr -5dB --confidence 0.999");
    for protocol in ["fdc", "half_duplex", "single_stage", "throughout"] {
        assert_covers(&json, &format!("comparison/{protocol}/measured/primary_overlap"), 0.01);
    }
    let throughput = |path: &str| number(&json, &format!("comparison/{path}"));
    assert!(throughput("throughout/measured/throughput/low") > throughput("single_stage/measured/throughput/high"));
}

#[test]
fn what_has_no_meaning_is_refused() {
    let bench = Bench::new();
    for (flags, expected) in [
        ("--listen throughout --sensing-power off", "--sensing-power"),
        ("--listen throughout --detector cav", "CUSUM"),
        ("--listen throughout --accounting paper", "timeline"),
        ("--listen throughout --false-alarm-interval 0s", "out of range"),
        ("--listen throughout --reaction-time -1ms", "out of range"),
        ("--listen throughout --compare", "--max-overlap"),
        ("--false-alarm-interval 1ms", "--listen throughout"),
        ("--max-overlap 0.03", "--compare"),
    ] {
        bench.refuses(&format!("mac {flags}"), expected);
    }
}
