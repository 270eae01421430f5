//! What the first owner of a real radio meets, as the virtual radio imitates it.

use super::{RADIO, SEND};
use crate::harness::*;
use std::time::{Duration, Instant};

#[test]
fn dc_tracking_is_held_so_that_the_canceller_reaches_the_noise() {
    let bench = Bench::new();
    let residual = |device: &str| {
        let scenario = "--sensing-power 15dB --sensing-time 0.5ms --pu-snr -8dB --cancel linear --trials 1000";
        let json = bench.json(&format!("radio measure {RADIO},zeta=316,xi=1,noise=-55,{device} {SEND} {scenario}"));
        number(&json, "levels/residual_over_noise_db")
    };
    assert!(residual("notch=15") < 0.15 && residual("notch=100") < 0.15);
    assert!(residual("notch=100,dc_mode=0") > 0.5);
}

#[test]
fn a_capture_through_a_notch_gets_that_cause_named() {
    let bench = Bench::new();
    for (notch, dc_mode) in [(100, 0), (15, 0), (100, 1)] {
        let device = format!("{RADIO},zeta=316,xi=1,noise=-55,notch={notch},dc_mode={dc_mode}");
        let scenario = "--sensing-power 15dB --sensing-time 0.5ms --pu-snr -8dB --trials 500";
        bench.text(&format!("radio record --force x.sigmf-meta {device} {SEND} {scenario}"));
        for json in [bench.json("cancel x.sigmf-meta"), bench.json("replay x.sigmf-meta --cancel linear")] {
            assert!(!warns(&json, "dc_moved") && warns(&json, "dc_tracking") == (dc_mode == 0), "{json}");
        }
    }
}

#[test]
fn a_driver_s_own_words_come_with_the_failure() {
    let bench = Bench::new();
    let words = "WARN: [B200] Could not find the image usrp_b200_fw.hex Please run uhd_images_downloader";
    bench.refuses(&format!("radio measure {RADIO},fault=no_image"), words);
    assert!(bench.text(&format!("radio list {RADIO},fault=no_image")).contains("usrp_b200_fw.hex"));
    bench.refuses("radio probe --profile b210", "uhd-host");
    bench.refuses("radio probe --profile limesdr", "limesuite-udev");

    let probe = |fault: &str| bench.json(&format!("radio probe {RADIO},{fault} {SEND} --duration 0.3s"));
    assert!(warning(&probe("fault=small_buffer,fault_at=0.1,fault_every=0.2"), "driver_log").contains("sysctl"));
    assert!(!warns(&probe("fault=small_buffer,fault_at=100"), "driver_log"));
    assert!(warning(&probe("fault=weak_loopback"), "driver_log").contains("raise --tx-gain"));
}

#[test]
fn the_settings_follow_what_each_radio_needs() {
    let bench = Bench::new();
    let probe =
        |device: &str, flags: &str| bench.json(&format!("radio probe {RADIO},{device} {flags} --duration 0.1s"));
    let narrow = probe("like=b210", &format!("{SEND} --profile b210 --bandwidth 1MHz"));
    assert!(!warns(&narrow, "driver_log") && narrow["radio"]["rx_bandwidth_hz"] == 1e6, "{narrow}");
    for (frequency, port) in [("900MHz", "Band1"), ("2.45GHz", "Band2")] {
        let lime = probe("like=ng", &format!("--profile limesuiteng --transmit --frequency {frequency}"));
        assert_eq!(lime["radio"]["tx_antenna"], port);
    }
    // No profile tells that this one has 8 bits.
    assert_eq!(number(&probe("like=rtlsdr,timestamps=0", ""), "radio/rx_full_scale"), 127.0 / 128.0);
}

#[test]
fn ctrl_c_ends_a_slow_opening_at_once() {
    let bench = Bench::new();
    let (mut child, began) = (bench.spawn(&format!("radio probe {RADIO},opening=90")), Instant::now());
    std::thread::sleep(Duration::from_secs(2));
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(began.elapsed() < Duration::from_secs(60));
}

#[test]
fn a_calibration_names_an_idle_transmitter_s_noise_and_is_not_misled_by_a_small_cfo() {
    let bench = Bench::new();
    let calibrate = |device: &str, flags: &str| {
        bench.json(&format!("radio calibrate {RADIO},{device} {SEND} --duration 0.5s --force --out c.json {flags}"))
    };
    assert!(warning(&calibrate("tx_idle_noise=0", ""), "transmitter_noise").contains("3.0 dB"));
    assert!(warns(&bench.json("model --calibration c.json"), "transmitter_noise"));
    let turning = calibrate("zeta=316,xi=1,noise=-55,offset=2", "--cancel linear");
    assert!(number(&turning, "leakage/ladder/7/leakage/value") < 0.035, "{turning}");
    let unplugged = calibrate("like=ng,zeta=0", "--profile limesuiteng");
    assert!(warning(&unplugged, "no_leakage").contains("from TX1_2 (Band2) to RX1_W (LNAW)"));
}
