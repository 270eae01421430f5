//! Loud stretches may be signals or noise, and samples cannot tell. So both results are given.

use super::*;
use crate::harness::*;
use fdsense_dsp::Uniform;

const LINE: &str = "x_1Msps.cf32 --sensing-time 1ms --pu-snr -2dB --confidence 0.999";

fn with_loud_part() -> Bench {
    with_capture(&noise_at(6_000_000, |index| if index % 100_000 < 70_000 { 0.0 } else { 6.02 }))
}

#[test]
fn a_loud_part_is_counted_both_ways_in_each_command() {
    let bench = with_loud_part();
    for command in ["replay", "mac --duration 60s --noise"] {
        let json = bench.json(&format!("{command} {LINE}"));
        assert_covers(&json, "measured/pf", 0.001);
        assert_covers(&json, "measured/pf_with_bursts", 0.30);
        assert!(warns(&json, "bursts_left_out") && number(&json, "stream/left_out_samples") > 1.8e6);
    }
    let text = in_one_line(bench.text(&format!("replay {LINE}")));
    assert!(!text.contains("works") && text.contains("If the bursts are noise"), "{text}");

    let weakest = bench.json(&format!("sensitivity {LINE}"));
    assert_covers(&weakest, "measured/min_pu_snr_db", -5.8);
    assert_covers(&weakest, "measured_with_bursts/min_pu_snr_db", 10.6);
}

#[test]
fn a_pipe_gives_both_counts_too() {
    let bench = with_loud_part();
    let mut piped =
        bench.command(&format!("replay {} --format cf32 --sample-rate 1MHz --json", LINE.replace("x_1Msps.cf32", "-")));
    let output = piped.stdin(std::fs::File::open(bench.path("x_1Msps.cf32")).unwrap()).output().unwrap();
    assert_covers(&serde_json::from_slice(&output.stdout).unwrap(), "measured/pf_with_bursts", 0.30);
}

#[test]
fn impulses_are_named_and_one_short_burst_is_not() {
    let hits = |index: usize| Uniform::new(StreamKey::new(1, index as u64, 96)).draw() < 1e-4;
    let bench = with_capture(&noise_at(6_000_000, |index| if hits(index) { 30.0 } else { 0.0 }));
    let json = bench.json(&format!("replay {LINE}"));
    assert_covers(&json, "measured/pf_with_bursts", 0.085);
    assert!(warns(&json, "bursts_left_out"));
    assert!(warns(
        &bench.json("replay x_1Msps.cf32 --detect-only --target-pf 1e-3 --sensing-time 1ms"),
        "bursts_left_out"
    ));

    let bench = with_capture(&noise_at(2_000_000, |index| if index / 2000 == 300 { 20.0 } else { 0.0 }));
    assert_eq!(bench.json("replay x_1Msps.cf32 --sensing-time 0.1ms --pu-snr -3dB")["warnings"], serde_json::json!([]));
}
