//! Levels in dBm.

use crate::harness::*;
use crate::replay::encoded;
use fdsense_dsp::{Complex32, Gaussian, StreamKey};

const REPLAY: &str = "replay x_1Msps.cf32 --sensing-time 0.1ms";

/// Noise at −40 dBFS. Its power is within 0.04 dB of that, at four standard deviations.
fn with_noise() -> Bench {
    let mut samples = vec![Complex32::ZERO; 200_000];
    Gaussian::new(StreamKey::new(1, 0, 0)).fill(&mut samples, 0.01);
    let bench = Bench::new();
    bench.write("x_1Msps.cf32", encoded(&samples, "cf32"));
    bench
}

#[test]
fn every_command_on_real_samples_gives_dbm_and_the_noise_figure() {
    let bench = with_noise();
    for line in [
        REPLAY,
        "inspect x_1Msps.cf32",
        "replay x_1Msps.cf32 --sensing-time 0.1ms --detect-only",
        "mac --noise x_1Msps.cf32 --sensing-time 0.1ms --duration 2s",
        "sensitivity x_1Msps.cf32 --sensing-time 0.1ms",
    ] {
        let json = bench.json(&format!("{line} --full-scale -68dBm"));
        assert_near(&json, "levels/noise_dbm", -108.0, 0.1);
        assert_near(&json, "levels/noise_figure_db", 5.975, 0.1);
        let text = bench.text(&format!("{line} --full-scale -68dBm"));
        assert!(text.contains(" dBm)") && text.contains("noise figure"), "{text}");
        assert!(bench.json(line)["levels"]["noise_dbm"].is_null());
    }
    bench.refuses(&format!("{REPLAY} --full-scale -10dB"), "dBm");
}

#[test]
fn the_floor_and_the_pu_may_be_given_in_dbm() {
    let bench = with_noise();
    let relative = bench.json(&format!("{REPLAY} --noise-floor -40dBFS --pu-snr -3dB"));
    let in_dbm = "--noise-floor -50dBm --pu-snr -53dBm";
    assert_eq!(bench.json(&format!("{REPLAY} {in_dbm} --full-scale -10dBm"))["measured"], relative["measured"]);
    let own_floor = bench.json(&format!("{REPLAY} --pu-snr -53dBm --full-scale -10dBm"));
    assert_near(&own_floor, "levels/pu_dbm", -53.0, 1e-9);
    assert_near(&own_floor, "scenario/pu_snr_db", -3.0, 0.04);
    bench.refuses(&format!("{REPLAY} --noise-floor -50dBm"), "--full-scale");
    bench.refuses(&format!("{REPLAY} --pu-snr -53dBm"), "--full-scale");
    bench.refuses(&format!("{REPLAY} --pu-snr -53dBm --full-scale -10dBm --leakage real"), "--noise-floor");
    bench.refuses("run --pu-snr -53dBm", "subtract the noise");
}

#[test]
fn a_file_in_volts_brings_its_own_full_scale() {
    let Some(file) = real_capture("daiex/FromFSW_1ch_WithPreview.iq.tar") else { return };
    // 1 V across 50 Ω is 13.01 dBm.
    assert_near(&Bench::new().json(&format!("inspect {file}")), "levels/ac_power_dbm", -79.659 + 13.010, 0.002);
}

#[cfg(feature = "soapy")]
#[test]
fn a_calibration_and_a_recording_keep_the_full_scale() {
    use crate::radio::{RADIO, SEND};
    let bench = Bench::new();
    let made = bench.json(&format!("radio calibrate {RADIO} {SEND} --duration 1s --full-scale -60dBm --out c.json"));
    let noise = number(&made, "noise_dbfs") - 60.0;
    assert_near(&bench.json("model --calibration c.json --pu-snr -105dBm"), "scenario/pu_snr_db", -105.0 - noise, 1e-9);
    let flags = "--calibration c.json --pu-snr -105dBm --sensing-time 0.1ms --trials 300";
    let live = bench.json(&format!("radio record x {RADIO} {SEND} {flags}"));
    assert_near(&live, "levels/pu_dbm", -105.0, 1e-6);
    assert_eq!(bench.json("replay x")["levels"]["noise_dbm"], live["levels"]["noise_dbm"]);
}
