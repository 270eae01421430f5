//! Limits, failing outputs, and the same counts on every instruction set.

use crate::harness::*;
use std::process::Stdio;

fn stderr(output: &std::process::Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[test]
fn a_seed_gives_the_same_counts_on_every_instruction_set() {
    let bench = Bench::new();
    bench.text("generate x --reference sent.cs16 --duration 0.2s --sample-rate 2MHz --format cs16 --sensing-time 0.1ms --pu-snr 0dB --mean-idle 10ms --mean-active 5ms");
    for line in [
        "run --trials 300",
        "run --sensing-time 10.2us --pu-snr 0dB",
        "run --sensing-time 20us --trials 500 --zeta 50 --leakage-paths 5 --adc-bits 8 --cancel nonlinear --cancel-taps 8",
        "replay x --cancel linear",
        "mac --duration 5s",
    ] {
        let on = |path: &str| bench.command(&format!("{line} --json")).env("FDSENSE_SIMD", path).output().unwrap();
        let scalar = on("scalar");
        assert!(scalar.status.success(), "{}", stderr(&scalar));
        for other in
            ["avx2", "avx512", ""].map(on).iter().filter(|output| !stderr(output).contains("no path of this CPU"))
        {
            assert!(other.stdout == scalar.stdout, "{line}");
        }
    }
    assert_eq!(bench.command("model").env("FDSENSE_SIMD", "mmx").output().unwrap().status.code(), Some(2));
}

#[test]
fn what_is_past_a_limit_is_refused_under_a_memory_cap() {
    let bench = Bench::new();
    let output = bench.shell(&format!("bash '{}'", repository().join("tests/past-limits").display()));
    assert!(output.status.success(), "{}", stderr(&output));
    assert!(String::from_utf8_lossy(&output.stdout).lines().count() >= 10);
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let bench = Bench::new();
    for line in [
        "model",
        "run --trials 10 --json",
        "generate - --duration 1000s",
        "man",
        "completions zsh",
        "--help",
        "optimize",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = bench.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{line}");
    }
}

const WRITERS: [&str; 7] = [
    "generate OUT.sigmf-meta --duration 0.1s",
    "generate OUT.wav --duration 0.1s",
    "generate OUT.sigmf --duration 0.1s",
    "run --trials 100 --report OUT.html",
    "run --trials 100 --plots OUT",
    "mac --duration 20s --trace OUT.csv",
    "sweep --model-only --over zeta=0..1:200 --out OUT",
];

#[test]
fn a_full_disk_leaves_nothing_under_a_final_name() {
    for line in WRITERS {
        // A limit on the size of files stands in for the disk.
        let bench = Bench::new();
        let output = bench.shell(&format!("trap '' XFSZ; ulimit -f 16; fdsense {}", line.replace("OUT", "out")));
        assert!(
            output.status.code() == Some(1) && stderr(&output).contains("free some space"),
            "{line}: {}",
            stderr(&output)
        );
        let left = bench.shell("find . -type f ! -name sweep.json ! -name points.jsonl");
        assert_eq!(String::from_utf8_lossy(&left.stdout), "", "{line}");
    }
    let full = Bench::new()
        .command("model")
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(full.status.code() == Some(1) && stderr(&full).contains("standard output"));
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    // Not even root can create a file in /sys.
    for line in WRITERS {
        let output = Bench::new().run(&line.replace("OUT", "/sys/fdsense"));
        assert!(
            output.status.code() == Some(1) && stderr(&output).contains("cannot write /sys/fdsense"),
            "{line}: {}",
            stderr(&output)
        );
    }
}

#[test]
fn ctrl_c_leaves_no_half_written_capture() {
    let bench = Bench::new();
    let child = bench.spawn("generate x --duration 1000s --format cs8");
    let files = || std::fs::read_dir(bench.path("")).unwrap().count();
    while files() == 0 {
        std::thread::yield_now();
    }
    interrupt(&child);
    assert_eq!((child.wait_with_output().unwrap().status.code(), files()), (Some(130), 0));
}
