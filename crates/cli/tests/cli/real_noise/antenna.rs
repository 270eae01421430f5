//! An injected PU is where a real one would be: at the antenna, before the receiver's filter and converter.

use super::*;
use crate::harness::*;
use std::f32::consts::PI;

const LENGTH: usize = 4_000_000;

/// A receiver that passes 80% of its rate, with a Kaiser window of β = 5, and a floor 30 dB down.
fn filtered() -> Bench {
    let bessel = |x: f32| (1..=20).rev().fold(1.0, |sum, k| 1.0 + sum * (x / (2 * k) as f32).powi(2));
    let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let tap = |lag: f32| sinc(0.8 * lag) * bessel(5.0 * (1.0 - (lag / 20.0).powi(2)).sqrt());
    let response = Vec::from_iter((-20..=20).map(|lag| tap(lag as f32)));
    with_capture(&mixed(&[(&behind(&response, &white(LENGTH, 1)), -40.0), (&white(LENGTH, 2), -70.0)]))
}

#[test]
fn a_steady_neighbour_is_no_passband() {
    let neighbour = shifted(band_limited(LENGTH, 0.1), 0.3);
    let bench = with_capture(&mixed(&[(&white(LENGTH, 2), -40.0), (&neighbour, 10.0)]));
    let line = format!("replay x_1Msps.cf32 {SILENT_SU} --pu-snr -10dB --condition spectrum {SURE}");
    let json = bench.json(&line);
    assert_covers(&json, "measured/pf", 0.008);
    assert_eq!(json, bench.json(&format!("{line} --passband flat")));
    assert!(!warns(&json, "false_gain"));
    assert_eq!(bench.json(&format!("{line} --channel 250kHz:400kHz --trials 100"))["passband"], "flat");
}

#[test]
fn a_steady_signal_at_the_centre_is_ambiguous_until_the_noise_floor_is_given() {
    let bench = with_capture(&mixed(&[(&white(1_000_000, 2), -40.0), (&band_limited(1_000_000, 0.3), 14.0)]));
    let line = format!("replay x_1Msps.cf32 {SILENT_SU} --condition spectrum --trials 100");
    assert!(warns(&bench.json(&line), "passband_assumed"));
    assert_eq!(bench.json(&format!("{line} --noise-floor -40dBFS"))["passband"], "flat");
}

#[test]
fn the_pu_passes_a_dc_blocker_s_notch() {
    let mean = |of: Vec<f32>| {
        Vec::from_iter(
            (0..of.len() + 31).map(|n| of[n.saturating_sub(31)..of.len().min(n + 1)].iter().sum::<f32>() / 32.0),
        )
    };
    let mut response = mean(mean(mean(mean(vec![-1.0]))));
    response[62] += 1.0;
    let notched = mixed(&[(&behind(&response, &white(LENGTH, 1)), -40.0)]);
    let line = format!("replay x_1Msps.cf32 {SILENT_SU} --pu-snr -18dB --pu-bandwidth 0.02 --detector band {SURE}");
    assert_covers(&with_capture(&notched).json(&line), "measured/pf", 0.15);
    let retuned = with_capture(&shifted(notched, 0.25));
    assert_covers(&retuned.json(&format!("{line} --pu-offset 0.25")), "measured/pf", 0.15);
}

#[test]
fn a_level_in_dbm_is_at_the_connector() {
    let (bench, line) =
        (filtered(), format!("x_1Msps.cf32 {SILENT_SU} --pu-bandwidth 0.05 --full-scale -60dBm {SURE}"));
    assert_near(&bench.json(&format!("sensitivity {line} --pu-offset 0.43")), "min_pu_power_dbm", -88.3, 0.7);
    // The filter takes 16.6 dB of a PU on its skirt, and nothing of one in the middle.
    for (offset, snr) in [(0.43, -4.6), (0.0, 12.0)] {
        let json = bench.json(&format!("replay {line} --pu-offset {offset} --pu-snr -88dBm --trials 100"));
        assert_near(&json, "levels/pu_dbm", -88.0, 1e-6);
        assert_near(&json, "scenario/pu_snr_db", snr, 0.3);
    }
    let in_channel = "--sensing-time 4ms --sensing-power off --channel 430kHz:50kHz --full-scale -60dBm --trials 100";
    assert_near(&bench.json(&format!("replay x_1Msps.cf32 {in_channel}")), "levels/passband_loss_db", 16.6, 0.7);
    let in_stopband = bench.json(&format!("replay {line} --pu-offset 0.475 --trials 100"));
    assert!(warning(&in_stopband, "passband_assumed").contains("stopband"));
}

#[test]
fn a_pu_that_skips_the_filter_voids_a_sensitivity() {
    let line = format!("sensitivity x_1Msps.cf32 {SILENT_SU} --condition spectrum --passband flat --trials 300");
    assert!(in_one_line(filtered().text(&line)).contains("Do not quote this limit; the warning `false_gain`"));
}

#[test]
fn a_converter_that_the_noise_does_not_dither_is_named() {
    for (steps, is_named) in [(0.35, true), (0.55, false)] {
        let rails = white(200_000, 1).into_iter().flat_map(|sample| [sample.re, sample.im]);
        let bench = Bench::new();
        bench.write("x_1Msps.cu8", Vec::from_iter(rails.map(|rail| (128.0 + rail * steps * 2f32.sqrt()) as u8)));
        for channel in ["", "--channel 0Hz:500kHz"] {
            let json = bench.json(&format!("replay x_1Msps.cu8 {SILENT_SU} --pu-snr -10dB {channel}"));
            assert_eq!(warns(&json, "bypasses_converter"), is_named, "{steps} {channel}");
        }
    }
}

#[test]
fn a_spur_in_the_noise_floor_is_named_with_the_floor_without_it() {
    let bench = with_capture(&mixed(&[(&white(500_000, 1), -40.0), (&tone(500_000, 0.123), -20.0)]));
    let replay = format!("replay x_1Msps.cf32 {SILENT_SU}");
    for line in ["inspect x_1Msps.cf32", &replay, &format!("{replay} --noise-from x_1Msps.cf32")] {
        let message = warning(&bench.json(line), "signal_in_floor").to_owned();
        let level: f64 = message.split(" dBFS").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
        assert!((level + 40.0).abs() < 0.2, "{message}");
    }
    assert!(in_one_line(bench.text(&replay)).contains("Subject to the warnings, the detector"));
    let advised = bench.json(&format!("{replay} --noise-floor -40dBFS"));
    assert!(!warns(&advised, "signal_in_floor") && !warns(&advised, "leakage_mismatch"));
}

#[test]
fn a_captured_pu_keeps_its_carrier_and_its_frequencies() {
    let bench = with_capture(&mixed(&[(&tone(100_000, 0.0), -20.0), (&white(100_000, 1), -50.0)]));
    let line = format!("run --sample-rate 1MHz {SILENT_SU} --pu-snr -10dB --onset start --trials 2000");
    let carrier = bench.json(&format!("{line} --detector met --pu-capture x_1Msps.cf32 --pu-offset 0.05"));
    assert!(number(&carrier, "measured/pf/high") < 0.01);

    // 200 kHz from the centre. Played sample for sample, it would be at 50 kHz.
    bench.write("tone_4Msps.bin", encoded(&mixed(&[(&tone(100_000, 0.05), -20.0)]), "cf32"));
    let of_tone = format!("{line} --pu-capture tone_4Msps.bin --pu-capture-format cf32");
    bench.text(&format!(
        "generate g.cf32 --sample-rate 1MHz --duration 0.2s --mean-idle 1us --mean-active 100s --pu-snr 0dB {}",
        "--pu-capture tone_4Msps.bin --pu-capture-format cf32"
    ));
    assert_near(&bench.json("inspect g.cf32"), "causes/0/offsets/0", 0.2, 0.001);
    bench.refuses(&format!("{line} --pu-capture tone_4Msps.bin"), "--pu-capture-format");
    bench.refuses(&of_tone.replace("1MHz", "100kHz"), "outside a band of 100kHz");
}
