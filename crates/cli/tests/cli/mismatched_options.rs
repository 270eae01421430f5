//! Commands that would give a number for something other than what was asked.

use crate::harness::*;

const SHORT: &str = "--sensing-time 0.1ms --pu-snr -3dB";

fn with_capture() -> Bench {
    let bench = Bench::new();
    bench.text(&format!("generate x --duration 0.3s --sample-rate 1MHz {SHORT} --mean-idle 20ms --mean-active 10ms"));
    bench
}

#[cfg(feature = "soapy")]
#[test]
fn a_calibration_that_no_longer_fits_the_bench_is_caught() {
    use crate::radio::{RADIO, SEND};
    let bench = Bench::new();
    bench.text(&format!("radio calibrate {RADIO} {SEND} --duration 2s --out c.json"));
    let line = |device: &str| format!("radio measure {RADIO}{device} {SEND} {SHORT} --trials 500 --calibration c.json");
    assert!(!warns(&bench.json(&line("")), "leakage_mismatch"));
    assert!(warns(&bench.json(&line(",zeta=0.12")), "leakage_mismatch"));
    assert!(bench.text(&line(",zeta=0.3")).replace('\n', " ").contains("do not quote the throughput"));
    assert!(warns(&bench.json(&format!("{} --distortion -10dB", line(""))), "flag_ignored"));
}

#[test]
fn a_capture_with_too_few_trials_gives_no_sensitivity() {
    with_capture().refuses("sensitivity x --sensing-time 2ms", "gives only");
}

#[test]
fn flags_that_do_nothing_are_named() {
    let bench = with_capture();
    for line in [
        "replay x --pu-fading rayleigh",
        "replay x --detect-only --iq-gain 3dB",
        "model --cancel-taps 8",
        "mac --compare --duration 2s --sensing-time 1ms",
        "sweep --model-only --over pu-snr=-9dB,0dB --pu-snr -5dB --out sweep",
    ] {
        assert!(warns(&bench.json(line), "flag_ignored"), "{line}");
    }
    assert!(!warns(&bench.json("replay x --primary injected --pu-fading rayleigh"), "flag_ignored"));
    bench.refuses("mac --pareto-shape 1.2", "--pu-periods pareto");
    bench.refuses("replay x --detect-only --cancel linear", "--reference");
}

#[test]
fn theory_keeps_its_caveats_in_every_command() {
    let bench = Bench::new();
    for command in ["model", "sensitivity", "sweep --model-only --over pu-snr=-9dB,0dB --out sweep"] {
        assert!(warns(&bench.json(&format!("{command} --cancel linear")), "perfect_canceller"), "{command}");
    }
    assert!(warns(&bench.json("model --sensing-time 10ns"), "window_rounded"));
}

#[test]
fn a_file_of_the_wrong_kind_names_the_right_flag() {
    let bench = Bench::new();
    bench.write("c.json", "{\"format\": 1}");
    bench.write("s.toml", r#"pu-capture = "C:\Users\me\a.cu8""#);
    bench.refuses("model --scenario c.json", "--calibration");
    bench.refuses("model --calibration s.toml", "--scenario");
    bench.refuses("model --scenario s.toml", "single quotes");
    bench.write("empty.toml", "");
    bench.refuses("model --scenario empty.toml", "empty");
    bench.refuses("run --report x.pdf", "FILE.html");
}
