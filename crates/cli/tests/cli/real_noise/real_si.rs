//! Behind a canceller of real SI, a measurement counts what a radio would meet.

use super::*;
use crate::harness::*;

const LENGTH: usize = 2_000_000;
const PAIR: &str = "x_1Msps.cf32 --reference sent_1Msps.cf32 --cancel linear --noise-floor -70dBFS";

/// `si` is in units of the noise, which is at −70 dBFS.
fn pair(sent: &[Complex32], si: &[Complex32]) -> Bench {
    let bench = with_capture(&mixed(&[(&white(sent.len(), 1), -70.0), (si, -70.0)]));
    bench.write("sent_1Msps.cf32", encoded(&mixed(&[(sent, -20.0)]), "cf32"));
    bench
}

fn replay(bench: &Bench, flags: &str) -> serde_json::Value {
    bench.json(&format!("replay {PAIR} --sensing-power 15dB {SURE} {flags}"))
}

/// SI 40 dB over the noise, 300 samples late, with transmitter noise of 0.4 N₀. It starts late, and is on 30% of the time.
fn packets() -> Bench {
    let is_sending = |index: usize| index >= 100_000 && index % 20_000 < 6000;
    let sent = switched(white(LENGTH, 2), is_sending);
    let mut si = mixed(&[(&sent, 40.0), (&switched(white(LENGTH, 3), is_sending), -3.98)]);
    si.rotate_right(300);
    // A reference from a second receiver has noise and DC of its own.
    pair(&mixed(&[(&sent, 0.0), (&white(LENGTH, 4), -65.0), (&tone(LENGTH, 0.0), -20.0)]), &si)
}

#[test]
fn sensing_happens_while_the_su_sends() {
    let (bench, flags) = (packets(), "--sensing-time 0.1ms --pu-snr 3dB");
    let json = replay(&bench, flags);
    assert_covers(&json, "measured/pf", 0.005);
    assert_near(&json, "levels/leakage_over_noise_db", 40.0, 0.05);
    for json in [&json, &bench.json(&format!("cancel {PAIR}"))] {
        assert_near(json, "levels/residual_over_noise_db", 1.46, 0.05);
        assert_eq!(json["warnings"], serde_json::json!([]));
    }
    assert!(warns(&replay(&bench, &format!("{flags} --zeta 5 --xi 1")), "leakage_mismatch"));
    assert!(!warns(&replay(&bench, &format!("{flags} --zeta 316 --xi 1")), "leakage_mismatch"));
    let uncancelled = format!("replay x_1Msps.cf32 --leakage real --noise-floor -70dBFS --sensing-power 15dB {flags}");
    assert!(warning(&bench.json(&uncancelled), "not_confirmed").contains("packets"));
}

#[test]
fn peaks_that_follow_the_reference_are_residual_and_other_bursts_are_not() {
    let sent = mixed(&[(&band_limited(LENGTH, 0.05), 40.0)]);
    let si = Vec::from_iter(sent.iter().map(|sample| 100.0 * sample * (1.0 - 0.006 * sample.norm_sqr())));
    let burst = switched(white(LENGTH, 3), |index| index % 200_000 >= 190_000);
    for (burst_level, left_out) in [(-100.0, 0.0), (10.0, 0.055)] {
        let json =
            replay(&pair(&sent, &mixed(&[(&si, 0.0), (&burst, burst_level)])), "--sensing-time 0.1ms --pu-snr 3dB");
        assert_near(&json, "levels/residual_over_noise_db", 2.43, 0.2);
        assert_near(&json, "stream/left_out_samples", left_out * LENGTH as f64, 0.01 * LENGTH as f64);
    }
}

#[test]
fn windows_that_the_canceller_spoils_are_counted() {
    let (sent, phases) = (white(2 * LENGTH, 2), white(200, 3));
    let turned =
        |(index, sample): (usize, &Complex32)| sample * Complex32::from_polar(316.0, phases[index / 20_000].arg());
    let json = replay(
        &pair(&sent, &Vec::from_iter(sent.iter().enumerate().map(turned))),
        "--sensing-time 2.44ms --pu-snr -5dB",
    );
    assert_covers(&json, "measured/pf", 0.13);
    assert!(warning(&json, "leakage_lost").contains("level"));
}

#[test]
fn the_delay_of_a_reference_of_tones_is_found_in_a_short_record() {
    let tones = [0.15, 0.2, 0.25, 0.3].map(|frequency| tone(10_000, frequency));
    let noise = white(10_000, 2);
    let sent = mixed(&[&tones.each_ref().map(|tone| (&tone[..], -6.02))[..], &[(&noise[..], -40.0)]].concat());
    let mut si = mixed(&[(&sent, 40.0)]);
    si.rotate_right(2850);
    let bench = pair(&sent, &si);
    for (score, samples) in [("", 5904.0), ("--score 50%..", 5000.0)] {
        let json = bench.json(&format!("cancel {PAIR} {score}"));
        assert_near(&json, "delay_samples", 2850.0, 0.0);
        assert_near(&json, "depth_db", 40.0, 0.3);
        assert_near(&json, "scored_samples", samples, 0.0);
    }
}

#[test]
fn a_pu_that_the_canceller_would_follow_is_named() {
    let sent = tone(300_000, 0.1);
    let bench = pair(&sent, &mixed(&[(&sent, 40.0)]));
    bench.write("carrier.cf32", encoded(&mixed(&[(&tone(10_000, 0.0), -20.0), (&white(10_000, 2), -60.0)]), "cf32"));
    for (primary, is_named) in [
        ("--pu-capture carrier.cf32 --pu-offset 0.1003", true),
        ("--pu-capture carrier.cf32 --pu-offset 0.0015 --channel 100kHz:200kHz", true),
        ("--pu-capture carrier.cf32 --pu-offset -0.2", false),
        ("", false),
    ] {
        let json = replay(&bench, &format!("--sensing-time 0.4ms --pu-snr 0dB {primary}"));
        assert_eq!(warns(&json, "bypasses_canceller"), is_named, "{primary}");
    }
}

#[test]
fn a_channel_has_its_own_share_of_the_si_before_the_canceller() {
    let bench = Bench::new();
    let si = "--sensing-power 15dB --zeta 3 --xi 1 --su-bandwidth 0.25";
    bench.text(&format!("generate g.sigmf-meta --reference sent.cf32 --duration 1s --sample-rate 1MHz {si}"));
    for cancel in ["off", "linear"] {
        let json = bench
            .json(&format!("replay g --channel 0Hz:200kHz --sensing-time 1ms --primary injected --cancel {cancel}"));
        // All of the SI lies in a quarter of the band, so it is 6 dB further over the noise there.
        assert_near(&json, "levels/leakage_over_noise_db", 25.79, 0.15);
        assert!(!warns(&json, "leakage_mismatch"));
    }
}
