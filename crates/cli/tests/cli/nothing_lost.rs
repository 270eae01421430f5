//! No output replaces an input, and a run that ends early keeps what it has.

use crate::harness::*;
use serde_json::Value;
use std::os::unix::fs::PermissionsExt;

const PIPED: &str = "- --format cf32 --sample-rate 1MHz";

fn with_capture() -> Bench {
    let bench = Bench::new();
    bench.text("generate x.cf32 --reference sent.cf32 --duration 0.3s --sample-rate 1MHz --pu-snr 10dB --mean-idle 9ms --mean-active 3ms");
    bench
}

#[test]
fn no_output_replaces_an_input_under_any_name() {
    let bench = with_capture();
    bench.write("s.toml", "pu-capture = 'sent.cf32'");
    assert!(bench.shell("ln -s sent.cf32 link.cf32; cp sent.cf32 sent.csv; cp sent.cf32 sent.html").status.success());
    let before = std::fs::read(bench.path("sent.cf32")).unwrap();
    for line in [
        "generate sent.cf32 --pu-capture sent.cf32",
        "generate link.cf32 --scenario s.toml",
        "generate y.cf32 --reference ./sent.cf32 --pu-capture link.cf32",
        "run --pu-capture sent.html:format=cf32 --report sent.html",
        "mac --pu-capture sent.csv --pu-capture-format cf32 --trace sent.csv",
        "cancel x.cf32 --reference sent.cf32 --out link.cf32",
        "replay x.cf32 --sample-rate 1MHz --detect-only --noise-from sent.csv:format=cf32 --detections sent.csv",
    ] {
        for force in ["", "--force"] {
            bench.refuses(&format!("{line} {force}"), "is an input");
        }
    }
    let redirected =
        bench.shell("fdsense cancel - --format cf32 --reference x.cf32 --out sent.cf32 --force < sent.cf32");
    assert!(String::from_utf8_lossy(&redirected.stderr).contains("is an input"));
    for name in ["sent.cf32", "sent.csv", "sent.html"] {
        assert!(std::fs::read(bench.path(name)).unwrap() == before, "{name}");
    }
}

#[test]
fn force_keeps_a_link_and_a_file_s_permissions() {
    let bench = Bench::new();
    assert!(bench.shell("echo old > own.csv; chmod 600 own.csv; ln -s own.csv link.csv").status.success());
    bench.text("mac --duration 2s --trace link.csv --force");
    assert!(bench.path("link.csv").is_symlink());
    assert_eq!(bench.path("own.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(bench.text("mac --duration 2s --trace -"), std::fs::read_to_string(bench.path("own.csv")).unwrap());
    assert!(!bench.path("-").exists());
}

#[test]
fn a_bad_line_late_in_a_pipe_leaves_the_detections_and_the_samples() {
    let bench = with_capture();
    let output = bench.shell(
        "(od -An -v -tf4 -w8 x.cf32; echo 1 oops; od -An -v -tf4 -w8 sent.cf32) | \
         fdsense replay - --sample-rate 1MHz --sensing-time 0.1ms --detect-only --target-pf 1e-3 --detections d.sigmf-meta --json",
    );
    assert!(output.status.code() == Some(2), "{}", String::from_utf8_lossy(&output.stderr));
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(warning(&json, "interrupted").contains("300001"));
    let kept = bench.json("inspect d.sigmf-meta");
    assert!(number(&kept, "samples") > 295_000.0 && number(&json, "detections") > 10.0);
    assert_eq!(number(&kept, "annotations"), number(&json, "detections"));
}

#[test]
fn more_detections_than_sigmf_holds_end_the_run_with_whole_files() {
    let bench = Bench::new();
    let output = bench.shell(&format!(
        "fdsense generate - --duration 8s --sample-rate 1MHz --sensing-power off | \
         fdsense replay {PIPED} --sensing-time 8us --detect-only --target-pf 0.4 --detections d.sigmf-meta --json"
    ));
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(!output.status.success() && warns(&json, "interrupted"));
    assert!(number(&bench.json("inspect d.sigmf-meta"), "annotations") > 100_000.0);
}

#[cfg(feature = "soapy")]
#[test]
fn a_comparison_on_a_radio_that_fails_gives_its_result_so_far() {
    let radio = "--device driver=virtual,clock=patient,fault=abort,fault_at=3 --frequency 1GHz --sample-rate 1MHz";
    let output = Bench::new().run(&format!("compare {radio} --sensing-time 0.1ms --trials 1e6 --json"));
    let json = failed_with(&output, "").unwrap();
    assert!(json["detectors"].as_array().unwrap().len() > 2 && warns(&json, "interrupted"));
}

#[test]
fn a_cancellation_that_is_interrupted_keeps_its_residual() {
    let bench = with_capture();
    let output = bench.shell(&format!(
        "mkfifo feed; fdsense cancel {PIPED} --reference sent.cf32 --reference-repeats --out left.cf32 --json < feed & \
         exec 3> feed; for _ in $(seq 20); do cat x.cf32; done >&3; kill -INT $!; wait $!"
    ));
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(130) && warns(&json, "interrupted"));
    assert_eq!(bench.path("left.cf32").metadata().unwrap().len() as f64, 8.0 * number(&json, "stream/samples"));
}

/// One window takes several seconds, so a run that waited for its end would give a result.
#[test]
fn an_interrupt_ends_a_window_that_is_under_way() {
    let long = "--sensing-time 100s --data-time 200s --evacuation-time 200s --trials 1";
    let output =
        Bench::new().shell(&format!("timeout --preserve-status -s INT 1 fdsense run {long} --sample-rate 10MHz"));
    assert!(output.status.code() == Some(130) && output.stdout.is_empty(), "{output:?}");
}

#[test]
fn a_reference_that_ends_too_soon_leaves_the_result_so_far() {
    let output = with_capture()
        .shell("head -c 2000000 sent.cf32 > short.cf32; fdsense cancel x.cf32 --reference short.cf32 --json");
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(2) && warning(&json, "interrupted").contains("ends before"));
    assert_near(&json, "stream/samples", 250_000.0, 1024.0);
}

#[test]
fn errors_name_the_true_cause() {
    let bench = with_capture();
    let capture = "x.cf32 --sample-rate 1MHz --sensing-time 0.1ms";
    bench.refuses("mac --mean-idle 100us --duration 5s", "--mean-idle");
    bench.refuses(&format!("sensitivity {capture} --max-pf 1e-12"), "raise --max-pf");
    bench.refuses("inspect x.cf32 --frequency -1MHz", "below 0");
    bench.refuses(&format!("replay {capture} --noise-floor 200dBFS"), "sign");
    let unread = bench.shell(&format!("set -o pipefail; fdsense replay {capture} --detect-only --detections - | true"));
    assert!(unread.status.success(), "{}", String::from_utf8_lossy(&unread.stderr));
}

#[test]
fn a_pu_trace_may_have_other_spellings_and_a_row_of_units() {
    let bench = Bench::new();
    let results = ["time_s,length_s", "Time S,Length S", "Time (s),Length (s)\n[s],[s]"].map(|header| {
        bench.write("t.csv", format!("{header}\n0,0.02\n0.1,0.02\n0.3,0.05\n"));
        bench.json("mac --duration 2s --pu-trace t.csv")
    });
    assert!(results[0] == results[1] && results[1] == results[2]);
    bench.write("t.csv", "time_s,length_s\nms,ms\n0,20\n100,20\n300,50\n");
    bench.refuses("mac --pu-trace t.csv", "line 2");
}
