//! The PU is over the thermal floor, and throughput rests on the residual that the detector saw.

use super::*;
use crate::harness::*;

const CANCELLED: &str = "x_1Msps.cf32 --reference sent.cf32 --cancel linear --sensing-time 1ms --onset start";
const DISTORTING: &str = "--sample-rate 1MHz --zeta 100 --xi 1 --distortion -25dB";

/// Leakage 50 dB over a floor of −70 dBFS, with a transmitter's noise 5 dB over that floor, which nothing cancels.
fn with_noisy_transmitter() -> Bench {
    let length = 2_000_000;
    let floor = 10f32.powf(-3.5);
    let [sent, transmitters, noise] = [2, 3, 4].map(|seed| white(length, seed));
    let received = |at: usize| floor * (316.2 * sent[at.saturating_sub(40)] + 1.778 * transmitters[at] + noise[at]);
    let bench = with_capture(&Vec::from_iter((0..length).map(received)));
    bench.write("sent.cf32", encoded(&Vec::from_iter(sent.iter().map(|sample| sample * 0.1)), "cf32"));
    bench.write("floor.cf32", encoded(&Vec::from_iter(white(length, 5).iter().map(|sample| sample * floor)), "cf32"));
    bench
}

#[test]
fn what_a_canceller_leaves_is_not_taken_for_the_floor() {
    let bench = with_noisy_transmitter();
    for (flag, source) in [("--noise-floor -70dBFS", "given"), ("--noise-from floor.cf32", "noise_capture")] {
        let json = bench.json(&format!("replay {CANCELLED} --pu-snr -10dB --sensing-power 15dB {flag} {SURE}"));
        assert_covers(&json, "measured/pf", 0.54);
        assert_near(&json, "levels/noise_dbfs", -70.0, 0.02);
        assert_near(&json, "levels/leakage_dbfs", -20.0, 0.05);
        assert_near(&json, "levels/residual_dbfs", -63.81, 0.05);
        assert_eq!((&json["levels"]["noise_source"], &json["warnings"]), (&source.into(), &serde_json::json!([])));
    }
    let below_full_power = bench.json(&format!("replay {CANCELLED} --noise-floor -70dBFS"));
    assert!(warns(&below_full_power, "leakage_assumed"));
    assert!(warns(&bench.json(&format!("replay {CANCELLED} --noise-floor -60dBFS")), "floor_too_high"));
}

#[test]
fn every_command_takes_that_floor_or_says_that_it_lacks_one() {
    let bench = with_noisy_transmitter();
    let given = "--noise-floor -70dBFS";
    let unknown = bench.json(&format!("replay {CANCELLED} --pu-snr -5dB"));
    assert!(warns(&unknown, "floor_unknown") && unknown["levels"]["noise_dbfs"].is_null());
    let verdict = in_one_line(bench.text(&format!("replay {CANCELLED} --pu-snr -5dB")));
    assert!(verdict.contains("relative to noise plus residual SI") && !verdict.contains("works"), "{verdict}");

    let weakest = |floor: &str| bench.json(&format!("sensitivity {CANCELLED} {floor}"));
    assert!(warns(&weakest(""), "floor_unknown"));
    assert_near(&weakest(given), "min_pu_snr_db", number(&weakest(""), "min_pu_snr_db") + 6.2, 0.3);

    let mac = format!("mac --noise {CANCELLED} --pu-snr -10dB --duration 25s {SURE}");
    assert!(warns(&bench.json(&mac), "floor_unknown"));
    assert_covers(&bench.json(&format!("{mac} {given}")), "measured/pf", 0.54);

    let sweep = format!("sweep {CANCELLED} --over pu-snr=-10dB,0dB");
    assert!(warns(&bench.json(&format!("{sweep} --out a")), "floor_unknown"));
    assert!(!warns(&bench.json(&format!("{sweep} {given} --out b")), "floor_unknown"));
    bench.refuses(&format!("{sweep} {given} --out a"), "--noise-floor");
    bench.refuses(&format!("sensitivity --measure {given}"), "emulated");
}

#[test]
fn a_generated_capture_gives_the_throughput_that_the_emulator_does() {
    let bench = Bench::new();
    for power in ["15dB", "5dB"] {
        let scenario = format!("{DISTORTING} --sensing-time 0.1ms --pu-snr 12dB --sensing-power {power}");
        let made = bench.json(&format!("generate x --force --reference sent.cf32 --duration 2s {scenario}"));
        let replayed = bench.json(&format!("replay x --cancel linear {SURE}"));
        let emulated = bench.json(&format!("run {scenario} --cancel linear --trials 100000"));
        assert_covers(&replayed, "measured/throughput", number(&emulated, "measured/throughput/value"));
        assert_near(&replayed, "levels/noise_dbfs", number(&made, "noise_dbfs"), 1e-9);
        let windows = number(&replayed, "measured/pf/trials") + 2.0 * number(&replayed, "measured/pd/trials");
        assert!(windows + number(&replayed, "stream/discarded_windows") <= 20_000.0);
    }
}

#[test]
fn the_optimiser_knows_what_the_canceller_leaves() {
    let bench = Bench::new();
    let scenario = format!("{DISTORTING} --pu-snr -5dB --cancel linear --max-pf 0.05");
    let compared = bench.json(&format!("mac {scenario} --compare --duration 40s {SURE}"));
    assert!(number(&compared, "measured/throughput/value") > 2.64 && number(&compared, "measured/pf/low") < 0.05);
    let verified = bench.json(&format!("optimize {scenario} --verify --trials 1000 {SURE}"));
    assert!(number(&verified, "measured/pf/low") < 0.05 && !warns(&verified, "perfect_canceller"));
    assert!(warns(
        &bench.json("optimize --pu-snr -5dB --max-pf 0.05 --gain-drift 1dB --verify --trials 500"),
        "limit_exceeded"
    ));
}

#[test]
fn throughput_carries_the_error_of_a_residual_that_wanders() {
    let line = "run --sensing-time 0.05ms --sensing-power 0dB --zeta 1000 --xi 1 --pu-snr 10dB --cancel linear \
                --trials 1000 --phase-noise-degrees 0.5 --phase-noise-bandwidth 1kHz";
    let runs = [1, 2, 3, 4].map(|seed| Bench::new().json(&format!("{line} --seed {seed} {SURE}")));
    let mean = runs.iter().map(|run| number(run, "measured/throughput/value")).sum::<f64>() / 4.0;
    for run in &runs {
        assert_covers(run, "measured/throughput", mean);
    }
}

#[test]
fn a_canceller_lags_behind_drift_in_the_residual_too() {
    let line = "run --sensing-time 0.05ms --zeta 1e4 --xi 1 --pu-snr 10dB --cancel linear --trials 200";
    let rise =
        |drift: &str| number(&Bench::new().json(&format!("{line} {drift}")), "cancellation/floor_rise_at_max_power_db");
    assert!(rise("") < 0.01 && rise("--gain-drift 1dB --drift-period 10ms") > 1.0);
}

#[cfg(feature = "soapy")]
#[test]
fn a_calibration_gives_the_floor_and_what_its_canceller_left() {
    use crate::radio::{RADIO, SEND};
    let bench = Bench::new();
    let radio = format!("{RADIO},zeta=30,xi=1,cubic=1 {SEND} --rx-gain 20");
    let made = bench.json(&format!("radio calibrate {radio} --cancel linear --duration 1s --out c.json"));
    for command in ["model", "run --trials 200", "optimize"] {
        let json = bench.json(&format!("{command} --calibration c.json --cancel linear --sensing-time 0.1ms"));
        assert!(number(&json, "cancellation/floor_rise_at_max_power_db") > 4.0, "{command}");
    }
    bench.text(&format!("radio record x {radio} --sensing-time 0.1ms --trials 300 --calibration c.json"));
    let line = "replay x.cs16 --sample-rate 6MHz --sensing-time 0.1ms --leakage real";
    std::fs::copy(bench.path("x.sigmf-data"), bench.path("x.cs16")).unwrap();
    assert!(warns(&bench.json(line), "floor_unknown"));
    let calibrated = bench.json(&format!("{line} --calibration c.json"));
    assert_near(&calibrated, "levels/noise_dbfs", number(&made, "noise_dbfs"), 1e-9);
    assert_eq!(bench.json("replay x --sensing-time 0.05ms")["levels"]["noise_source"], "metadata");
}

#[test]
fn a_channel_has_its_share_of_the_noise_whatever_share_it_has_of_the_si() {
    let bench = Bench::new();
    let radio = "--duration 2s --sample-rate 1MHz --sensing-power 15dB --zeta 3 --xi 1 --pu-snr -8dB --force";
    // The channel is a fifth of the band. The whole band's SI is 94.9 N₀.
    for (narrow, noise_share, si_share) in [("--su-bandwidth 0.25", 0.2, 0.8), ("--noise-bandwidth 0.5", 0.4, 0.2f64)] {
        let whole = number(&bench.json(&format!("generate g {radio} {narrow}")), "noise_dbfs");
        let json = bench.json("replay g --channel 0Hz:200kHz --sensing-time 1ms --primary injected");
        assert_near(&json, "levels/noise_dbfs", whole + 10.0 * f64::log10(noise_share), 0.01);
        assert_near(&json, "levels/leakage_dbfs", whole + 10.0 * (94.87 * si_share).log10(), 0.1);
    }
}
