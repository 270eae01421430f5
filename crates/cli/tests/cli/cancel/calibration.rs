//! `cancel --calibration-out`, and `--link-loss`.

use crate::harness::*;
use crate::replay::{encoded, noise};
use fdsense_dsp::{Complex32, Gaussian, StreamKey};

const CANCEL: &str = "cancel rx.cf32 --reference tx.cf32 --sample-rate 1MHz --cancel linear --noise-floor -60dBFS";

/// The SI is 50 dB over the noise at the highest of these `levels`. The transmitter's own noise, which no canceller can
/// remove, is 20 dB over it there, and grows with the power to 0.8.
fn record(bench: &Bench, levels: &[f32]) {
    const EACH: usize = 100_000;
    let white = |stream: u64| {
        let mut samples = vec![Complex32::ZERO; EACH * levels.len()];
        Gaussian::new(StreamKey::new(7, 0, stream)).fill(&mut samples, 1.0);
        samples
    };
    let amplitude = |at: usize| 10f32.powf(levels[at / EACH] / 20.0);
    let sent = Vec::from_iter(white(1).iter().enumerate().map(|(at, sample)| 0.1 * sample * amplitude(at)));
    let (own, floor) = (white(2), noise(sent.len()));
    let received = |at: usize| {
        10f32.sqrt() * sent[at.saturating_sub(9)] + 0.01 * own[at] * amplitude(at).powf(0.8) + 0.01 * floor[at]
    };
    bench.write("tx.cf32", encoded(&sent, "cf32"));
    bench.write("rx.cf32", encoded(&Vec::from_iter((0..sent.len()).map(received)), "cf32"));
}

#[test]
fn a_record_of_several_powers_gives_the_power_law_before_and_after_the_canceller() {
    let bench = Bench::new();
    record(&bench, &[0.0, -7.0, -14.0]);
    let found = bench.json(&format!("{CANCEL} --sensing-power 90dB --calibration-out bench.json"));
    assert_near(&found, "leakage/xi/value", 0.8, 0.02);
    assert_near(&found, "leakage/raw_xi/value", 1.0, 0.01);
    assert_near(&found, "leakage/spread", 1.0, 0.2);
    let real = "--calibration bench.json --max-power 90dB --link-loss 60dB --sensing-time 0.5ms --pu-snr 0dB";
    for (power, leakage) in [(90, 100.0), (80, 100.0 * 0.1f64.powf(0.8))] {
        let json = bench.json(&format!("model {real} --sensing-power {power}dB"));
        let [zeta, xi] = ["scenario/zeta", "scenario/xi"].map(|key| number(&json, key));
        assert!((zeta * 10f64.powf(xi * f64::from(power) / 10.0) / leakage - 1.0).abs() < 0.05, "{json}");
        assert_eq!(json["warnings"], serde_json::json!([]));
    }
    bench.text(&format!("run {real} --sensing-power 80dB --cancel linear --trials 2000 --check"));
    let best = bench.json(&format!("optimize {real} --max-overlap 0.05 --free data-time"));
    assert!(number(&best, "predicted/timeline_throughput") > 1.0, "{best}");
    let run = bench.json(&format!("mac {real} --sensing-power 80dB --duration 60s --confidence 0.9999"));
    assert_covers(&run, "measured/throughput", number(&run, "predicted/timeline_throughput"));
    assert!(warns(&bench.json("model --calibration bench.json --sensing-time 10ms"), "window_beyond_record"));
}

#[test]
fn what_a_record_cannot_show_is_said() {
    let bench = Bench::new();
    record(&bench, &[0.0]);
    let found = bench.json(&format!("{CANCEL} --sensing-power 40dB --calibration-out one.json"));
    assert_near(&found, "leakage/zeta/value", 0.01, 5e-4);
    assert_near(&found, "leakage/raw_zeta/value", 10.0, 0.2);
    assert!(bench.text(&format!("{CANCEL} --sensing-power 40dB")).contains("dB before the canceller"));
    assert!(warning(&bench.json("model --calibration one.json"), "leakage_assumed").contains("ξ = 1"));
    bench.text(&format!("{CANCEL} --calibration-out unnamed.json"));
    assert!(warning(&bench.json("model --calibration unnamed.json"), "leakage_assumed").contains("--sensing-power"));
    bench.refuses(&format!("{CANCEL} --calibration-out one.json"), "already exists");
    bench.refuses("cancel rx.cf32 --reference tx.cf32 --calibration-out c.json", "needs the noise floor");
    bench.refuses(&format!("{CANCEL} --noise-floor -30dBFS --calibration-out c.json"), "no calibration was written");
    assert!(!bench.path("c.json").exists());
}

#[test]
fn a_link_loss_lowers_the_link_s_power_and_not_the_self_interference() {
    let bench = Bench::new();
    let [paper, real] = ["--zeta 0.08", "--zeta 8e-12 --max-power 115dB --link-loss 100dB"]
        .map(|powers| bench.json(&format!("optimize --xi 1 --pu-snr -10dB --max-pf 0.1 {powers}")));
    for (key, shift) in
        [("predicted/throughput", 0.0), ("scenario/sensing_power_db", 100.0), ("critical_sensing_power_db", 100.0)]
    {
        assert_near(&real, key, number(&paper, key) + shift, if shift > 0.0 { 0.05 } else { 1e-3 });
    }
}

#[test]
fn a_real_amplifier_s_calibration_predicts_the_false_alarms_that_replay_measures() {
    let Some(folder) = real_capture("opendpd") else { return };
    let bench = Bench::new();
    for (received, sent, floor, window) in
        [("dpa160_rx.cf32", "dpa160_tx.cf32", -61, 256), ("dpa200_output.csv", "dpa200_input.csv", -54, 64)]
    {
        let record = format!(
            "{folder}/{received} --reference {folder}/{sent} --sample-rate 1MHz --noise-floor {floor}dBFS --sensing-power 15dB \
             --xi 1 --cancel nonlinear"
        );
        let found = bench.json(&format!("cancel {record} --calibration-out c.json --force"));
        assert!(
            number(&found, "leakage/spread") > 1.2 && number(&found, "leakage/spread_with_spikes") > 1.9,
            "{found}"
        );
        for snr in [9, 12] {
            let sensing = format!("--sensing-time {window}us --pu-snr {snr}dB --onset start");
            let model = bench.json(&format!("model --calibration c.json --sensing-power 15dB {sensing}"));
            let replayed = bench.json(&format!("replay {record} {sensing} --leakage real --confidence 0.99"));
            assert_covers(&replayed, "measured/pf", number(&model, "predicted/pf"));
        }
        let low = bench.json(&format!(
            "model --calibration c.json --sensing-power 15dB --sensing-time {window}us --target-pf 0.001"
        ));
        assert!(warns(&low, "spiky_residual"), "{low}");
    }
}
