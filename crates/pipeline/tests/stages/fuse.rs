//! Several sensors: what they share, what is their own, and that later stages see one statistic.

use crate::fixtures::*;
use fdsense_dsp::Complex32;
use fdsense_model::{RunningStatistics, energy_correlation};
use fdsense_pipeline::detect::BatchDetector;
use fdsense_pipeline::emulate;
use fdsense_pipeline::frame::{Role, statistics_of};
use fdsense_pipeline::setup::{Settings, levels};
use fdsense_support::Result;
use std::sync::Arc;

const LENGTH: u64 = 64;
const TRIALS: u64 = 4000;

fn statistics(keys: &str, role: Role, mut settings: Settings) -> Vec<f64> {
    let scenario = scenario(LENGTH, &format!("onset=start sensing-power=0dB {keys}"));
    settings.pictures = true;
    statistics_of(&emulate(&scenario, levels::stated_in(&scenario), &settings).unwrap().pictures.windows, role)
}

#[test]
fn the_rules_are_order_statistics_of_the_same_sensors_of_which_the_first_is_the_lone_one() {
    let [alone, or, majority, and, sum] = ["sensors=1", "fusion=or", "fusion=majority", "fusion=and", "fusion=sum"]
        .map(|keys| statistics(&format!("sensors=3 pu-fading=rayleigh {keys}"), Role::Arrival, settings(100)));
    for trial in 0..100 {
        let three = [and[trial], majority[trial], or[trial]];
        assert!(three.is_sorted_by(|a, b| a < b) && three.contains(&alone[trial]), "{three:?}");
        assert!((three.iter().sum::<f64>() / 3.0 - sum[trial]).abs() < 1e-12);
    }
}

#[test]
fn common_self_interference_correlates_the_energies() {
    for si in [0.0, 3.0] {
        let mean =
            RunningStatistics::of(statistics(&format!("zeta={si} sensors=4 fusion=sum"), Role::Idle, settings(TRIALS)));
        let variance = (1.0 + si) * (1.0 + si) * (1.0 + 3.0 * energy_correlation(si)) / (4 * LENGTH) as f64;
        assert_near(mean.deviation().powi(2) / variance, 1.0, (2.2 / TRIALS as f64).sqrt());
    }
}

#[test]
fn each_sensor_s_fade_has_the_mean_and_the_variance_of_its_distribution() {
    let shadowing = (0.2f64 * std::f64::consts::LN_10).powi(2);
    for (keys, mean, variance) in [
        ("pu-fading=rayleigh", 1.0, 1.0),
        ("pu-fading=rayleigh sensors=4 fusion=sum", 1.0, 0.25),
        ("pu-fading=rician rician-k=3", 1.0, 7.0 / 16.0),
        ("pu-fading=nakagami nakagami-m=0.7", 1.0, 1.0 / 0.7),
        ("pu-fading=nakagami nakagami-m=5", 1.0, 0.2),
        ("pu-shadowing=2dB", (shadowing / 2.0).exp(), shadowing.exp() * shadowing.exp_m1()),
    ] {
        let energies = statistics(&format!("pu-snr=60dB {keys}"), Role::Arrival, settings(5 * TRIALS));
        let gains = RunningStatistics::of(energies.iter().map(|energy| energy / 1e6));
        // The PU's own energy in a window varies too.
        let variance = variance + (variance + mean * mean) / LENGTH as f64;
        assert_near(gains.mean, mean, (variance / gains.count as f64).sqrt());
        assert_near(gains.deviation().powi(2) / variance, 1.0, (12.0 / gains.count as f64).sqrt());
    }
}

struct BatchEnergy;

impl BatchDetector for BatchEnergy {
    fn name(&self) -> &str {
        "batch energy"
    }

    fn statistics(&self, windows: Vec<Complex32>, length: usize) -> Result<Vec<f64>> {
        Ok(windows.chunks(length).map(mean_power).collect())
    }
}

#[test]
fn a_batch_detector_is_fused_like_any_other() {
    let mut own = settings(300);
    own.use_batch_detector(Arc::new(BatchEnergy));
    let [built_in, batched] =
        [settings(300), own].map(|each| statistics("sensors=3 fusion=majority", Role::Arrival, each));
    assert_eq!(batched.len(), 300);
    assert!(built_in.iter().zip(&batched).all(|(a, b)| (a / b - 1.0).abs() < 1e-5));
}
