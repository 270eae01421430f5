//! A second receiver as the canceller's reference.

use super::{RADIO, SEND};
use crate::harness::*;
use serde_json::Value;

/// SI of 50 dB with TX noise at −35 dBc. With the converter's own noise, the tap's SNR is 60 dB.
const NOISY: &str = "zeta=2915,xi=1,noise=-63.4,tx_noise=-35,tap=-12,tap_noise=-76.3";
const SCENARIO: &str = "--sensing-power 15dB --sensing-time 0.2ms --pu-snr -6dB --cancel linear --trials 1000";

fn tapped(bench: &Bench, command: &str, device: &str, flags: &str) -> Value {
    bench.json(&format!("radio {command} {RADIO},{NOISY},{device} {SEND} --reference-channel 1 {SCENARIO} {flags}"))
}

fn calibrate(bench: &Bench, device: &str, flags: &str) -> Value {
    bench.json(&format!("radio calibrate {RADIO},{NOISY},{device} {SEND} --duration 0.5s --force --out c.json {flags}"))
}

#[test]
fn the_residual_is_the_si_over_the_reference_s_snr_and_a_recording_replays_it() {
    let bench = Bench::new();
    let theory = 10.0 * 1.1f64.log10();
    let calibration = calibrate(&bench, "tap_delay=45", "--reference-channel 1 --cancel linear");
    assert_near(&calibration, "radio/reference/snr_db", 60.0, 1.5);
    assert_near(&calibration, "cancellation/depth_db/value", 60.0, 1.0);

    let live = tapped(&bench, "record x", "tap_delay=45,fault=overflow,fault_every=0.3", "--calibration c.json");
    assert_near(&live, "levels/residual_over_noise_db", theory, 0.2);
    assert!(number(&live, "stream/lost_samples") > 0.0 && !warns(&live, "reference_weak"), "{live}");
    let replayed = bench.json("replay x");
    for key in ["measured", "predicted", "threshold", "stream", "noise_dbfs", "scenario"] {
        assert_eq!(live[key], replayed[key], "{key}");
    }
    assert_near(&bench.json("cancel x --cancel linear"), "levels/residual_over_noise_db", theory, 0.2);

    // The baseband signal holds none of the transmitter's noise, which is 15 dB over the noise floor.
    let untapped = calibrate(&bench, "", "--cancel linear");
    assert_near(&untapped, "cancellation/depth_db/value", 35.0, 0.5);
}

#[test]
fn each_driver_opens_its_two_channels_in_either_order() {
    let bench = Bench::new();
    for (device, flags) in [("like=b210", "1 --profile b210"), ("like=lime,tap_channel=0", "0 --profile limesuite")] {
        let json = calibrate(&bench, device, &format!("--rx-gain 29 --reference-gain 27 --reference-channel {flags}"));
        assert_near(&json, "radio/reference/level_dbfs", -15.0, 0.1);
        assert_near(&json, "noise_dbfs", -63.95, 0.1);
    }
}

#[test]
fn a_tap_that_is_weak_or_clips_is_named() {
    let bench = Bench::new();
    let weak = calibrate(&bench, "tap=-32", "--reference-channel 1");
    assert!(warning(&weak, "reference_weak").contains("19 dB stronger"));
    assert!(warning(&calibrate(&bench, "tap=-200", "--reference-channel 1"), "reference_weak").contains("cable"));
    assert!(warns(&calibrate(&bench, "tap=-6", "--reference-channel 1"), "reference_clipping"));
}

#[test]
fn a_pu_that_leaks_into_the_tap_is_measured_and_named_also_in_the_replay() {
    let bench = Bench::new();
    calibrate(&bench, "", "--reference-channel 1 --cancel linear");
    let flags = "--calibration c.json --primary-via channel";
    let isolated = tapped(&bench, "measure", "", flags);
    assert_near(&isolated, "radio/reference/primary_change_db/value", 0.0, 0.1);
    assert!(!warns(&isolated, "primary_in_reference"));

    // The SI is 1.8 dB weaker than the tap's signal, so the canceller takes out 0.41 of the PU's amplitude.
    let leaky = tapped(&bench, "record x", "tap_primary=-6", flags);
    assert_near(&leaky, "radio/reference/primary_change_db/value", 20.0 * (1.0f64 - 0.41).log10(), 0.3);
    assert!(warning(&bench.json("replay x"), "primary_in_reference").contains("partly cancelled"));
    assert!(number(&leaky, "measured/pf/low") > number(&isolated, "measured/pf/high"));
}

#[test]
fn a_reference_channel_that_cannot_work_is_refused() {
    let bench = Bench::new();
    let measure = format!("radio measure {RADIO}");
    bench.refuses(&format!("{measure} --reference-channel 1"), "--transmit");
    bench.refuses(&format!("{measure},rx_channels=1 {SEND} --reference-channel 1"), "only one RX channel");
    bench.refuses(&format!("{measure} {SEND} --reference-channel 2"), "from 0 to 1");
    bench.refuses(&format!("{measure} {SEND} --reference-channel 1 --primary real"), "--primary-via channel");
    bench.refuses(&format!("{measure} {SEND} --reference-channel 1 --leakage injected"), "--reference-snr");
}
