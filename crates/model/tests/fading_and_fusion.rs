//! The theory of fading and of several sensors, against values from an independent implementation.

#[allow(dead_code)]
mod common;

use common::scenario;
use fdsense_model::detector::EnergyDistribution;
use fdsense_model::{fusion_caveat, predict};

const TEXTBOOK: &str = "sample-rate=1MHz sensing-time=1ms onset=start pu-snr=-10dB";

#[test]
fn detection_under_fading_matches_the_reference() {
    for (fading, expected) in [
        ("", [0.886349, 0.289687]),
        ("pu-fading=rayleigh", [0.629283, 0.315617]),
        ("pu-fading=rician rician-k=5", [0.757655, 0.339756]),
        ("pu-fading=nakagami nakagami-m=2", [0.712119, 0.331027]),
        ("pu-shadowing=6dB", [0.712673, 0.457814]),
        ("pu-fading=rayleigh pu-shadowing=6dB", [0.595929, 0.364706]),
    ] {
        for (target, expected) in [0.1, 0.001].into_iter().zip(expected) {
            let predicted = predict(&scenario(&format!("{TEXTBOOK} {fading} target-pf={target}")));
            assert!((predicted.false_alarm.0 / target - 1.0).abs() < 1e-8, "{fading}: {predicted:?}");
            assert!((predicted.detection.0 - expected).abs() < 1e-5, "{fading}: {predicted:?}");
        }
    }
}

#[test]
fn independent_sensors_match_the_reference() {
    for (rule, expected) in [("or", 0.961625), ("majority", 0.856243), ("and", 0.691592)] {
        let keys = format!("{TEXTBOOK} zeta=0 pu-fading=rayleigh target-pf=0.1 sensors=4 fusion={rule}");
        assert!((predict(&scenario(&keys)).detection.0 - expected).abs() < 1e-5, "{rule}");
        assert!(fusion_caveat(&scenario(&keys)).is_none());
        assert!(fusion_caveat(&scenario(&format!("{keys} zeta=1"))).is_some());
    }
}

#[test]
fn under_fading_the_average_over_arrivals_is_the_sum_over_samples() {
    for (keys, n) in [("pu-snr=20dB", 3000), ("pu-snr=40dB target-pd=0.99", 1500), ("pu-snr=0dB sensors=3", 65)] {
        let s = scenario(&format!("sample-rate=1MHz sensing-time={n}us mean-idle=1e6s pu-fading=rayleigh {keys}"));
        let (detector, threshold) = (EnergyDistribution::new(&s), predict(&s).threshold);
        let sum: f64 = (0..n).map(|k| detector.detection_at(threshold, (f64::from(k) + 0.5) / f64::from(n)).0).sum();
        assert!((sum / f64::from(n) - s.target_pd.0).abs() < 1e-4, "{keys}: {}", sum / f64::from(n));
    }
}

#[test]
fn slight_fading_is_almost_none() {
    let steady = predict(&scenario("pu-snr=-10dB sensing-time=1ms"));
    for fading in ["pu-fading=rician rician-k=40dB", "pu-fading=nakagami nakagami-m=1e4 pu-shadowing=0.01dB"] {
        let faded = predict(&scenario(&format!("pu-snr=-10dB sensing-time=1ms {fading}")));
        assert!((faded.false_alarm.0 - steady.false_alarm.0).abs() < 2e-4, "{fading}: {faded:?}");
    }
}
