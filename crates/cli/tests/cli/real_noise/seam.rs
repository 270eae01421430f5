//! With a recorded PU, H0 and H1 windows differ by the PU alone.

use super::*;
use crate::harness::*;

const LENGTH: usize = 4_000_000;

/// The second half of each `period` is labelled busy.
fn labelled(period: usize) -> String {
    let halves = (period / 2..LENGTH).step_by(period).map(|start| format!("{start}..{}", start + period / 2));
    format!("x_1Msps.cf32 --busy {} {SURE}", Vec::from_iter(halves).join(","))
}

fn with_spur_and_no_pu() -> Bench {
    with_capture(&mixed(&[(&white(LENGTH, 1), -40.0), (&tone(LENGTH, 0.123_456_7), -20.0)]))
}

#[test]
fn under_narrow_si_the_pu_s_own_onsets_give_the_true_rate() {
    let primary = switched(white(LENGTH, 2), |index| index % 4000 >= 2000);
    let si = band_limited(LENGTH, 0.25);
    let bench = with_capture(&mixed(&[(&white(LENGTH, 1), -60.0), (&si, -0.23), (&primary, -68.0)]));
    let levels = "--pu-snr -8dB --leakage real --noise-floor -60dBFS --sensing-power 15dB --sensing-time 0.4ms";
    let json = bench.json(&format!("replay {} {levels} --condition spectrum", labelled(4000)));
    assert_covers(&json, "measured/pf", 0.61);
    // A splice gives 0.31.
    assert!(number(&json, "measured/pf/low") > 0.4 && !warns(&json, "spliced_windows"));
}

#[test]
fn labels_with_no_pu_give_chance_and_no_winner() {
    let bench = with_spur_and_no_pu();
    for onset in ["within", "start"] {
        let json = bench.json(&format!("compare {} {SILENT_SU} --onset {onset} --trials 500", labelled(20_000)));
        json["detectors"].as_array().unwrap().iter().for_each(|detector| assert_covers(detector, "measured/pf", 0.8));
        assert!(json["winner"].is_null() && !warns(&json, "spliced_windows"));
    }
}

#[test]
fn too_few_onsets_void_the_rates_of_a_detector_that_can_find_the_seam() {
    let (bench, line) = (with_spur_and_no_pu(), format!("{} {SILENT_SU} --trials 500", labelled(400_000)));
    let compared = bench.json(&format!("compare {line}"));
    assert!(compared["winner"].is_null() && warning(&compared, "spliced_windows").contains("10 unbroken"));
    assert!(in_one_line(bench.text(&format!("replay {line} --detector mme"))).contains("Do not quote these figures"));

    let of_energy = bench.json(&format!("replay {line}"));
    assert_covers(&of_energy, "measured/pf", 0.8);
    assert!(!warns(&of_energy, "spliced_windows"));
}

#[test]
fn white_noise_is_spliced_for_any_detector() {
    let bench = with_capture(&noise_at(LENGTH, |_| 0.0));
    let json = bench.json(&format!("replay {} {SILENT_SU} --condition spectrum --trials 2000", labelled(400_000)));
    assert_covers(&json, "measured/pf", 0.8);
    assert!(json["measured"]["pd"]["trials"] == 2000 && !warns(&json, "spliced_windows"));
}
