//! `radio mac`: the protocol in a closed loop. The virtual radio's log of the air is the judge, and timing is never tested.

use super::{RADIO, SEND};
use crate::harness::*;
use serde_json::Value;
use std::ops::Range;
use std::time::{Duration, Instant};

/// A PU that comes and goes quickly gives many arrivals in a short run.
const BRISK: &str = "--sample-rate 500kHz --mean-idle 30ms --mean-active 10ms --data-time 8ms --sensing-time 2ms \
                     --pu-snr -6dB --reaction-time 1.5ms --confidence 0.999 --trace trace.csv --force";
/// Seconds for each burst: rounding to samples, and the fraction of a sample by which each overflow moves the clock.
const SLACK: f64 = 2e-5;

type Spans = Vec<Range<f64>>;

fn live(bench: &Bench, device: &str, flags: &str) -> Value {
    bench.json(&format!("radio mac {RADIO},air_log=air.csv{device} {SEND} {BRISK} {flags}"))
}

/// The spans of these `events` in a CSV file, in seconds after `origin`.
fn spans(bench: &Bench, file: &str, events: &[&str], origin: f64) -> Spans {
    let text = std::fs::read_to_string(bench.path(file)).unwrap();
    let rows = text.lines().skip(1).map(|line| Vec::from_iter(line.split(',')));
    let time = |text: &str| text.parse::<f64>().unwrap() - origin;
    rows.filter(|row| events.contains(&row[2]))
        .map(|row| time(row[0])..time(row[1]))
        .filter(|span| span.end > 0.0)
        .collect()
}

fn length(spans: &Spans) -> f64 {
    spans.iter().map(|span| span.end - span.start).sum()
}

fn shared(one: &Spans, other: &Spans) -> f64 {
    let with_other = |span: &Range<f64>| -> f64 {
        let from = other.partition_point(|other| other.end <= span.start);
        let near = other[from..].iter().take_while(|other| other.start < span.end);
        near.map(|other| other.end.min(span.end) - other.start.max(span.start)).sum()
    };
    one.iter().map(with_other).sum()
}

/// What the SU really sent in the run. All of it must be what the MAC decided.
fn on_the_air(bench: &Bench, json: &Value) -> Spans {
    let sent = spans(bench, "air.csv", &["secondary"], number(json, "live/start_s"));
    let decided = spans(bench, "trace.csv", &["sensing", "transmission", "late"], 0.0);
    let undecided = length(&sent) - shared(&sent, &decided);
    assert!(undecided < SLACK * sent.len() as f64, "{undecided} s were sent that the MAC had not decided");
    sent
}

fn agrees_with_the_simulator(device: &str, flags: &str) -> (Bench, Value) {
    let bench = Bench::new();
    let json = live(&bench, device, &format!("--duration 20s {flags}"));
    for figure in ["pf", "pd", "throughput", "primary_overlap"] {
        let [live, simulated] = [&json["measured"][figure], &json["simulated"]["measured"][figure]];
        let meet = number(live, "low") <= number(simulated, "high") && number(simulated, "low") <= number(live, "high");
        assert!(meet, "{figure}: {live} and {simulated}");
    }
    assert!(json["live"]["late_bursts"] == 0 && number(&json, "time_to_leave/arrivals") > 300.0, "{json}");

    let sent = on_the_air(&bench, &json);
    assert_near(&json, "live/on_air_share", length(&sent) / number(&json, "protocol/simulated_s"), 0.002);
    let primary = spans(&bench, "trace.csv", &["primary"], 0.0);
    assert_near(&json, "measured/primary_overlap/value", shared(&sent, &primary) / length(&primary), 0.003);
    (bench, json)
}

#[test]
fn listening_first_agrees_with_mac_on_the_same_calibration() {
    let bench = Bench::new();
    bench.text(&format!("radio calibrate {RADIO} {SEND} --sample-rate 500kHz --duration 1s --out c.json"));
    let calibration = format!("--calibration {} --duration 20s", bench.path("c.json").display());
    let (_, json) = agrees_with_the_simulator("", &calibration);
    assert_covers(
        &bench.json(&format!("mac {BRISK} {calibration}")),
        "measured/throughput",
        number(&json, "simulated/measured/throughput/value"),
    );
}

#[test]
fn a_silent_sensing_stage_with_another_detector_and_energy_carrier_sensing_agrees() {
    agrees_with_the_simulator("", "--sensing-power off --detector arrival --carrier-sense energy --target-pd 0.95");
}

#[test]
fn listen_and_talk_agrees_on_a_lime_s_packets() {
    let flags =
        "--profile limesuite --listen throughout --sensing-power 12dB --false-alarm-interval 30ms --reaction-time 5ms";
    agrees_with_the_simulator(",like=lime", flags);
}

#[test]
fn it_agrees_behind_the_canceller_at_40_db_of_si() {
    let (_, json) = agrees_with_the_simulator(",zeta=316,xi=1,noise=-55", "--sensing-power 15dB --cancel linear");
    assert!(number(&json, "levels/residual_over_noise_db") < 0.15, "{}", json["levels"]);
}

#[test]
fn it_agrees_with_a_real_pu_which_is_on_the_air_when_the_trace_says() {
    let (bench, json) = agrees_with_the_simulator("", "--primary-via channel --target-pf 0.1");
    let sent = spans(&bench, "air.csv", &["primary"], number(&json, "live/start_s"));
    let planned = spans(&bench, "trace.csv", &["primary"], 0.0);
    assert!(shared(&sent, &planned) > 0.995 * length(&planned));
}

#[test]
fn listen_and_talk_agrees_behind_a_reference_channel() {
    let noisy = ",zeta=1000,xi=1,noise=-60,tx_noise=-35";
    let flags =
        "--listen throughout --sensing-power 15dB --cancel linear --reference-channel 1 --false-alarm-interval 30ms";
    agrees_with_the_simulator(noisy, flags);
}

#[test]
fn an_external_pu_is_spared_as_predicted_and_gets_no_rates() {
    let bench = Bench::new();
    bench.text(&format!("radio calibrate {RADIO} {SEND} --sample-rate 500kHz --duration 1s --out c.json"));
    let (own, flags) = (",pu=-6,pu_idle=0.03,pu_active=0.01", "--primary external --calibration c.json");
    let json = live(&bench, &format!("{own},pu_from=13"), &format!("{flags} --duration 20s --report page.html"));
    assert!(json["measured"].get("pf").is_none() && json["measured"].get("primary_overlap").is_none(), "{json}");
    assert!(number(&json, "live/carrier_sensing/busy") > 100.0 && !warns(&json, "primary_in_set_up"));
    let mut primary = spans(&bench, "air.csv", &["primary"], number(&json, "live/start_s"));
    primary.retain(|span| span.end < 20.0);
    let overlap = shared(&on_the_air(&bench, &json), &primary) / length(&primary);
    assert_near(&json, "simulated/measured/primary_overlap/value", overlap, 0.06);

    let early = live(&bench, ",pu=-3,pu_idle=0.3,pu_active=0.1,pu_from=0", &format!("{flags} --duration 1s"));
    assert!(warns(&early, "primary_in_set_up"), "{}", early["warnings"]);
}

#[test]
fn each_fault_gives_silence_and_is_counted() {
    let bench = Bench::new();
    bench.text(&format!("radio calibrate {RADIO},zeta=1 {SEND} --sample-rate 500kHz --duration 1s --out c.json"));
    for (fault, flags) in [
        ("overflow", ""),
        ("overflow,like=lime", "--listen throughout --carrier-sense energy"),
        ("underflow", "--listen throughout"),
        ("late", ""),
        ("unreported_late", ""),
    ] {
        let device = format!(",zeta=1,fault={fault},fault_at=13,fault_every=0.37");
        let json = live(&bench, &device, &format!("--calibration c.json --duration 5s {flags}"));
        let (late, sent) = (number(&json, "live/late_bursts"), on_the_air(&bench, &json));
        assert!(
            (5.0..=40.0).contains(&late) && number(&json, "live/unscored_phases") >= 5.0,
            "{fault}: {}",
            json["live"]
        );
        assert_near(&json, "live/on_air_s", length(&sent), 0.002 * late);
        assert!(warns(&json, "stream_faults"), "{fault}");
    }
}

#[test]
fn a_radio_that_dies_leaves_the_result_so_far_and_silence() {
    let bench = Bench::new();
    let output = bench.run(&format!("radio mac {RADIO},air_log=air.csv,fault=dead,fault_at=17 {SEND} {BRISK} --json"));
    let json = failed_with(&output, "went silent").unwrap();
    let sent = spans(&bench, "air.csv", &["secondary"], 0.0);
    assert!(number(&json, "protocol/cycles") > 100.0 && sent.last().unwrap().end < 17.03, "{:?}", sent.last());
}

#[test]
fn ctrl_c_ends_it_with_zeros_and_the_result_so_far() {
    let bench = Bench::new();
    let mut child = bench.spawn(&format!("radio mac {RADIO},air_log=air.csv {SEND} {BRISK} --duration 1e5s --json"));
    let began = Instant::now();
    while std::fs::metadata(bench.path("air.csv")).map_or(0, |file| file.len()) < 20_000 {
        assert!(child.try_wait().unwrap().is_none() && began.elapsed() < Duration::from_secs(120));
        std::thread::sleep(Duration::from_millis(10));
    }
    interrupt(&child);
    let json: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert!(warns(&json, "interrupted") && number(&json, "protocol/cycles") > 100.0, "{json}");
    super::assert_stopped_cleanly(&bench);
}

#[test]
fn the_reaction_time_is_measured_unless_given_and_what_cannot_run_is_refused() {
    let bench = Bench::new();
    let slow = format!("radio mac {RADIO},delay=600 --sample-rate 500kHz --duration 1s");
    // The patient clock waits for the host, so only the radio's own delay of 1.2 ms is left, and the margin of 0.5 ms.
    let json = bench.json(&format!("{slow} {SEND}"));
    assert!(
        json["live"]["reaction_time_s"] == 0.002 && json["simulated"]["scenario"]["reaction_time_s"] == 0.002,
        "{json}"
    );
    bench.refuses(&format!("{slow} {SEND} --reaction-time 1ms"), "own delay");
    bench.refuses(&slow, "--transmit");
    bench.refuses(&format!("{slow} {SEND} --primary external --carrier-sense perfect"), "--carrier-sense energy");
    bench.refuses(&format!("{slow} {SEND} --primary external --primary-via channel"), "not sent by us");
}
