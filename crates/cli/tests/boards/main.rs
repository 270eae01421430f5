//! The bench under the real UHD and LimeSuite, over emulated boards. These run in real time, so they have a test
//! binary to themselves, and a low sample rate.
#![cfg(feature = "soapy")]

#[allow(dead_code)]
#[path = "../cli/harness.rs"]
mod harness;

use harness::*;
use serde_json::Value;
use std::io::Write;
use std::process::Output;

const N210: &str = "--device type=usrp2,addr=127.0.0.1";
const LIME: &str = "--device driver=lime";
const SEND: &str = "--frequency 2.45GHz --transmit --sample-rate 500kHz";
/// The boards' noise is seeded, but the moment at which a stream starts is not.
const CONFIDENCE: &str = "--confidence 0.99999";
const NO_NAMESPACE: i32 = 77;

struct Board {
    name: &'static str,
    bench: Bench,
}

impl Board {
    /// `None`, with a note, where no real driver may run.
    fn new(name: &'static str) -> Option<Self> {
        let board = Self { name, bench: Bench::new() };
        let output = board.run("true");
        if output.status.code() == Some(NO_NAMESPACE) {
            // Written directly, since the test harness would hide `eprintln!`.
            writeln!(std::io::stderr().lock(), "not run: no network namespace can be made, so {name} was not tested")
                .ok();
            return None;
        }
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Some(board)
    }

    fn run(&self, command: &str) -> Output {
        self.bench.shell(&format!("'{}' {} {command}", repository().join("hardware/boards/run").display(), self.name))
    }

    fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("fdsense radio {arguments} --json"));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && errors.contains("ends_with_zeros=1") || arguments.starts_with("list"),
            "{errors}"
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn refuses(&self, arguments: &str, expected: &str) {
        let output = self.run(&format!("fdsense radio {arguments}"));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && errors.contains(expected), "{errors}");
    }

    /// Returns the calibration.
    fn calibrates_and_measures(&self, device: &str, zeta: f64, route: &str) -> Value {
        let calibration = self.json(&format!("calibrate {device} {SEND} {CONFIDENCE} --duration 4s"));
        assert_covers(&calibration, "leakage/zeta", zeta);
        assert_covers(&calibration, "leakage/xi", 1.0);
        assert_near(&calibration, "leakage/delay_samples", 37.0, 0.0);
        assert_near(&calibration, "noise_dbfs", -40.0, 0.1);

        let file = calibration["file"].as_str().unwrap();
        let trials = "--sensing-time 1ms --pu-snr -8dB --trials 600";
        let json = self.json(&format!("measure {device} {SEND} {CONFIDENCE} {trials} --calibration {file} {route}"));
        assert_covers(&json, "measured/pf", number(&json, "predicted/pf"));
        assert_covers(&json, "measured/pd", 0.8);
        assert!(!warns(&json, "calibration_mismatch"), "{}", json["warnings"]);
        calibration
    }
}

#[test]
fn an_n210_under_uhd() {
    let Some(board) = Board::new("n210") else { return };
    board.calibrates_and_measures(N210, 0.1, "");
    board.refuses(&format!("calibrate {N210} {SEND} --sample-rate 735294 --tx-level -9dBFS"), "--tx-level -15dBFS");
}

#[test]
fn a_crash_of_uhd_leaves_the_result_so_far() {
    let Some(board) = Board::new("n210") else { return };
    // The board is killed once the recording shows that trials are under way.
    let script = format!(
        "fdsense radio record x {N210} --sample-rate 500kHz --duration 100s --json &
         until grep -qsE '\"fdsense:checked_samples\": [0-9]{{7}}' x.sigmf-meta; do kill -0 $! || exit; sleep 0.1; done
         kill $N210_PID
         wait $!"
    );
    board.bench.write("crash", script);
    let live = failed_with(&board.run("bash crash"), "driver crashed").unwrap();
    assert_eq!(board.bench.json("replay x")["measured"], live["measured"]);
}

#[test]
fn a_limesdr_mini_under_limesuite() {
    let Some(board) = Board::new("lime-mini") else { return };
    let listed = board.json("list");
    let pasted = format!("--device {}", listed["radios"][0]["device"].as_str().unwrap());
    let calibration = board.calibrates_and_measures(&pasted, 0.08, "");
    assert!(
        calibration["file"].as_str().unwrap().ends_with("-500kHz-rx30dB-tx-12.04dB.json"),
        "{}",
        calibration["file"]
    );
    let probe = board.json(&format!("probe {LIME} {SEND} --tx-gain -12.04dB --clock-source external --duration 0.1s"));
    assert!(warning(&probe, "flag_ignored").contains("no choice of reference clock"));
}

#[test]
fn a_limesdr_usb_under_limesuite_with_the_pu_on_its_second_channel() {
    let Some(board) = Board::new("lime-usb") else { return };
    board.calibrates_and_measures(LIME, 0.08, "--primary-via channel");
    let tap = "--reference-channel 1 --cancel linear --duration 0.1s";
    let noisy = "env LIME_GAIN=1.3 LIME_NOISE=-63 LIME_TAP=1.8 LIME_TAP_NOISE=-76 LIME_TX_NOISE=-35";
    let output = board.run(&format!("{noisy} fdsense radio calibrate {LIME} {SEND} --sample-rate 1MHz {tap} --json"));
    // Without the tap, the transmitter's noise would hold the depth to 35 dB.
    assert!(number(&serde_json::from_slice(&output.stdout).unwrap(), "cancellation/depth_db/value") > 55.0);
    board.refuses("probe --profile limesdr-mini", "pass --profile limesdr-usb");
}
