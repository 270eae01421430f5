//! Wherever the reference is, and however it is aligned, the canceller reaches the same depth.

use super::*;
use crate::harness::*;

const CANCEL: &str = "--cancel linear --noise-floor -70dBFS";

/// With SI 39 dB over the noise.
fn received(si: &[Complex32]) -> Vec<Complex32> {
    mixed(&[(&white(si.len(), 1), -70.0), (si, -31.0)])
}

fn save(bench: &Bench, name: &str, sent: &[Complex32]) {
    bench.write(name, encoded(&mixed(&[(sent, -20.0)]), "cf32"));
}

fn assert_cancelled(json: &serde_json::Value, delay: i64) {
    assert_near(json, "depth_db", 39.0, 0.15);
    assert_eq!((&json["delay_samples"], &json["warnings"]), (&delay.into(), &serde_json::json!([])));
}

#[test]
fn two_channels_of_one_file_or_pipe_are_the_reference_and_the_capture() {
    for delay in [7, -300] {
        let sent = white(301_000, 2);
        let echo = received(&sent[(500 - delay) as usize..][..300_000]);
        let both = Vec::from_iter(sent[500..].iter().zip(echo).flat_map(|(sent, echo)| [sent * 0.1, echo]));
        let bench = with_capture(&both);
        let flags = format!("--input-channels 2 {CANCEL}");
        let by_channel = bench.json(&format!("cancel x_1Msps.cf32 --reference-channel 0 {flags}"));
        assert_cancelled(&by_channel, delay);
        assert_cancelled(&bench.json(&format!("cancel x_1Msps.cf32:1 --reference x_1Msps.cf32:0 {flags}")), delay);
        let piped = bench
            .shell(&format!("cat x_1Msps.cf32 | fdsense cancel - --format cf32 --reference-channel 0 {flags} --json"));
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&piped.stdout).unwrap()["depth_db"],
            by_channel["depth_db"]
        );

        let sensing = format!("{flags} --sensing-time 0.1ms --sensing-power 15dB --pu-snr 0dB");
        let replayed = bench.json(&format!("replay x_1Msps.cf32 --reference-channel 0 {sensing}"));
        assert_near(&replayed, "levels/leakage_over_noise_db", 39.0, 0.1);
        assert_near(&replayed, "levels/residual_over_noise_db", 0.0, 0.1);
        save(&bench, "noise.cf32", &mixed(&[(&white(100_000, 3), -50.0)]));
        let with_noise =
            "cancel x_1Msps.cf32 --input-channels 2 --reference-channel 0 --cancel linear --noise-from noise.cf32";
        bench.refuses(with_noise, "noise.cf32:channels=1");
        assert_near(&bench.json(&format!("{with_noise}:channels=1")), "levels/noise_dbfs", -70.0, 0.1);
        bench.refuses(&format!("cancel x_1Msps.cf32:0 --reference ./x_1Msps.cf32 {flags}"), "the capture itself");
        bench.refuses(
            &format!("cancel x_1Msps.cf32:1 --reference-channel 1 {flags}"),
            "both the capture and its reference",
        );
    }
}

#[test]
fn each_input_takes_options_of_its_own() {
    let sent = white(100_000, 2);
    let bench = with_capture(&received(&sent));
    bench.write("sent.bin", [vec![7; 12], encoded(&mixed(&[(&sent, -20.0)]), "cs16")].concat());
    let noise =
        Vec::from_iter(white(100_000, 3).into_iter().flat_map(|sample| [sample * 0.1, sample * amplitude(-70.0)]));
    bench.write("noise.bin", encoded(&noise, "cf32"));
    let line = "cancel x_1Msps.cf32 --cancel linear --noise-from noise.bin:format=cf32,channels=2,channel=1";
    let json = bench.json(&format!("{line} --reference sent.bin:format=cs16,skip-bytes=12,rate=1MHz"));
    assert_cancelled(&json, 0);
    assert_near(&json, "levels/noise_dbfs", -70.0, 0.1);
    bench.refuses(&format!("{line} --reference sent.bin:format=cs16,rate=2MHz"), "the reference is at 2MHz");
    bench.refuses(&format!("{line} --reference sent.bin:fromat=cs16"), "the options are format");
}

#[test]
fn a_reference_may_start_a_second_before_or_after_the_capture() {
    let sent = white(2_300_000, 2);
    for delay in [-990_000i64, 990_000, 5000] {
        let [of_reference, of_capture] =
            [delay.max(0), -delay.min(0)].map(|start| &sent[start as usize..][..1_300_000]);
        let bench = with_capture(&received(of_capture));
        save(&bench, "sent.cf32", of_reference);
        let pair = format!("x_1Msps.cf32 --reference sent.cf32 {CANCEL}");
        assert_cancelled(&bench.json(&format!("cancel {pair}")), delay);
        let replayed = bench.json(&format!("replay {pair} --sensing-time 0.1ms --sensing-power 15dB"));
        assert_near(&replayed, "levels/residual_over_noise_db", 0.0, 0.1);
    }
}

#[test]
fn a_reference_may_be_one_period_of_a_loop() {
    let period = white(50_000, 2);
    let bench = with_capture(&received(&Vec::from_iter(period.iter().copied().cycle().skip(31_000).take(300_000))));
    save(&bench, "sent.cf32", &period);
    let line = format!("cancel x_1Msps.cf32 --reference sent.cf32 {CANCEL}");
    bench.refuses(&line, "--reference-repeats");
    assert_cancelled(&bench.json(&format!("{line} --reference-repeats")), -31_000);
}
