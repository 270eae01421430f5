//! `mac`: the protocol on a timeline.

use crate::harness::*;
use crate::replay::{encoded, noise};
use serde_json::Value;

const CHEAP: &str = "--sensing-time 50us --pu-snr 0dB";

fn half_width(json: &Value, path: &str) -> f64 {
    (number(json, &format!("{path}/high")) - number(json, &format!("{path}/low"))) / 2.0
}

#[test]
fn the_timeline_meets_an_independent_simulation() {
    for (flags, throughput, error, overlap) in
        [("", 1.639, 0.002, 0.0404), ("--pu-snr -10dB --sensing-time 1ms --sensing-power 0dB", 4.168, 0.004, 0.1017)]
    {
        let json = Bench::new().json(&format!("mac --duration 4000s --confidence 0.999 {flags}"));
        assert_near(&json, "measured/throughput/value", throughput, half_width(&json, "measured/throughput") + error);
        assert_covers(&json, "measured/primary_overlap", overlap);
        assert_covers(&json, "measured/pd", 0.8);
        assert!(
            number(&json, "time_to_leave/max_s") <= 0.015 && number(&json, "measured/past_evacuation/value") == 0.0
        );
        assert!(number(&json, "protocol/fairness") > 0.99 && json["warnings"] == serde_json::json!([]));
    }
}

#[test]
fn independent_cycles_agree_with_the_formula() {
    for flags in [
        // The default scenario's detector, from a tenth of the samples.
        "--sample-rate 600kHz --pu-snr -15dB",
        "--sensing-time 50us --pu-snr 0dB --mode hd --users 200 --access-probability 0.01",
        "--sample-rate 10kHz --sensing-time 6ms --pu-snr 10dB --target-pd 0.5 --mean-idle 20ms --mean-active 20ms",
        "--sample-rate 10kHz --sensing-time 10ms --pu-snr 3dB --onset start --mean-idle 30ms --mean-active 200ms --sensing-power off",
        "--sample-rate 10kHz --sensing-time 15ms --sensing-power 15dB --pu-snr 10dB --users 1 --access-probability 1",
    ] {
        let json = Bench::new().json(&format!("mac --accounting paper --check-strict --duration 10000s {flags}"));
        assert!(half_width(&json, "measured/throughput") < 0.01 * number(&json, "predicted/throughput"), "{flags}");
    }
}

#[test]
fn the_interval_allows_for_correlated_cycles() {
    let bench = Bench::new();
    let line = "mac --sensing-time 5us --pu-snr 5dB --users 4 --access-probability 0.05";
    let truth = number(&bench.json(&format!("{line} --duration 20000s --seed 999")), "measured/throughput/value");
    let covers = |seed: &u32| {
        let json = bench.json(&format!("{line} --duration 60s --seed {seed}"));
        (number(&json, "measured/throughput/value") - truth).abs() <= half_width(&json, "measured/throughput")
    };
    let rate = (0..300).filter(covers).count() as f64 / 300.0;
    assert!((rate - 0.95).abs() < 4.0 * (0.95 * 0.05 / 300.0f64).sqrt(), "{rate}");
    assert!(warns(&bench.json(&format!("{line} --duration 5s")), "too_short"));
    assert_eq!(bench.json(&format!("{line} --threads 1")), bench.json(&format!("{line} --threads 5")));
}

#[test]
fn the_trace_is_in_order_and_bears_out_the_result() {
    let bench = Bench::new();
    let json = bench.json(&format!("mac {CHEAP} --duration 40s --pu-periods fixed --trace t.csv --report r.html"));
    let events: Vec<(f64, f64, String, Option<u32>)> =
        csv::Reader::from_path(bench.path("t.csv")).unwrap().deserialize().map(Result::unwrap).collect();
    let of = |kinds: &'static [&str]| events.iter().filter(move |event| kinds.contains(&event.2.as_str()));
    assert!(events.is_sorted_by(|a, b| a.0 <= b.0) && of(&["primary"]).all(|on| (on.1 - on.0 - 0.05).abs() < 1e-8));
    assert_near(&json, "protocol/collisions", of(&["collision"]).count() as f64, 0.0);
    let overlap: f64 = of(&["primary"])
        .flat_map(|on| of(&["sensing", "transmission"]).map(|su| (on.1.min(su.1) - on.0.max(su.0)).max(0.0)))
        .sum();
    assert_near(&json, "measured/primary_overlap/value", overlap / 10.0, 1e-5);
    assert!(std::fs::read_to_string(bench.path("r.html")).unwrap().contains("id=\"timing\""));
}

#[test]
fn periods_can_be_pareto_or_come_from_detections() {
    let bench = Bench::new();
    // 3000 arrivals are expected, and periods of this shape have a relative deviation of 0.46.
    let pareto = bench.json(&format!("mac {CHEAP} --pu-periods pareto --pareto-shape 3"));
    assert_near(&pareto, "time_to_leave/arrivals", 3000.0, 4.0 * 0.46 * 3000f64.sqrt());
    let capture = repository().join("captures/bursts.wav");
    for file in ["d.csv", "d.sigmf-meta"] {
        bench.text(&format!(
            "replay {} --detect-only --target-pf 1e-6 --sensing-time 1ms --detections {file}",
            capture.display()
        ));
    }
    let traced = bench.json(&format!("mac {CHEAP} --pu-trace d.csv"));
    assert!(warns(&traced, "trace_repeated") && number(&traced, "scenario/mean_active_s") < 0.02);
    assert_near(
        &bench.json(&format!("mac {CHEAP} --pu-trace d.sigmf-meta")),
        "scenario/mean_idle_s",
        number(&traced, "scenario/mean_idle_s"),
        1e-9,
    );
}

#[test]
fn an_energy_detector_in_contention_lets_users_outstay_the_evacuation_time() {
    let with =
        |snr: &str| Bench::new().json(&format!("mac --sensing-time 50us --carrier-sense energy --duration 100s {snr}"));
    let weak = with("--pu-snr -20dB");
    let strong = with("--pu-snr 0dB --target-pd 0.9999");
    assert!(
        number(&weak, "measured/past_evacuation/low") > 0.1 && number(&strong, "measured/past_evacuation/high") < 0.05
    );
}

#[test]
fn compare_shows_throughput_against_harm_on_one_pu() {
    let json = Bench::new().json("mac --compare --pu-snr -10dB --duration 100s");
    let of = |protocol: &str, path: &str| number(&json, &format!("comparison/{protocol}/{path}"));
    assert!(of("fdc", "measured/throughput/low") > of("single_stage", "measured/throughput/high"));
    assert!(of("half_duplex", "measured/primary_overlap/value") < of("single_stage", "measured/primary_overlap/low"));
    assert!((of("fdc", "time_to_leave/arrivals") - of("half_duplex", "time_to_leave/arrivals")).abs() <= 1.0);
}

#[test]
fn a_capture_s_noise_is_used_once() {
    let bench = Bench::new();
    bench.write("n_1Msps.cs16", encoded(&noise(2_000_000), "cs16"));
    let json = bench.json(
        "mac --noise n_1Msps.cs16 --sensing-time 100us --pu-snr -3dB --accounting paper --check-strict --confidence 0.999",
    );
    assert!(warns(&json, "noise_ran_out"));
    assert_near(&json, "protocol/cycles", 16_000.0, 1.0);
    assert_covers(&json, "measured/pf", number(&json, "predicted/pf"));
}

#[test]
fn a_reaction_time_holds_the_sensing_power_longer_as_the_formula_and_the_timeline_predict() {
    let bench = Bench::new();
    let slow = "--sample-rate 200kHz --pu-snr -3dB --sensing-time 0.5ms --mean-idle 30ms --reaction-time 3ms";
    bench.text(&format!("mac {slow} --accounting paper --duration 1000s --check-strict"));
    let json = bench.json(&format!("mac {slow} --duration 1000s --confidence 0.999"));
    let model = bench.json(&format!("model {slow}"));
    assert_covers(&json, "measured/throughput", number(&model, "predicted/timeline_throughput"));
    assert_covers(&json, "measured/primary_overlap", number(&model, "predicted/primary_overlap"));
    let at_once = bench.json(&format!("model {slow} --reaction-time 0s"));
    assert!(number(&at_once, "predicted/timeline_throughput") > number(&json, "measured/throughput/high"));

    let throughout = format!("{slow} --listen throughout --sensing-power 15dB");
    let overlap = number(&bench.json(&format!("model {throughout}")), "predicted/primary_overlap");
    assert_near(&bench.json(&format!("mac {throughout} --duration 20s")), "predicted/primary_overlap", overlap, 0.0);
    let best = bench.json("optimize --pu-snr -10dB --max-overlap 0.05 --free data-time --reaction-time 3ms");
    assert!(best["scenario"]["reaction_time_s"] == 0.003 && number(&best, "predicted/primary_overlap") <= 0.05);
}
