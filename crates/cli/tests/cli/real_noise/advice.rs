//! Advice is tested by following it.

use super::*;
use crate::harness::*;

/// One flag that a verdict advises, with what it promises.
struct Lever {
    false_alarm: f64,
    flag: String,
    throughput: f64,
}

fn levers_in(verdict: String) -> Vec<Lever> {
    let verdict = in_one_line(verdict);
    let advice = verdict.split_once("P_f falls to ").map_or("", |(_, advice)| advice);
    let lever = |text: &str| {
        let (rate, rest) = text.split_once(" with ")?;
        let (flag, effects) = rest.split_once(" (")?;
        let false_alarm = rate.trim_start_matches("under ").parse().unwrap();
        Some(Lever { false_alarm, flag: flag.to_owned(), throughput: effects.split(' ').next()?.parse().unwrap() })
    };
    advice.split(", or ").filter_map(lever).collect()
}

#[test]
fn each_lever_gives_what_it_promises_and_spares_the_pu() {
    let bench = Bench::new();
    let mut followed = 0;
    for scenario in ["--pu-snr -16dB", "--pu-snr -11dB", "--pu-snr -6dB --zeta 1 --data-time 8ms"] {
        let scenario = format!("{scenario} --sample-rate 1MHz {SURE}");
        let overlap =
            |flag: &str| number(&bench.json(&format!("mac {scenario} {flag}")), "measured/primary_overlap/value");
        let before = overlap("");
        for Lever { false_alarm, flag, throughput } in levers_in(bench.text(&format!("run {scenario} --trials 2000"))) {
            let json = bench.json(&format!("run {scenario} {flag} --trials 2000"));
            // The promises are rounded to 0.01, and 2000 trials give P_f to 0.011.
            assert_near(&json, "measured/pf/value", false_alarm, 0.045);
            assert_near(&json, "predicted/throughput", throughput, 0.006);
            // The advice allows a tenth more, and each overlap has an error of 4%.
            assert!(overlap(&flag) < 1.3 * before, "{scenario} {flag}");
            followed += 1;
        }
    }
    assert!(followed >= 4, "{followed}");
}

#[test]
fn recorded_leakage_cannot_be_switched_off_by_a_flag() {
    let bench = Bench::new();
    let made = bench.json("generate x.cf32 --sample-rate 1MHz --sensing-power 15dB --mean-idle 1e6s");
    let line = "replay x.cf32 --sample-rate 1MHz --sensing-time 0.1ms --pu-snr -3dB --leakage real";
    let known = format!("{line} --noise-floor {}dBFS", number(&made, "noise_dbfs"));
    let advised = levers_in(bench.text(&format!("{known} --sensing-power 15dB")));
    assert!(advised.iter().all(|lever| !lever.flag.contains("--sensing-power")));
    for line in [line, &known] {
        let false_alarm =
            |power: &str| number(&bench.json(&format!("{line} --sensing-power {power}")), "measured/pf/value");
        assert_eq!(false_alarm("off"), false_alarm("15dB"));
    }
    assert!(warns(&bench.json(&format!("{known} --sensing-power off")), "leakage_mismatch"));
}

#[test]
fn tracking_cures_the_moving_floor_that_it_is_advised_for() {
    let bench = with_capture(&noise_at(4_000_000, |index| index as f32 / 4e6));
    let line = format!("replay x_1Msps.cf32 --sensing-time 0.2ms --pu-snr -2dB --sensing-power off {SURE}");
    assert!(warning(&bench.json(&line), "floor_moved").contains("--threshold tracking"));
    let followed = bench.json(&format!("{line} --threshold tracking"));
    assert!(!warns(&followed, "floor_moved"));
    assert_covers(&followed, "measured/pf", number(&followed, "predicted/pf"));
}
