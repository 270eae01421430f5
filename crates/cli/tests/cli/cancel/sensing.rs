//! The canceller in front of the detector.

use crate::harness::*;

/// Leakage 40 dB over the noise, on 12 paths.
const LOUD: &str = "--sensing-time 0.5ms --pu-snr -10dB --zeta 1000 --xi 1 --sensing-power 10dB --leakage-delay 150 --leakage-paths 12";

#[test]
fn loud_multipath_leakage_ends_near_the_floor_and_the_pu_is_whole() {
    let bench = Bench::new();
    let json = bench.json(&format!("run {LOUD} --cancel linear --threshold theory --confidence 0.9999"));
    assert!(number(&json, "cancellation/floor_rise_db") < 0.01);
    // Theory's threshold is for an untouched PU over the bare noise, so a PU that had been eaten would fall short.
    let bare = bench.json("model --sensing-time 0.5ms --pu-snr -10dB --zeta 0");
    assert_covers(&json, "measured/pd", 0.8);
    assert_covers(&json, "measured/pf", number(&bare, "predicted/pf"));
    assert!(warns(&bench.json(&format!("model {LOUD} --cancel linear")), "perfect_canceller"));
}

#[test]
fn nonlinear_beats_linear_on_a_nonlinear_amplifier() {
    let rise = |kind: &str| {
        let json =
            Bench::new().json(&format!("run {LOUD} --max-power 10dB --distortion -30dB --cancel {kind} --trials 200"));
        number(&json, "cancellation/floor_rise_db")
    };
    // The distortion is 10 times the noise.
    assert!((rise("linear") - 10.0 * 11f64.log10()).abs() < 0.2 && rise("nonlinear") < 0.2);
}

#[test]
fn a_recording_with_its_sent_signal_is_cancelled_through_drift() {
    let bench = Bench::new();
    let made = bench
        .json(&format!("generate x --reference sent.cs16 {LOUD} --pu-snr 20dB --gain-drift 0.2dB --drift-period 8s"));
    let json = bench.json("replay x --cancel linear --detect-only --target-pf 1e-3");
    assert_near(&json, "floor_dbfs", number(&made, "noise_dbfs"), 0.2);
    let measured = bench.json("replay x --cancel linear --pu-snr 20dB");
    assert_near(&measured, "scenario/pu_snr_db", 20.0, 0.2);
    assert!(!warns(&measured, "not_finite") && !warns(&measured, "nothing_cancelled"));

    bench.text(&format!("generate bare.cf32 {LOUD} --duration 0.3s --mean-idle 1e6s"));
    let line = "replay bare.cf32 --sample-rate 6MHz --sensing-time 0.5ms --cancel linear";
    bench.refuses(&format!("{line} --leakage real"), "--reference");
    bench.text("generate other.cs16 --duration 0.3s --seed 9");
    assert!(warns(&bench.json(&format!("{line} --reference other.cs16")), "nothing_cancelled"));
}

#[test]
fn a_reference_channel_leaves_the_si_over_its_snr_in_the_model_the_emulator_and_a_capture() {
    let bench = Bench::new();
    let noisy = "--zeta 3162.3 --xi 1 --sensing-power 15dB --tx-noise -35dB --reference-snr 60dB";
    let theory = 10.0 * 1.1f64.log10();
    let trials = "--cancel linear --sensing-time 0.2ms --pu-snr -6dB";
    let model = bench.json(&format!("model {noisy} {trials}"));
    let run = bench.json(&format!("run {noisy} {trials} --trials 2000 --confidence 0.999"));
    assert_near(&run, "levels/residual_over_noise_db", theory, 0.05);
    assert_covers(&run, "measured/pf", number(&model, "predicted/pf"));
    assert!(!warns(&model, "perfect_canceller") && !warns(&model, "laws_do_not_hold"));

    let made =
        bench.json(&format!("generate x.sigmf-meta --reference tap.cf32 --duration 50ms --mean-idle 1e6s {noisy}"));
    assert!(!warns(&made, "flag_ignored"));
    assert_near(&bench.json("cancel x.sigmf-meta --cancel linear"), "levels/residual_over_noise_db", theory, 0.05);
}
