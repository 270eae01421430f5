//! Injected signals pass the receiver's filter, as its noise did.

use super::*;
use crate::harness::*;

const LINE: &str = "x_1Msps.cf32 --sensing-time 0.4ms --pu-snr 1dB --sensing-power 15dB --confidence 0.999";

#[test]
fn behind_a_narrow_filter_every_signal_is_narrow() {
    let bench = with_capture(&band_limited(4_200_000, 0.4));
    assert_covers(&bench.json(&format!("replay {LINE}")), "measured/pf", 0.206);
    assert_covers(&bench.json(&format!("mac --duration 120s --noise {LINE}")), "measured/pf", 0.206);
    assert_covers(&bench.json(&format!("replay {LINE} --passband flat")), "measured/pf", 0.09);
}

#[test]
fn a_narrow_pu_and_leakage_on_many_paths_keep_their_power_behind_it() {
    let bench = with_capture(&band_limited(1_000_000, 0.4));
    let line =
        "replay x_1Msps.cf32 --sensing-time 1ms --onset start --target-pd 0.5 --leakage-paths 4 --pu-bandwidth 0.2";
    // The median of 333 windows of some 200 independent samples has an error of 0.5%.
    assert_near(&bench.json(&format!("{line} --pu-snr 20dB --zeta 0")), "threshold", 101.0, 2.0);
    assert_near(&bench.json(&format!("{line} --zeta 100 --xi 0")), "threshold", 101.0, 2.0);
}

#[test]
fn white_noise_is_left_alone() {
    let bench = with_capture(&noise_at(1_000_000, |_| 0.0));
    assert_eq!(bench.json(&format!("replay {LINE}")), bench.json(&format!("replay {LINE} --passband flat")));
}
