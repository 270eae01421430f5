//! What the detectors gain, and what they must not.

use super::*;
use fdsense_dsp::Band;

#[test]
fn arrival_gains_what_the_reference_does_in_ideal_noise() {
    let bench = Bench::new();
    for (flags, expected) in [("", 0.614), ("--pu-snr -15dB", 0.219)] {
        let result = bench.json(&format!("run --detector arrival --trials 40000 {flags}"));
        assert_near(&result, "measured/pf/value", expected, 1.5 * tolerance(expected, 4e4));
        assert_near(&result, "measured/pd/value", 0.8, tolerance(0.8, 4e4));
        assert!(warns(&result, "other_detector"));
    }
}

#[test]
fn conditioning_and_arrival_win_back_what_real_noise_takes() {
    let bench = Bench::new();
    for (name, flags, most) in [
        (WMBUS, "", 0.26),
        ("sdrminusminus/adsb_offair_2m.sigmf-data", "", 0.25),
        ("mayhem-firmware/Q5.C16", "", 0.40),
        ("pyha/limem_ph3weak_40m", "--format cf32", 0.10),
    ] {
        let Some(file) = real_capture(name) else { continue };
        let line = format!("replay {file} {flags} {SHORT} --detector arrival --condition pulses,spectrum");
        let results = Vec::from_iter((1..=20).map(|seed| bench.json(&format!("{line} --seed {seed}"))));
        let mean = |path: &str| results.iter().map(|result| number(result, path)).sum::<f64>() / 20.0;
        let (false_alarm, detection) = (mean("measured/pf/value"), mean("measured/pd/value"));
        println!("{name}: P_f {false_alarm:.3}, P_d {detection:.3}");
        assert!(false_alarm <= most, "{name}: {false_alarm}");
        assert!((detection - 0.8).abs() < tolerance(0.8, 20.0 * mean("measured/pd/trials")), "{name}: {detection}");
    }
}

fn lowest_snr(bench: &Bench, flags: &str) -> f64 {
    number(&bench.json(&format!("sensitivity --onset start --target-pd 0.9 {flags}")), "min_pu_snr_db")
}

#[test]
fn band_has_no_wall_and_finds_the_pu_at_any_offset() {
    let bench = Bench::new();
    let narrow = "--sample-rate 1MHz --sensing-time 2.048ms --pu-bandwidth 0.125 --trials 2000 --detector band";
    let ideal = lowest_snr(&bench, &format!("{narrow} --pu-offset -0.3"));
    let uncertain = lowest_snr(&bench, &format!("{narrow} --noise-uncertainty 1dB"));
    assert!((ideal + 15.6).abs() < 0.5 && (uncertain + 15.1).abs() < 0.7, "{ideal} and {uncertain}");
}

#[test]
fn weights_gain_nothing_from_the_skirts_of_a_filter() {
    let mut samples = white_noise(1 << 22, 0.1 * 1e-3f32.sqrt());
    Band::noise(0.7, StreamKey::new(8, 0, 0)).add(&mut samples, 0.1);
    let bench = bench_with(&samples);
    let line = "x.cf32 --sample-rate 1.6MHz --sensing-time 0.25ms --sensing-power off";
    let plain = lowest_snr(&bench, line);
    let gain = plain - lowest_snr(&bench, &format!("{line} --condition spectrum"));
    println!("a gain of {gain:.2} dB");
    assert!(gain.abs() < 0.5, "{gain}");
    assert!(warns(&bench.json(&format!("replay {line} --condition spectrum --passband flat")), "false_gain"));
}
