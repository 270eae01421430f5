//! The command `cancel`.

use crate::harness::*;
use crate::replay::encoded;
use fdsense_dsp::Complex32;

/// Leakage 50 dB over the noise, with no PU.
const PAIR: &str = "--zeta 10000 --xi 1 --sensing-power 10dB --max-power 10dB --mean-idle 1e6s --leakage-paths 3";
const RAW: &str = "rx.cf32 --reference tx.cf32 --sample-rate 6MHz";

/// Makes `rx.cf32` and `tx.cf32`, and returns the flag that gives their floor.
fn make_pair(bench: &Bench, flags: &str) -> String {
    let made = bench.json(&format!("generate rx.cf32 --reference tx.cf32 --force {PAIR} --duration 50ms {flags}"));
    format!("--noise-floor {}dBFS", number(&made, "noise_dbfs"))
}

fn samples(bench: &Bench, name: &str) -> Vec<Complex32> {
    let bytes = std::fs::read(bench.path(name)).unwrap();
    let floats = Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)));
    floats.as_chunks().0.iter().map(|&[re, im]| Complex32::new(re, im)).collect()
}

fn over_floor(json: &serde_json::Value) -> f64 {
    number(json, "levels/residual_over_noise_db")
}

/// Four standard deviations of the power of 295,000 samples of noise are 0.03 dB.
const NOISE_SCATTER: f64 = 0.03;

#[test]
fn it_gives_the_depth_the_delay_and_the_offset() {
    let bench = Bench::new();
    let floor = make_pair(&bench, "--leakage-delay 37 --carrier-offset -8Hz");
    let json = bench.json(&format!("cancel {RAW} {floor}"));
    assert_near(&json, "depth_db", 50.0, 0.1);
    assert_near(&json, "delay_samples", 37.0, 0.0);
    assert_near(&json, "carrier_offset_hz", -8.0, 0.05);
    assert!(over_floor(&json).abs() < 0.05 + NOISE_SCATTER && number(&json, "first_scored_sample") < 4200.0);
    assert_eq!(json["warnings"], serde_json::json!([]));
    assert!(bench.text(&format!("cancel {RAW} {floor}")).contains("reaches the noise floor"));
    assert!(bench.json(&format!("cancel {RAW}"))["levels"]["residual_over_noise_db"].is_null());
}

#[test]
fn each_fault_of_a_transmitter_leaves_what_it_should() {
    let bench = Bench::new();
    let with_ratio = |decibels: f64| 10.0 * (1.0 + 10f64.powf(5.0 + decibels / 10.0)).log10();
    for (flags, linear, nonlinear) in [
        ("--tx-image -35dB", with_ratio(-35.0), 0.0),
        ("--tx-noise -45dB", with_ratio(-45.0), with_ratio(-45.0)),
        ("--tx-carrier -20dB --carrier-offset 5Hz", 0.0, 0.0),
        ("--leakage-delay 20.5", 0.0, 0.0),
        ("--su-signal ofdm --su-bandwidth 0.125", 0.0, 0.0),
    ] {
        let floor = make_pair(&bench, flags);
        for (kind, expected) in [("linear", linear), ("nonlinear", nonlinear)] {
            let json = bench.json(&format!("cancel {RAW} {floor} --cancel {kind} --cancel-taps 48 --score 50000.."));
            assert!((over_floor(&json) - expected).abs() < 0.1, "{flags}, {kind}: {json}");
            assert_eq!(warns(&json, "cancels_little"), expected > 0.0, "{flags}, {kind}");
        }
    }
}

#[test]
fn the_residual_has_one_sample_for_each_and_the_depth_is_its_own() {
    let bench = Bench::new();
    make_pair(&bench, "--distortion -30dB");
    let json = bench.json(&format!("cancel {RAW} --score 100000..200000 --out left.cf32"));
    let received = samples(&bench, "rx.cf32");
    let left = samples(&bench, "left.cf32");
    assert_eq!(left.len(), received.len());
    let energy = |samples: &[Complex32]| fdsense_dsp::energy(&samples[100_000..200_000]);
    assert_near(&json, "depth_db", 10.0 * (energy(&received) / energy(&left)).log10(), 0.001);

    let piped = bench.shell("fdsense cancel - --format cf32 --reference tx.cf32 --out - < rx.cf32");
    assert_eq!(piped.stdout, encoded(&left, "cf32"));
    bench.refuses(&format!("cancel {RAW} --out left.cf32"), "--force");
    bench.refuses(&format!("cancel {RAW} --out tx.cf32 --force"), "tx.cf32");
    assert_eq!(samples(&bench, "tx.cf32").len(), received.len());
}

#[test]
fn it_says_why_it_cancels_little() {
    let bench = Bench::new();
    let floor = make_pair(&bench, "--leakage-paths 40 --leakage-decay 0.3dB --tx-image -60dB");
    let json = bench.json(&format!("cancel {RAW} {floor} --cancel-taps 8"));
    assert!(warning(&json, "cancels_little").contains("--cancel-taps"));

    bench.write("silent.cf32", encoded(&vec![Complex32::ZERO; 300_000], "cf32"));
    let json = bench.json("cancel rx.cf32 --reference silent.cf32");
    assert!(warning(&json, "nothing_cancelled").contains("silent") && json["delay_samples"].is_null());
    assert_near(&json, "depth_db", 0.0, 1e-9);

    bench.write("short.cf32", encoded(&samples(&bench, "tx.cf32")[..100_000], "cf32"));
    let cut_short = bench.run("cancel rx.cf32 --reference short.cf32");
    assert!(cut_short.status.code() == Some(2) && String::from_utf8_lossy(&cut_short.stderr).contains("ends before"));
    bench.refuses("cancel rx.cf32", "--reference");
    bench.refuses(&format!("cancel {RAW} --score 400000.."), "300000");
    assert!(bench.json(&format!("cancel {RAW} --score 0.."))["warnings"].to_string().contains("had settled"));
}

#[test]
fn samples_that_it_could_not_cancel_are_not_hidden() {
    let bench = Bench::new();
    let floor = make_pair(&bench, "");
    let received = samples(&bench, "rx.cf32");
    let slipping = (0..received.len()).map(|index| received[index.saturating_sub(index / 9000 % 2 * 50)]);
    bench.write("rx.cf32", encoded(&Vec::from_iter(slipping), "cf32"));
    let json = bench.json(&format!("cancel {RAW} {floor} --out left.cs8"));
    assert!(warns(&json, "seldom_cancelled") && number(&json, "depth_db") < 10.0);
    assert!(warns(
        &bench.json(&format!("replay {RAW} {floor} --cancel linear --sensing-time 20us")),
        "seldom_cancelled"
    ));

    make_pair(&bench, "");
    assert!(warns(&bench.json(&format!("cancel {RAW} --out left.cs8 --force")), "coarse_format"));
    let too_fast = "run --trials 100 --sensing-time 0.1ms --zeta 100 --cancel linear --carrier-offset 200kHz";
    assert!(warns(&bench.json(too_fast), "cancels_little"));
}

#[test]
fn a_reference_may_run_on_through_a_gap_or_have_the_same() {
    let bench = Bench::new();
    let floor = make_pair(&bench, "");
    let without_gap =
        |name| encoded(&[&samples(&bench, name)[..100_000], &samples(&bench, name)[110_000..]].concat(), "cf32");
    bench.write("x.sigmf-data", without_gap("rx.cf32"));
    bench.write("cut.cf32", without_gap("tx.cf32"));
    bench.write(
        "x.sigmf-meta",
        r#"{"global": {"core:datatype": "cf32_le"},
            "captures": [{"core:sample_start": 0}, {"core:sample_start": 100000, "core:global_index": 110000}]}"#,
    );
    for reference in ["tx.cf32", "cut.cf32"] {
        let json = bench.json(&format!("cancel x.sigmf-meta --reference {reference} {floor}"));
        assert!(
            over_floor(&json).abs() < 0.02 + NOISE_SCATTER && number(&json, "scored_samples") > 285_000.0,
            "{json}"
        );
    }
}

#[test]
fn the_report_has_each_spectrum_the_path_and_the_depth() {
    let bench = Bench::new();
    bench.text(&format!("generate x.sigmf-meta --reference tx.cf32 {PAIR} --duration 50ms --distortion -30dB"));
    bench.text("cancel x.sigmf-meta --report x.html");
    let page = std::fs::read_to_string(bench.path("x.html")).unwrap();
    assert_eq!(page.matches("<svg").count(), 3);
    for curve in ["received", "after linear", "after nonlinear", "noise floor "] {
        assert!(page.contains(&format!(">{curve}<")), "{curve}");
    }
}

#[test]
fn real_amplifiers_are_cancelled_past_their_published_depths() {
    let Some(folder) = real_capture("opendpd") else { return };
    let bench = Bench::new();
    let json =
        bench.json(&format!("cancel {folder}/dpa160_rx.cf32 --reference {folder}/dpa160_tx.cf32 --score 98304.."));
    assert!(number(&json, "depth_db") >= 40.0, "{json}");
    for (from, to) in [("dpa200_output.csv", "rx.cf32"), ("dpa200_input.csv", "tx.cf32")] {
        let text = std::fs::read_to_string(format!("{folder}/{from}")).unwrap();
        let rails = text.lines().skip(1).map(|line| line.split_once(',').unwrap());
        let samples = Vec::from_iter(rails.map(|(i, q)| Complex32::new(i.parse().unwrap(), q.parse().unwrap())));
        bench.write(to, encoded(&samples, "cf32"));
    }
    assert!(number(&bench.json("cancel rx.cf32 --reference tx.cf32 --score 16384.."), "depth_db") >= 34.8);
}
