//! The CUSUM detector: a sequential test that takes the power of one block at a time, and may raise its alarm at once.
//!
//! It follows the noise plus SI by itself, since nothing tells it which blocks hold no PU.

use fdsense_dsp::detect::{Cusum, LogLikelihoodRatio};
use fdsense_model::timeline::NOISE_ESTIMATE_LIMIT;
use std::fmt::Debug;

/// The estimate of the H0 power is a mean of all that was heard, which fades in this time.
const MEMORY_SECONDS: f64 = 0.1;
/// The estimate holds still this long, so that a PU does not raise it while the sum is still adding that PU up.
const HELD_SECONDS: f64 = 0.02;
/// After any silence, the estimate still keeps this share of its weight.
const LEAST_KEPT: f64 = 0.1;
/// A first estimate that is this many times the usual power is taken to hold a burst.
const BURST: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct CusumDetector {
    /// The PU's power over that of the noise plus SI.
    snr: f64,
    /// In a block.
    independent_samples: f64,
    block_seconds: f64,
    /// The noise plus SI, over a long time and lately.
    usual_power: f64,
    power: f64,
    /// Of `power`, in blocks, and when it was last updated.
    weight: f64,
    updated: f64,
    /// When the data phase began, and how many blocks it has had.
    start: f64,
    blocks: usize,
    /// Those of them that `power` does not include yet.
    held_blocks: usize,
    held_sum: f64,
    ratio: LogLikelihoodRatio,
    sum: Cusum,
}

impl CusumDetector {
    /// The powers of the `primary` and of the noise plus SI are in units of N₀.
    pub fn new(primary: f64, usual_power: f64, independent_samples: f64, block_seconds: f64) -> Self {
        let snr = primary / usual_power;
        Self {
            snr,
            independent_samples,
            block_seconds,
            usual_power,
            power: usual_power,
            weight: 0.0,
            updated: 0.0,
            start: 0.0,
            blocks: 0,
            held_blocks: 0,
            held_sum: 0.0,
            ratio: LogLikelihoodRatio::new(usual_power, snr, independent_samples),
            sum: Cusum::default(),
        }
    }

    /// Forgets its estimate, and takes that of these blocks, which begin at `start`.
    pub fn prime(&mut self, start: f64, powers: &[f32]) {
        (self.weight, self.power) = (0.0, self.usual_power);
        self.begin(start);
        powers.iter().for_each(|&power| self.hold(power));
        self.end();
        if self.power > BURST * self.usual_power {
            self.power = self.usual_power;
        }
    }

    /// A data phase begins at `start`, in seconds.
    pub fn begin(&mut self, start: f64) {
        (self.start, self.blocks, self.sum) = (start, 0, Cusum::default());
    }

    /// Takes the next blocks' powers, up to the one at which the sum passes `threshold`, and returns that block's number
    /// within the data phase.
    pub fn take(&mut self, powers: &[f32], threshold: f64) -> Option<usize> {
        let most_held = ((HELD_SECONDS / self.block_seconds) as usize).max(1);
        for &power in powers {
            if self.held_blocks == 0 {
                self.ratio = LogLikelihoodRatio::new(self.power, self.snr, self.independent_samples);
            }
            self.hold(power);
            if self.sum.add(self.ratio.of(power, 1)) > threshold {
                return Some(self.blocks - 1);
            }
            if self.held_blocks == most_held {
                self.end();
            }
        }
        None
    }

    fn hold(&mut self, power: f32) {
        self.blocks += 1;
        self.held_blocks += 1;
        self.held_sum += f64::from(power).min(NOISE_ESTIMATE_LIMIT * self.power);
    }

    /// Takes the blocks so far into the estimate. Call it when the listening ends, with or without an alarm.
    pub fn end(&mut self) {
        let count = std::mem::take(&mut self.held_blocks);
        if count == 0 {
            return;
        }
        let held_since = self.start + (self.blocks - count) as f64 * self.block_seconds;
        let now = held_since + count as f64 * self.block_seconds;
        let kept = self.weight * libm::exp((self.updated - now).min(0.0) / MEMORY_SECONDS).max(LEAST_KEPT);
        self.weight = kept + count as f64;
        self.power = ((kept * self.power + std::mem::take(&mut self.held_sum)) / self.weight).max(1e-30);
        self.updated = now;
    }
}
