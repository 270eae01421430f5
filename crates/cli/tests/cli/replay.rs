//! `replay` on noise, in each format and through a pipe.

use crate::harness::*;
use fdsense_capture::format;
use fdsense_dsp::{Complex32, Gaussian, StreamKey};

pub const SHORT: &str = "--sensing-time 100us --pu-snr -3dB";

/// White noise at −20 dBFS.
pub fn noise(length: usize) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Gaussian::new(StreamKey::new(5, 0, 99)).fill(&mut samples, 0.1);
    samples
}

pub fn encoded(samples: &[Complex32], name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    format::parse(name).unwrap().encode(samples, &mut bytes);
    bytes
}

#[test]
fn white_noise_in_each_raw_format_meets_the_model() {
    let bench = Bench::new();
    let samples = noise(900_000);
    for name in ["cf32", "cs16", "cs8", "cu8"] {
        bench.write(&format!("noise.{name}"), encoded(&samples, name));
        let json = bench.json(&format!("replay noise.{name} --sample-rate 1MHz {SHORT} --check-strict"));
        assert_near(&json, "noise_dbfs", -20.0, 0.03);
        assert_near(&json, "stream/samples", 900_000.0, 0.0);
        assert_eq!((&json["threshold_rule"], &json["warnings"]), (&"calibrated".into(), &serde_json::json!([])));
    }
}

#[test]
fn a_sigmf_pair_and_a_pipe_give_the_raw_result() {
    let bench = Bench::new();
    let bytes = encoded(&noise(300_000), "cs16");
    bench.write("n.cs16", &bytes);
    bench.write("n.sigmf-data", &bytes);
    bench.write("n.sigmf-meta", r#"{"global": {"core:datatype": "ci16_le", "core:sample_rate": 1e6}}"#);
    let raw = bench.json(&format!("replay n.cs16 --sample-rate 1MHz {SHORT}"));
    for name in ["n", "n.sigmf-meta", "n.sigmf-data"] {
        assert_eq!(bench.json(&format!("replay {name} {SHORT}")), raw);
    }
    let mut piped = bench.command(&format!("replay - --format cs16 --sample-rate 1MHz {SHORT} --json"));
    let output = piped.stdin(std::fs::File::open(bench.path("n.cs16")).unwrap()).output().unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap(), raw);
}

#[test]
fn idle_ranges_choose_the_noise() {
    let bench = Bench::new();
    let mut samples = noise(400_000);
    for sample in samples[200_000..].iter_mut() {
        *sample *= 0.1;
    }
    bench.write("two.cf32", encoded(&samples, "cf32"));
    for (ranges, floor) in [("0..100000,100000..0.2s", -20.0), ("200ms..", -40.0)] {
        let json = bench.json(&format!("replay two.cf32 --sample-rate 1MHz {SHORT} --idle {ranges}"));
        assert_near(&json, "noise_dbfs", floor, 0.05);
        assert_near(&json, "measured/pf/trials", 666.5, 0.5);
    }
}

#[test]
fn a_capture_that_cannot_be_measured_is_refused() {
    let bench = Bench::new();
    bench.write("short.cs16", encoded(&noise(5000), "cs16"));
    bench.write("empty.cs16", "");
    bench.refuses(&format!("replay short.cs16 --sample-rate 1MHz {SHORT}"), "shorter --sensing-time");
    bench.refuses("replay empty.cs16 --sample-rate 1MHz", "too short");
    bench.refuses("replay short.cs16", "--sample-rate");
    bench.refuses("replay short.cs16 --sample-rate 1MHz --idle 9..3", "earlier moment first");
}

#[test]
fn impulsive_rtl_sdr_noise_needs_the_calibrated_threshold() {
    let Some(file) = real_capture("rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8") else { return };
    let line = format!("replay {file} --sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB --confidence 0.999");
    let calibrated = Bench::new().json(&line);
    let theory = Bench::new().json(&format!("{line} --threshold theory"));
    assert_near(&calibrated, "noise_dbfs", -20.1, 0.05);
    assert_near(&calibrated, "predicted/pf", 0.19, 0.005);
    assert_near(&calibrated, "stream/left_out_samples", 38_000.0, 3000.0);
    assert_covers(&calibrated, "measured/pd", 0.8);
    assert_covers(&calibrated, "measured/pf", 0.55);
    assert_covers(&theory, "measured/pd", 0.65);
    assert!(warns(&calibrated, "noise_not_white") && number(&theory, "measured/pd/high") < 0.8);
}
