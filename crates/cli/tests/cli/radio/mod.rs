//! The bench, through libSoapySDR and the virtual radio. Its patient clock waits for a busy test machine.

mod alignment;
mod detect;
mod driver_quirks;
mod first_day;
mod live_mac;
mod reference_channel;

use crate::harness::*;
use serde_json::Value;
use std::time::{Duration, Instant};

pub const RADIO: &str = "--device driver=virtual,clock=patient,report=tx.json";
pub const SEND: &str = "--frequency 2.45GHz --transmit";
pub const QUICK: &str = "--sensing-time 0.2ms --pu-snr -8dB --trials 4000 --confidence 0.9999";

fn measure(bench: &Bench, device: &str, flags: &str) -> Value {
    let json = bench.json(&format!("radio measure {RADIO}{device} {QUICK} {flags} --check-strict"));
    assert_covers(&json, "measured/pd", 0.8);
    json
}

fn sent(bench: &Bench) -> Value {
    serde_json::from_slice(&std::fs::read(bench.path("tx.json")).unwrap()).unwrap()
}

fn assert_stopped_cleanly(bench: &Bench) {
    let sent = sent(bench);
    assert!(sent["ends_with_zeros"] == true && sent["burst_open"] == false && sent["tx_active"] == false, "{sent}");
    assert!(number(&sent, "nonzero_samples") > 0.0 && number(&sent, "peak") < 1.0 && sent["tx_gain"] == 0, "{sent}");
}

#[test]
fn list_and_probe_find_the_radio_and_name_a_missing_driver() {
    let bench = Bench::new();
    assert_eq!(bench.json("radio list")["radios"][0]["arguments"]["driver"], "virtual");
    assert!(bench.text("radio list --device driver=lime").contains("soapysdr-module-lms7"));
    bench.refuses("radio probe --profile b210", "soapysdr-module-uhd");
    let probe = bench.json(&format!("radio probe {RADIO},rates=n210 --profile n210 --duration 0.2s"));
    assert_near(&probe, "sample_rate_hz", 1e8 / 17.0, 1e-3);
    assert!(
        probe["stream"]["lost_samples"] == 0 && probe["tx"]["channels"] == 2 && probe["radio"]["profile"] == "n210"
    );
    assert_eq!(
        bench.json(&format!("radio probe {RADIO},fault=overflow,fault_at=0.5 --duration 1s"))["keeps_up"],
        false
    );
}

#[test]
fn calibration_finds_the_hidden_law() {
    for (zeta, xi, like) in [(0.08, 0.95, "uhd"), (0.5, 1.0, "lime"), (0.4, 0.1, "uhd")] {
        let bench = Bench::new();
        let json = bench
            .json(&format!("radio calibrate {RADIO},zeta={zeta},xi={xi},like={like},delay=211 {SEND} --out c.json"));
        assert_near(&json, "leakage/zeta/value", zeta, 0.05 * zeta);
        assert_near(&json, "leakage/xi/value", xi, 0.02);
        assert_near(&json, "leakage/delay_samples", 211.0, 0.0);
        assert_near(&json, "noise_dbfs", -40.0, 0.02);
        assert_near(&json, "independent_share", 1.0 / (1.0 + 2.0 * (0.2f64 / 1.04).powi(2)), 0.01);
        assert_eq!(json["warnings"], serde_json::json!([]));
        assert_stopped_cleanly(&bench);
        assert_eq!(
            bench.json("run --calibration c.json --trials 2000 --check-strict")["scenario"]["zeta"],
            json["leakage"]["zeta"]["value"]
        );
    }
}

#[test]
fn calibration_names_what_is_wrong_with_the_bench() {
    for (device, code) in [
        ("cubic=3", "law_misfit"),
        ("drift=0.05", "drift"),
        ("zeta=0", "no_leakage"),
        ("zeta=300", "clipping"),
        ("fault=calibration", "driver_log"),
    ] {
        let json = Bench::new().json(&format!("radio calibrate {RADIO},{device} {SEND} --duration 3s"));
        assert!(warns(&json, code), "{device}: {}", json["warnings"]);
    }
}

#[test]
fn a_calibration_that_is_stale_or_for_other_settings_warns() {
    let bench = Bench::new();
    let mut json = bench.json(&format!("radio calibrate {RADIO} {SEND} --duration 1s"));
    let file = json["file"].as_str().unwrap().to_owned();
    assert!(file.contains("virtual") && file.contains("2.45GHz"));
    assert_eq!(bench.json(&format!("model --calibration {file}"))["warnings"], serde_json::json!([]));
    assert!(warns(&bench.json(&format!("model --calibration {file} --sample-rate 5MHz")), "calibration_mismatch"));
    assert!(warns(&measure(&bench, "", &format!("{SEND} --calibration {file} --rx-gain 35")), "calibration_mismatch"));
    json["created_unix_s"] = 1.into();
    bench.write("old.json", json.to_string());
    assert!(warns(&bench.json("model --calibration old.json"), "stale_calibration"));
}

#[test]
fn detection_is_on_target_in_each_arrangement() {
    for (device, flags) in [
        (",tx_channels=0", ""),
        (",tx_channels=0,timestamps=0", ""),
        (",tx_channels=1", SEND),
        (",tx_channels=1,like=lime", &format!("{SEND} --primary real")),
        (",primary_gain=0.1,rates=n210", &format!("{SEND} --primary-via channel")),
        ("", &format!("{SEND} --primary-via channel --leakage injected")),
        (",like=lime", &format!("{SEND} --primary-device driver=virtual,role=primary,delay=500")),
    ] {
        for threshold in ["calibrated", "theory"] {
            let json = measure(&Bench::new(), device, &format!("{flags} --threshold {threshold}"));
            assert_near(&json, "samples_per_window", if device.contains("n210") { 1176.0 } else { 1200.0 }, 0.0);
            assert!(json["stream"]["lost_samples"] == 0 && !warns(&json, "stream_faults"), "{device} {flags}: {json}");
        }
    }
}

#[test]
fn stream_faults_drop_their_windows_and_leave_the_result_right() {
    for (device, event) in [
        ("fault=overflow", "overflows"),
        ("fault=overflow,like=lime", "timestamp_jumps"),
        ("fault=late", "late_transmissions"),
        ("fault=lost", "lost_transmissions"),
        ("fault=underflow,like=lime", "underflows"),
        ("fault=underflow,like=x310", "underflows"),
        ("fault=unreported_late", "unconfirmed_transmissions"),
        ("fault=hang,fault_at=4,fault_every=100,like=lime", "restarts"),
    ] {
        let bench = Bench::new();
        bench.text(&format!("radio calibrate {RADIO},zeta=1 {SEND} --duration 1s --out c.json"));
        // Setting up a real PU takes so long that the one hang would fall before the trials.
        let (every, primary) =
            if event == "restarts" { ("", "") } else { (",fault_at=4,fault_every=0.7", "--primary-via channel") };
        let flags = format!("{SEND} --calibration c.json {primary} --pu-snr -3dB --trials 6000");
        let json = measure(&bench, &format!(",zeta=1,{device}{every}"), &flags);
        assert!(
            number(&json, &format!("radio/events/{event}")) > 0.0 && warns(&json, "stream_faults"),
            "{device}: {}",
            json["radio"]
        );
        assert!(number(&json, "stream/discarded_windows") > 0.0 && number(&json, "stream/lost_samples") > 0.0);
        // A window that had lost its leakage would lie far below the rest.
        assert_near(&json, "noise_spread", 1.036, 0.05);
    }
}

#[test]
fn a_radio_that_dies_gives_the_result_so_far_and_exit_code_1() {
    let output =
        Bench::new().run(&format!("radio measure {RADIO},fault=dead,fault_at=2.5 {QUICK} --trials 1e6 --json"));
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("went silent"));
    assert!(number(&json, "measured/pf/trials") > 100.0 && json["radio"]["events"]["restarts"] == 3);
}

#[test]
fn faults_that_leave_no_result_are_named() {
    for (device, cause) in [("fault=dead_rail", "Q rail is dead"), ("fault=wrong_rate", "do not match its sample rate")]
    {
        let output = Bench::new().run(&format!("radio measure {RADIO},{device} {QUICK}"));
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
    let clipped = Bench::new().json(&format!("radio measure {RADIO} {QUICK} --rx-gain 60dB --trials 200"));
    assert!(clipped["warnings"].to_string().contains("lower --rx-gain from 60dB"), "{clipped}");
}

#[test]
fn nothing_is_sent_unless_asked_and_every_sample_is_clamped() {
    let bench = Bench::new();
    bench.refuses(&format!("radio measure {RADIO} --transmit"), "--frequency");
    bench.refuses(&format!("radio measure {RADIO} --frequency 1GHz --primary real"), "--transmit");
    bench.refuses(&format!("radio measure {RADIO} --frequency 1GHz --leakage real"), "--transmit");
    bench.refuses(&format!("radio measure {RADIO},tx_channels=0 {SEND}"), "cannot send");
    bench.refuses(&format!("radio measure {RADIO} {SEND} --tx-level 0dBFS"), "-9dBFS");
    bench.refuses(&format!("radio measure {RADIO} {SEND} --rx-gain 99"), "0dB to 60dB");
    bench.text(&format!("radio calibrate {RADIO} --frequency 1GHz --duration 0.5s"));
    assert_eq!(sent(&bench)["nonzero_samples"], 0);
    bench.text(&format!("radio calibrate {RADIO},like=lime {SEND} --tx-level -9dBFS --duration 2s"));
    assert_near(&sent(&bench), "peak", 0.999, 1e-4);
}

#[test]
fn a_replayed_recording_gives_the_live_result() {
    for flags in ["".to_owned(), format!("{SEND} --primary-via channel --seed 7")] {
        let bench = Bench::new();
        let live =
            bench.json(&format!("radio record x {RADIO},fault=overflow,fault_every=0.4 {QUICK} --trials 1500 {flags}"));
        let replayed = bench.json("replay x");
        for key in ["measured", "predicted", "threshold", "stream", "noise_dbfs", "scenario"] {
            assert_eq!(live[key], replayed[key], "{key}");
        }
        assert!(number(&live, "stream/lost_samples") > 0.0);
        // Other windows cannot follow the schedule, and rest on the truth labels.
        let other = bench.json("replay x --sensing-time 50us --check-strict");
        assert!(!warns(&other, "pu_level"), "{other}");
    }
}

fn record_until_it_has_data(bench: &Bench) -> std::process::Child {
    let mut child = bench.spawn(&format!(
        "radio record x {RADIO},like=lime,noise=-11 {SEND} {QUICK} --sample-rate 1MHz --duration 300s --json"
    ));
    let deadline = Instant::now() + Duration::from_secs(120);
    let has_data = || {
        let text = std::fs::read_to_string(bench.path("x.sigmf-meta")).unwrap_or_default();
        serde_json::from_str::<Value>(&text)
            .is_ok_and(|meta| meta["global"]["fdsense:checked_samples"].as_u64() > Some(100_000))
    };
    while !has_data() {
        assert!(child.try_wait().unwrap().is_none() && Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
    child
}

#[test]
fn ctrl_c_stops_the_transmitter_and_closes_the_recording() {
    let bench = Bench::new();
    let child = record_until_it_has_data(&bench);
    interrupt(&child);
    let live: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_stopped_cleanly(&bench);
    assert_eq!(bench.json("replay x")["measured"], live["measured"]);
    assert!(std::fs::read_to_string(bench.path("x.sigmf-meta")).unwrap().contains("overload"));
}

#[test]
fn a_recording_that_is_killed_still_opens() {
    let bench = Bench::new();
    let mut child = record_until_it_has_data(&bench);
    child.kill().unwrap();
    // The drivers' process outlives it for long enough to end the burst.
    child.wait_with_output().unwrap();
    let deadline = Instant::now() + Duration::from_secs(30);
    while !std::fs::read_to_string(bench.path("tx.json")).is_ok_and(|report| report.ends_with("}\n")) {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(sent(&bench)["burst_open"] == false && sent(&bench)["tx_active"] == false);
    let json = bench.json("replay x");
    assert!(warns(&json, "unfinished") && number(&json, "measured/pd/trials") > 100.0);
}

#[test]
fn a_sweep_keeps_the_radio_open_and_optimize_follows_its_calibration() {
    let bench = Bench::new();
    bench.text(&format!("sweep {RADIO},zeta=1 {SEND} {QUICK} --trials 1000 --over sensing-power=off,15dB --out s"));
    for row in crate::optimize_and_sweep::results(&bench, "s") {
        let value = |name: &str| row[name].parse::<f64>().unwrap();
        assert!((value("measured_pf_low")..value("measured_pf_high")).contains(&value("predicted_pf")), "{row:?}");
    }
    let calibration = bench.json(&format!("radio calibrate {RADIO},colour=0.6 {SEND} --duration 1s --out c.json"));
    let optimum = bench.json("optimize --calibration c.json --pu-snr -10dB");
    assert_eq!(optimum["scenario"]["independent_share"], calibration["independent_share"]);
}

#[test]
fn the_canceller_brings_false_alarms_back_to_their_value_without_leakage() {
    let loud = ",zeta=300,xi=1,noise=-50,primary_gain=0.01";
    let quiet = Bench::new().json("model --sensing-time 0.2ms --pu-snr -8dB --zeta 0 --independent-share 0.931");
    let raw = measure(&Bench::new(), loud, SEND);
    assert!(number(&raw, "measured/pf/low") > 0.7);
    for primary in ["", "--primary-via channel", "--primary real"] {
        let bench = Bench::new();
        let live = bench.json(&format!(
            "radio record x {RADIO}{loud},fault=overflow,fault_every=1 {SEND} {QUICK} {primary} --cancel linear --check-strict"
        ));
        assert_covers(&live, "measured/pf", number(&quiet, "predicted/pf"));
        assert_covers(&live, "measured/pd", 0.8);
        assert_eq!(bench.json("replay x")["measured"], live["measured"]);
        assert!(number(&bench.json("replay x --cancel off"), "measured/pf/low") > 0.7);
    }
}

#[test]
fn calibration_reports_the_depth_and_fits_what_is_left() {
    let with = |canceller: &str| {
        Bench::new()
            .json(&format!("radio calibrate {RADIO},zeta=300,xi=1,noise=-56,cubic=0.3 {SEND} --cancel {canceller}"))
    };
    let linear = with("linear");
    let nonlinear = with("nonlinear");
    // A cubic term c leaves 2c²p² of a Gaussian signal of power p, and that grows as P³.
    let p = 10f64.powf(-1.5);
    let c = 0.3;
    assert_near(
        &linear,
        "cancellation/depth_db/value",
        -10.0 * (2.0 * (c * p / (1.0 - 2.0 * c * p)).powi(2)).log10(),
        0.3,
    );
    assert_near(&linear, "leakage/xi/value", 3.0, 0.1);
    assert!(number(&nonlinear, "cancellation/depth_db/low") > number(&linear, "cancellation/depth_db/high") + 10.0);
}

#[test]
fn sensitivity_is_measured_on_a_radio_with_the_floor_s_stability() {
    let json = Bench::new().json(&format!("sensitivity {RADIO} --sensing-time 0.1ms --trials 2000 --confidence 0.999"));
    assert_covers(&json, "measured/min_pu_snr_db", number(&json, "predicted/min_pu_snr_db"));
    assert!(
        json["stability"]["longest_useful_time_s"].is_null()
            && json["stability"]["points"].as_array().unwrap().len() > 10
    );
}

#[test]
fn a_residual_counts_only_for_the_canceller_that_left_it() {
    let bench = Bench::new();
    let radio = format!("{RADIO},zeta=30,xi=1,cubic=1 {SEND} --rx-gain 20");
    bench.text(&format!("radio calibrate {radio} --duration 1s --out raw.json"));
    let live =
        bench.json(&format!("radio record x {radio} {QUICK} --trials 300 --calibration raw.json --cancel linear"));
    assert!(number(&live, "cancellation/floor_rise_at_max_power_db") > 4.0 && warns(&live, "calibration_mismatch"));
    let other = bench.json("replay x --cancel nonlinear");
    assert!(number(&other, "cancellation/floor_rise_at_max_power_db") < 1.0 && warns(&other, "leakage_assumed"));
}

#[test]
fn a_fit_that_is_steeper_than_the_model_allows_is_kept_at_full_power() {
    let bench = Bench::new();
    let mut json = bench.json(&format!("radio calibrate {RADIO} {SEND} --duration 0.5s"));
    json["leakage"]["xi"] = serde_json::json!({"value": 3.1, "low": 3.0, "high": 3.2});
    bench.write("steep.json", json.to_string());
    let model = bench.json("model --calibration steep.json");
    assert_near(&model, "scenario/xi", 3.0, 0.0);
    assert_near(&model, "scenario/zeta", number(&json, "leakage/zeta/value") * 10f64.powf(0.15), 1e-12);
    assert!(!warns(&model, "calibration_overridden"));
}

#[test]
fn a_recording_format_that_adds_to_the_floor_is_named() {
    let json = Bench::new().json(&format!("radio record x {RADIO} {QUICK} --trials 100 --format cs8"));
    assert!(warning(&json, "coarse_format").contains("10."));
}
