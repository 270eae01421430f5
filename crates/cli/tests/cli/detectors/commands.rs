//! The detectors in every command.

use super::*;

const EVERY_KIND: [&str; 6] = [
    "--detector arrival",
    "--detector arrival --condition pulses,spectrum",
    "--condition spectrum",
    "--detector band --condition pulses",
    "--detector cav",
    "--detector met --condition spectrum",
];
const NARROW: &str = "--pu-bandwidth 0.125 --pu-offset 0.2";

#[test]
fn each_meets_its_target_on_any_number_of_threads_and_in_the_protocol() {
    let bench = Bench::new();
    for flags in EVERY_KIND {
        let line = format!("run {SHORT} {NARROW} {flags} --trials 4000");
        let result = bench.json(&format!("{line} --threads 1"));
        assert_eq!(result, bench.json(&format!("{line} --threads 3")), "{flags}");
        assert_near(&result, "measured/pd/value", 0.8, tolerance(0.8, 4000.0));
        let false_alarm = number(&result, "measured/pf/value");
        assert!(false_alarm < 0.5, "{flags}: {false_alarm}");
        let simulated = bench.json(&format!("mac {SHORT} {NARROW} {flags} --duration 100s --carrier-sense energy"));
        assert_near(&simulated, "measured/pf/value", false_alarm, 3.0 * tolerance(false_alarm, 4000.0));
    }
}

#[test]
fn a_recorded_pu_gives_what_an_injected_one_does() {
    let bench = Bench::new();
    bench.text(&format!("generate x {SHORT} {NARROW} --duration 3s --mean-idle 15ms --mean-active 5ms"));
    for flags in EVERY_KIND {
        let emulated = bench.json(&format!("run {SHORT} {NARROW} {flags} --trials 4000"));
        let replayed = bench.json(&format!("replay x {flags}"));
        let expected = number(&emulated, "measured/pf/value");
        assert_near(&replayed, "measured/pf/value", expected, 3.0 * tolerance(expected, 3000.0));
    }
}

#[test]
fn detect_only_meets_its_false_alarm_rate_on_windows_that_did_not_set_it() {
    let bench = bench_with(&white_noise(12 << 20, 0.01));
    let line = format!("replay x.cf32 {SHORT} {NARROW} --detect-only");
    for flags in EVERY_KIND {
        let found = bench.json(&format!("{line} {flags} --target-pf 0.02"));
        assert_near(&found, "occupancy", 0.02, 4.0 * (0.02f64 / 1e4).sqrt());
        assert_eq!(found["warnings"].as_array().unwrap().len(), 0, "{found}");
    }
    let rare = bench.json(&format!("{line} --detector arrival --target-pf 1e-6"));
    assert!(warns(&rare, "tail_extrapolated") && number(&rare, "busy_windows") <= 2.0, "{rare}");
    let by_target_pd = bench.json(&format!("{line} --detector arrival"));
    assert_near(&by_target_pd, "occupancy", number(&by_target_pd, "expected_pf/value"), tolerance(0.2, 7000.0));
}

#[test]
fn detect_only_says_when_short_bursts_may_have_set_its_threshold() {
    let mut samples = white_noise(3 << 20, 0.01);
    let mut primary = fdsense_dsp::Band::noise(0.125, StreamKey::new(8, 0, 0));
    samples.chunks_mut(400).step_by(10).for_each(|window| primary.add(window, 0.004));
    let line = format!("replay x.cf32 {SHORT} --pu-bandwidth 0.125 --detect-only --target-pf 0.01 --detector band");
    assert!(warning(&bench_with(&samples).json(&line), "weak_bursts").contains("--noise-from"));
}

#[test]
fn compare_gives_each_detector_s_own_result_and_names_only_a_clear_winner() {
    let bench = Bench::new();
    let compared = bench.json(&format!("compare {SHORT} --trials 4000 --report r.html"));
    assert_eq!(compared["winner"], serde_json::json!({"detector": "arrival", "condition": "off"}));
    let alone = bench.json(&format!("run {SHORT} --trials 4000 --detector arrival"));
    assert_eq!(compared["detectors"][0]["measured"], alone["measured"]);
    assert!(std::fs::read_to_string(bench.path("r.html")).unwrap().contains("Receiver operating"));
    // With a PU this weak, every detector is a coin.
    let winners = (1..=20).filter(|seed| {
        !bench.json(&format!("compare --sensing-time 10us --pu-snr -60dB --trials 1000 --seed {seed}"))["winner"]
            .is_null()
    });
    assert!(winners.count() <= 3);
    let narrow = bench.json(&format!("compare {SHORT} {NARROW} --trials 500"));
    assert_eq!(narrow["detectors"].as_array().unwrap().len(), 8);
}

#[test]
fn a_sweep_may_run_over_detectors() {
    let bench = Bench::new();
    bench.text(&format!("sweep {SHORT} --over detector=energy,arrival --over condition=off,both --trials 200 --out s"));
    assert_eq!(std::fs::read_to_string(bench.path("s/results.csv")).unwrap().lines().count(), 5);
}

#[test]
fn what_has_no_meaning_is_refused_or_doubted() {
    let bench = Bench::new();
    bench.refuses("run --detector band", "--pu-bandwidth");
    bench.refuses("run --detector cav --sensing-time 1us", "20 samples");
    bench.refuses("run --detector arrival --threshold theory", "--threshold calibrated");
    bench.refuses("run --pu-bandwidth 0.5 --pu-offset 0.3", "±0.25");
    bench.refuses("run --pu-offset 100kHz", "share of the sample rate");
    bench.refuses("run --condition pulse", "pulses");
    bench.refuses("optimize --condition pulses", "--verify");
    bench.refuses("sweep --model-only --over detector=energy,arrival --out s", "--model-only");
    assert!(warns(&bench.json("model --detector arrival"), "other_detector"));
    assert!(warns(&bench.json(&format!("run {SHORT} --trials 100 --detector mme")), "white_primary"));
}
