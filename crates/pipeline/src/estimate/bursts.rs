//! Telling bursts from the noise.

use super::noise_shape::median;
use crate::source::{BurstGate, NOISE_BLOCK};
use fdsense_dsp::{Complex64, Moments};

/// A burst is this many of the noise's own standard deviations above its median: 2.4 dB in white Gaussian noise.
const BURST_DEVIATIONS: f64 = 12.0;
const HIGHEST_GATE: f64 = 10.0;
const MOST_STEPS: usize = 32;
/// The noise is grown outwards from the block that this share of them lie below.
const USUAL_SEED: f64 = 0.05;

pub(super) fn find_gate(blocks: &[Moments]) -> BurstGate {
    let live = || blocks.iter().filter(|block| block.ac_power() > 0.0);
    let top = |powers: Vec<f64>| top_of_the_noise(powers, NOISE_BLOCK as u64, BURST_DEVIATIONS);
    // A strong burst's mean can lie far above the noise.
    let quiet = top(live().map(Moments::ac_power).collect());
    let dc = median_mean(live().filter(|block| block.ac_power() <= quiet));
    BurstGate::new(dc, top(live().map(|block| block.power_about(dc)).collect()))
}

pub(super) fn median_mean<'a>(blocks: impl Iterator<Item = &'a Moments>) -> Complex64 {
    let (re, im) = blocks.map(|block| (block.mean.re, block.mean.im)).unzip();
    Complex64::new(median(re), median(im))
}

/// The power that lies so many `deviations` above the noise, given the powers of blocks of `length` samples.
pub(super) fn top_of_the_noise(mut powers: Vec<f64>, length: u64, deviations: f64) -> f64 {
    powers.sort_unstable_by(f64::total_cmp);
    top_of_the_quietest(&powers, USUAL_SEED, length, deviations)
}

/// The same, for the population of the `sorted` powers that holds their quantile `seed`.
///
/// It is grown outwards from there until it meets a valley, so a channel that is mostly busy is still read rightly.
pub(super) fn top_of_the_quietest(sorted: &[f64], seed: f64, length: u64, deviations: f64) -> f64 {
    let at = |sorted: &[f64], share: f64| sorted[(share * sorted.len() as f64) as usize];
    let least_deviation = (length as f64).powf(-0.5);
    let mut top = at(sorted, seed) * (1.0 + deviations * least_deviation * 2.0 / 3.0);
    for _ in 0..MOST_STEPS {
        let noise = &sorted[..sorted.partition_point(|&power| power <= top)];
        let median = at(noise, 0.5);
        // Only the lower side gives the deviation, because no burst reaches it.
        let deviation = (1.0 - at(noise, 0.16) / median).max(least_deviation);
        top = median * (1.0 + deviations * deviation).min(HIGHEST_GATE);
    }
    top
}
