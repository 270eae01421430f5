//! Files that released versions wrote. They are never regenerated: a new format gets a new folder.

use crate::harness::*;
use serde_json::Value;

fn with_stored_files() -> Bench {
    let bench = Bench::new();
    assert!(
        bench.shell(&format!("cp -r '{}'/. .", repository().join("tests/stored/format-1").display())).status.success()
    );
    bench
}

/// Everything in `stored` must still be there, with the same value.
fn assert_holds(now: &Value, stored: &Value, path: &str) {
    match (now, stored) {
        (_, Value::Object(members)) => {
            members.iter().for_each(|(key, value)| assert_holds(&now[key], value, &format!("{path}/{key}")))
        }
        (Value::Number(a), Value::Number(b)) => {
            let a = a.as_f64().unwrap();
            let b = b.as_f64().unwrap();
            assert!((a - b).abs() <= 1e-6 * b.abs(), "{path}: {a} against {b}");
        }
        _ => assert!(now == stored || path == "/warnings", "{path}: {now} against {stored}"),
    }
}

#[test]
fn scenarios_calibrations_and_captures_give_their_stored_results() {
    let bench = with_stored_files();
    for (line, result) in [
        ("run --scenario scenario.toml --trials 500", "scenario"),
        ("model --calibration calibration.json", "calibration"),
        ("replay generated", "generated"),
        ("replay recorded", "recorded"),
    ] {
        let stored = std::fs::read(bench.path(&format!("{result}.result.json"))).unwrap();
        assert_holds(&bench.json(line), &serde_json::from_slice(&stored).unwrap(), "");
    }
    assert_near(&bench.json("mac --duration 5s --pu-trace detections.csv"), "scenario/mean_active_s", 0.01125, 1e-6);
}

#[test]
fn a_stored_sweep_resumes_and_merges() {
    let bench = with_stored_files();
    let stored = crate::study::results(&bench, "sweep");
    assert_near(
        &bench.json("sweep --over pu-snr=-5dB,0dB --sensing-time 10us --trials 200 --out sweep"),
        "resumed_points",
        2.0,
        0.0,
    );
    bench.text("merge sweep --out merged");
    assert_eq!(crate::study::results(&bench, "merged"), stored);
}
