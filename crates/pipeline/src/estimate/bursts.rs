//! Telling bursts from the noise.

use crate::source::{BurstGate, NOISE_BLOCK};
use fdsense_dsp::{Complex64, Moments};

/// A burst is this many of the noise's own standard deviations above its median: 2.4 dB in white Gaussian noise.
const BURST_DEVIATIONS: f64 = 12.0;
const HIGHEST_GATE: f64 = 10.0;

pub(super) fn find_gate(blocks: &[Moments]) -> BurstGate {
    let values = |value: &dyn Fn(&Moments) -> f64| -> Vec<f64> {
        blocks.iter().filter(|block| block.ac_power() > 0.0).map(value).collect()
    };
    let median = |mut values: Vec<f64>| {
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let dc = Complex64::new(median(values(&|block| block.mean.re)), median(values(&|block| block.mean.im)));
    BurstGate {
        dc,
        power: top_of_the_noise(values(&|block| block.power_about(dc)), NOISE_BLOCK as u64, BURST_DEVIATIONS),
    }
}

/// The power that lies so many `deviations` above the noise, given the powers of blocks of `length` samples.
///
/// The noise is grown outwards from the quietest blocks, so a channel that is mostly busy is still read rightly.
pub(super) fn top_of_the_noise(mut powers: Vec<f64>, length: u64, deviations: f64) -> f64 {
    powers.sort_unstable_by(f64::total_cmp);
    let at = |sorted: &[f64], share: f64| sorted[(share * sorted.len() as f64) as usize];
    let least_deviation = (length as f64).powf(-0.5);
    let mut top = at(&powers, 0.05) * (1.0 + deviations * least_deviation * 2.0 / 3.0);
    for _ in 0..8 {
        let noise = &powers[..powers.partition_point(|&power| power <= top)];
        let median = at(noise, 0.5);
        // Only the lower side gives the deviation, because no burst reaches it.
        let deviation = (1.0 - at(noise, 0.16) / median).max(least_deviation);
        top = median * (1.0 + deviations * deviation).min(HIGHEST_GATE);
    }
    top
}
