//! The driver quirks that the emulated boards cannot show.

use super::{QUICK, RADIO, SEND, measure};
use crate::harness::*;
use serde_json::json;

const REAL_TIME: &str = "--device driver=virtual";

#[test]
fn a_b210_pairs_its_channels_and_its_reference_sensor_counts_only_for_an_external_one() {
    let bench = Bench::new();
    let json = measure(&bench, ",like=b210", &format!("{SEND} --profile b210 --primary-via channel"));
    assert_eq!(json["warnings"], json!([]));
    let probe = format!("radio probe {RADIO},like=b210,fault=ref_unlocked --profile b210 --duration 0.1s");
    assert!(!warns(&bench.json(&probe), "reference_unlocked"));
    let external = bench.json(&format!("{probe} --clock-source external"));
    assert!(warns(&external, "reference_unlocked") && external["radio"]["reference_locked"] == false);
}

#[test]
fn an_oscillator_that_does_not_lock_is_named() {
    for (fault, which) in [("rx_unlocked", "RX"), ("tx_unlocked", "TX")] {
        let output = Bench::new().run(&format!("radio probe {RADIO},fault={fault} {SEND}"));
        failed_with(&output, &format!("{which} oscillator did not lock"));
    }
}

#[test]
fn limesuiteng_gets_its_ports_and_filters_and_outlives_a_late_packet() {
    let bench = Bench::new();
    let flags = format!("{SEND} --profile limesuiteng-mini");
    bench.text(&format!("radio calibrate {RADIO},like=ng {flags} --duration 1s --out c.json"));
    let flags = format!("{flags} --calibration c.json --sample-rate 6MHz --trials 8000");
    let json = measure(&bench, ",like=ng,fault=late,fault_at=2,fault_every=1.5", &flags);
    let radio = &json["radio"];
    assert!(radio["rx_antenna"] == "LNAH" && radio["tx_antenna"] == "Band1", "{radio}");
    assert!(radio["rx_bandwidth_hz"] == 6e6 && radio["tx_bandwidth_hz"] == 6e6, "{radio}");
    // After the first, its status tells nothing more, and the samples have to.
    assert!(radio["events"]["late_transmissions"] == 1 && number(radio, "events/unconfirmed_transmissions") > 0.0);
    assert!(!warns(&json, "calibration_mismatch") && radio["events"]["realignments"] == 0);

    let low = bench.json(&format!("radio probe {RADIO},like=ng --profile limesuiteng-mini --frequency 900MHz --transmit --bandwidth 8MHz --duration 0.1s"));
    assert!(low["radio"]["tx_antenna"] == "Band2" && low["radio"]["rx_bandwidth_hz"] == 8e6);
    let other = bench.json(&format!("radio probe {RADIO} --profile limesuiteng --duration 0.1s"));
    assert!(warning(&other, "port_not_set").contains("RX2"));
}

#[test]
fn a_rate_that_reads_back_low_slips_nothing_even_without_a_profile() {
    for flags in ["", SEND] {
        let json = measure(&Bench::new(), ",like=lime", &format!("{flags} --duration 8s"));
        assert!(json["stream"]["gaps"] == 0 && json["warnings"] == json!([]), "{json}");
    }
}

#[test]
fn an_rtl_sdr_loses_nothing_and_its_clipping_is_seen_live_and_in_a_replay() {
    let bench = Bench::new();
    let flags = "--profile rtlsdr --sample-rate 2.4MHz --trials 2000";
    let json = measure(&bench, ",like=rtlsdr", flags);
    assert!(json["stream"]["lost_samples"] == 0 && warns(&json, "no_timestamps") && !warns(&json, "clipping"));
    let clipped = bench.json(&format!("radio record x {RADIO},like=rtlsdr {QUICK} {flags} --rx-gain 47"));
    assert!(warns(&clipped, "clipping") && warns(&bench.json("inspect x"), "clipping"));
}

#[test]
fn a_rate_that_is_only_echoed_is_not_believed() {
    let bench = Bench::new();
    let probe = format!("radio probe {REAL_TIME},like=airspy --sample-rate 6MHz");
    let known = bench.json(&format!("{probe} --profile airspy --duration 0.1s"));
    assert!(known["sample_rate_hz"] == 2.5e6 && warns(&known, "rate_changed"));
    assert!(warns(&bench.json(&format!("{probe} --duration 0.5s")), "rate_doubtful"));
}

#[test]
fn advice_follows_what_is_known_of_the_driver() {
    let bench = Bench::new();
    let sdrplay = format!("radio probe {RADIO},like=sdrplay,noise=-30 --profile sdrplay --duration 0.1s");
    let clipped = bench.json(&format!("{sdrplay} --rx-gain 5"));
    let advice = warning(&clipped, "clipping");
    let gain = advice.split("raise --rx-gain from 5dB to ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(!warns(&bench.json(&format!("{sdrplay} --rx-gain {gain}")), "clipping"));

    let pluto = bench.json(&format!("radio probe {RADIO},like=pluto --profile pluto --duration 0.1s"));
    assert!(warning(&pluto, "no_timestamps").contains("reports no loss"));
    bench.refuses("radio probe --device driver=rtlsdr", "soapysdr-module-rtlsdr");
    bench.refuses("radio probe --device driver=plutosdr", "has no module for `plutosdr`");
}

#[test]
fn the_prediction_knows_that_leakage_passes_the_tx_filter() {
    let bench = Bench::new();
    let device = ",zeta=1,xi=1,colour=0,tx_colour=0.9,fraction=0";
    let scenario = "--sensing-time 0.2ms --pu-snr -3dB --sensing-power 5dB";
    bench.text(&format!("radio calibrate {RADIO}{device} {SEND} --duration 2s --out c.json"));
    let live = measure(&bench, device, &format!("{SEND} {scenario} --calibration c.json --trials 20000"));

    // Neighbouring samples of the leakage are correlated by 0.9/1.81, and those of the noise not at all.
    let leakage = 10f64.powf(0.5);
    let share = 1.0 / (1.0 + 2.0 * (0.9 / 1.81 * leakage / (1.0 + leakage)).powi(2));
    assert_near(&live, "scenario/independent_share", share, 0.02);
    let expected = bench.json(&format!("model {scenario} --zeta 1 --xi 1 --independent-share {share}"));
    assert_covers(&live, "measured/pf", number(&expected, "predicted/pf"));
    let from_file = bench.json(&format!("model {scenario} --calibration c.json"));
    assert_near(&from_file, "predicted/pf", number(&expected, "predicted/pf"), 0.005);
}

#[test]
fn a_driver_that_aborts_leaves_the_result_a_whole_recording_and_the_cause() {
    let bench = Bench::new();
    let output =
        bench.run(&format!("radio record x {RADIO},fault=abort,fault_at=9 {SEND} {QUICK} --trials 1e6 --json"));
    let live = failed_with(&output, "driver crashed").unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .lines()
            .any(|line| line.starts_with("error") && line.contains("told to abort"))
    );
    let replayed = bench.json("replay x");
    assert!(number(&live, "measured/pf/trials") > 1000.0 && replayed["measured"] == live["measured"]);
    assert!(!warns(&replayed, "unfinished"));
    assert_eq!(failed_with(&bench.run(&format!("radio calibrate {RADIO},fault=abort {SEND}")), "driver crashed"), None);
}

#[test]
fn what_a_driver_prints_stays_out_of_the_json_and_of_our_lines() {
    let output =
        Bench::new().run(&format!("radio measure {RADIO},fault=chatter,fault_at=0.1,timestamps=0 {QUICK} --json"));
    assert!(serde_json::from_slice::<serde_json::Value>(&output.stdout).is_ok());
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(errors.lines().any(|line| line == "Ua word on standard output"), "{errors}");
}

#[test]
fn a_probe_makes_a_page_for_a_bug_report_also_when_it_fails() {
    let bench = Bench::new();
    let page = |name: &str| std::fs::read_to_string(bench.path(name)).unwrap();
    bench.text(&format!("radio probe {RADIO},fault=calibration {SEND} --duration 0.1s --report good.html"));
    for expected in ["libSoapySDR.so", "rx_bandwidth_hz", "TX underflows", "Rx calibration failed", "50MHz to 6GHz"] {
        assert!(page("good.html").contains(expected), "{expected}");
    }
    bench.refuses(&format!("radio probe {RADIO} --report good.html"), "already exists");

    failed_with(&bench.run(&format!("radio probe {RADIO},fault=abort --report crash.html")), "driver crashed");
    assert!(page("crash.html").contains("told to abort") && page("crash.html").contains("rx_gain_db"));
    bench.refuses("radio probe --device driver=lime --report none.html", "no radio was found");
    assert!(page("none.html").contains("no radio was found") && page("none.html").contains("libfdsenseVirtual.so"));
}
