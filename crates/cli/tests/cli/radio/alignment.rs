//! Every signal that is sent is confirmed, and found again when it has moved.

use super::{QUICK, RADIO, SEND, measure, sent};
use crate::harness::*;
use serde_json::Value;

const SECOND_RADIO: &str = "--primary-device driver=virtual,role=primary";

fn count(json: &Value, event: &str) -> f64 {
    number(json, &format!("radio/events/{event}"))
}

fn with_calibration(device: &str) -> Bench {
    let bench = Bench::new();
    bench.text(&format!("radio calibrate {RADIO}{device} {SEND} --duration 1s --out c.json"));
    bench
}

#[test]
fn a_pu_that_slips_on_any_route_is_found_again() {
    let bench = with_calibration("");
    let every = "fault_at=3,fault_every=3";
    for (device, route, event) in [
        (format!(",fault=primary_slip,{every},like=lime"), "--primary-via channel".to_owned(), "realignments"),
        (
            format!(",fault=slip,{every},xi=1"),
            "--primary real --leakage injected".to_owned(),
            "unconfirmed_transmissions",
        ),
        (
            format!(",fault=slip,{every}"),
            "--primary-via channel --leakage injected".to_owned(),
            "unconfirmed_transmissions",
        ),
        (String::new(), format!("{SECOND_RADIO},fault=primary_slip,fault_at=3,fault_every=6"), "realignments"),
    ] {
        let json = measure(&bench, &device, &format!("{SEND} --calibration c.json {route} --trials 10000"));
        assert!(count(&json, event) > 0.0 && warns(&json, "stream_faults"), "{device} {route}: {}", json["radio"]);
        assert_covers(&json, "measured/pf", number(&json, "predicted/pf"));
    }
}

#[test]
fn a_ladder_that_slips_or_drops_out_still_gives_the_law() {
    for fault in ["underflow,like=x310", "slip", "unreported_late", "overflow,delay_step=40"] {
        let device = format!("{RADIO},zeta=0.5,fault={fault},fault_at=1.2,fault_every=1.5");
        let json = Bench::new().json(&format!("radio calibrate {device} {SEND} --duration 3s --confidence 0.9999"));
        assert_covers(&json, "leakage/zeta", 0.5);
        assert_covers(&json, "leakage/xi", 0.95);
        // Clean, the interval is ±0.003. A level that had lost samples would widen it.
        assert!(number(&json, "leakage/xi/high") < 0.96 && warns(&json, "stream_faults"), "{fault}: {json}");
    }
}

#[test]
fn any_fault_ends_the_burst_and_a_clean_run_has_one() {
    let bench = Bench::new();
    measure(&bench, "", SEND);
    assert_eq!(sent(&bench)["bursts"], 1);
    for fault in ["overflow", "late", "slip"] {
        measure(&bench, &format!(",fault={fault}"), SEND);
        assert!(number(&sent(&bench), "bursts") > 1.0, "{fault}");
    }
}

#[test]
fn a_weak_signal_gets_markers_that_are_neither_scored_nor_counted_as_lost() {
    let bench = with_calibration("");
    let clean = format!("radio record x {RADIO} {SEND} {QUICK} --calibration c.json --check-strict --force");
    for weak in ["--sensing-power -30dB", "--pu-snr -27dB --primary-via channel"] {
        let live = bench.json(&format!("{clean} {weak}"));
        assert!(number(&live, "radio/markers/pause_samples") > 0.0 && live["stream"]["lost_samples"] == 0, "{live}");
        // One marker among the windows would be far louder than this allows.
        assert_near(&live, "noise_spread", 1.036, 0.05);
        assert_eq!(bench.json("replay x")["measured"], live["measured"]);
    }
    let flags = format!("{SEND} --calibration c.json --pu-snr -27dB --primary-via channel --trials 8000");
    let slipped = measure(&bench, ",fault=primary_slip,fault_at=3,fault_every=3", &flags);
    assert!(count(&slipped, "realignments") > 0.0);
    assert!(measure(&bench, "", &format!("{SEND} --calibration c.json"))["radio"]["markers"].is_null());
}

#[test]
fn a_delay_that_moves_by_a_fraction_harms_neither_the_run_nor_the_canceller() {
    let loud = ",zeta=300,xi=1,noise=-50";
    let bench = Bench::new();
    bench.text(&format!("radio calibrate {RADIO}{loud} {SEND} --duration 1s --cancel linear --out c.json"));
    let faults = format!("{loud},fault=overflow,fault_every=0.9,delay_step=0.35");
    let json = measure(&bench, &faults, &format!("{SEND} --calibration c.json --cancel linear --trials 6000"));
    assert!(count(&json, "overflows") > 2.0 && count(&json, "realignments") > 0.0, "{}", json["radio"]);
    // A window that kept a hundredth of its leakage would lie 300 σ above the rest.
    assert_near(&json, "noise_spread", 1.036, 0.05);
}

#[test]
fn a_transmitter_that_hangs_is_restarted_and_a_pulled_cable_is_named() {
    let bench = with_calibration("");
    let flags = format!("{SEND} --calibration c.json");
    assert_eq!(count(&measure(&bench, ",fault=tx_hang,fault_at=2.5", &flags), "restarts"), 1.0);

    let output = bench.run(&format!("radio measure {RADIO},fault=unplugged,fault_at=2.5 {QUICK} {flags} --json"));
    let so_far = failed_with(&output, "the SU's signal is not received").unwrap();
    assert_covers(&so_far, "measured/pf", number(&so_far, "predicted/pf"));
    assert!(warns(&bench.json(&format!("radio measure {RADIO},zeta=0 {QUICK} {SEND} --trials 200")), "not_confirmed"));
}

#[test]
fn radios_with_no_shared_reference_are_named_with_their_offset() {
    let bench = with_calibration("");
    let flags = format!("{SEND} --calibration c.json {SECOND_RADIO}");
    let offset_in = |message: &str| -> f64 {
        message.split("arrives ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap().parse().unwrap()
    };
    let json = measure(&bench, "", &format!("{flags},offset=-2450"));
    assert!((offset_in(warning(&json, "reference_unlocked")) + 2450.0).abs() < 10.0);
    assert!(!warns(&measure(&bench, "", &format!("{flags},offset=20")), "reference_unlocked"));

    let output = bench.run(&format!("radio measure {RADIO} {QUICK} {flags},offset=24500,slide=10"));
    failed_with(&output, "10 MHz reference");
    assert!((offset_in(&String::from_utf8_lossy(&output.stderr)) - 24_500.0).abs() < 10.0);

    let own = bench.json(&format!("radio calibrate {RADIO},offset=900 {SEND} --duration 2s --confidence 0.9999"));
    assert!((offset_in(warning(&own, "carrier_offset")) - 900.0).abs() < 10.0);
    assert_covers(&own, "leakage/zeta", 0.08);
}

#[test]
fn a_transmitter_that_hangs_from_the_start_is_not_taken_for_a_bench_without_leakage() {
    let json = Bench::new().json(&format!("radio calibrate {RADIO},fault=tx_hang,fault_at=0.1 {SEND} --duration 1s"));
    assert_near(&json, "leakage/zeta/value", 0.08, 0.008);
    assert_eq!(count(&json, "restarts"), 1.0);
}

#[test]
fn a_trickle_of_usable_samples_ends_with_the_faults_named() {
    let output = Bench::new().run(&format!("radio calibrate {RADIO},fault=late,fault_every=0.19 {SEND}"));
    failed_with(&output, "late transmissions");
}
