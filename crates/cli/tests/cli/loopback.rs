//! `run`: a measurement in software loopback.

use crate::harness::*;

#[test]
fn the_default_run_meets_the_model_and_says_what_it_means() {
    let bench = Bench::new();
    let json = bench.json("run --check-strict --confidence 0.9999");
    assert_eq!((&json["format"], &json["samples_per_window"]), (&1.into(), &14640.into()));
    assert_near(&json, "scenario/sensing_power_db", 4.6552, 0.0);
    assert_near(&json, "overhead_s", 1.777349e-3, 1e-9);
    assert_near(&json, "threshold", 1.217608, 1e-6);
    assert_near(&json, "measured/pd/trials", 20000.0, 0.0);
    for name in ["pf", "pd", "throughput"] {
        assert_covers(&json, &format!("measured/{name}"), number(&json, &format!("predicted/{name}")));
    }
    let text = bench.text("run").replace('\n', " ");
    assert!(text.contains("barely better than chance") && text.contains("What would help"), "{text}");
}

#[test]
fn check_exits_with_3_on_disagreement() {
    let line = "run --law gaussian --sensing-time 10us --pu-snr 0dB --target-pd 0.9 --trials 200000";
    assert_eq!(Bench::new().run(line).status.code(), Some(0));
    assert_eq!(Bench::new().run(&format!("{line} --check-strict")).status.code(), Some(3));
}

#[test]
fn flags_win_over_a_scenario_file() {
    let bench = Bench::new();
    bench.write("s.toml", "\u{feff}Sensing_Time = \"10 µs\"\r\npu-snr = \"0dB\"\r\nusers = 7\r\nsensing-power = 'OFF'");
    let json = bench.json("model --scenario s.toml --pu-snr -3dB");
    assert_eq!(json, bench.json("model --sensing-time 1e-05s --pu-snr=-3dB --users 7 --sensing-power off"));
    assert!(json["scenario"]["sensing_power_db"].is_null() && json.get("measured").is_none());
}

#[test]
fn the_example_scenario_holds_the_defaults() {
    let bench = Bench::new();
    let example = repository().join("docs/scenarios/paper.toml");
    assert_eq!(bench.json(&format!("model --scenario {}", example.display())), bench.json("model"));
}

#[test]
fn bad_input_names_its_cure() {
    let bench = Bench::new();
    bench.write("typo.toml", "sensing-tim = \"1ms\"");
    bench.write("bare.toml", "sensing-time = 0.001");
    bench.write("newer.toml", "format = 2");
    bench.write("comma.toml", "zeta = 0,08");
    for (line, cure) in [
        ("run --sensing-time 2.44", "2.44ms"),
        ("run --pu-snr -20", "-20dB"),
        ("run --target-pd 1", "0.999999"),
        ("run --zeta -1", "write -1dB"),
        ("run --sensing-time 20ms", "raise --data-time"),
        ("run --data-time 50ms", "--evacuation-time"),
        ("run --sensing-power 16dB", "raise --max-power"),
        ("run --access-probability 1", "never ends"),
        ("run --trials 0", "--trials from 1"),
        ("run --confidence 95", "--confidence from"),
        ("run --threads 0", "--threads from 1"),
        ("model --scenario typo.toml", "did you mean `sensing-time`"),
        ("model --scenario bare.toml", "0.001s"),
        ("model --scenario newer.toml", "upgrade"),
        ("model --scenario comma.toml", "decimal point"),
        ("model --scenario absent.toml", "spelling"),
        ("replay absent.cf32", "spelling"),
    ] {
        bench.refuses(line, cure);
    }
}

#[test]
fn progress_shows_on_a_terminal() {
    let endless = "timeout --foreground -s INT 3 fdsense run --trials 1e9 --threads 1";
    let shown = Bench::new().shell(&format!("TERM=xterm script -qec '{endless}' /dev/null")).stdout;
    assert!(String::from_utf8_lossy(&shown).contains("working for"));
}

#[test]
fn a_short_run_leaves_no_progress_in_a_log_and_ctrl_c_gives_the_result_so_far() {
    let bench = Bench::new();
    let child = bench.spawn("run --trials 1e9 --threads 1 --json");
    std::thread::sleep(std::time::Duration::from_secs(3));
    interrupt(&child);
    let output = child.wait_with_output().unwrap();
    let json = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("warning"));
    assert!(warns(&json, "interrupted") && (1.0..1e8).contains(&number(&json, "measured/pf/trials")));
}
