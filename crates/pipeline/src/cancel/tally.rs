//! How much a canceller of real SI has taken out, over one pass.

use super::notch::NotchFinder;
use fdsense_dsp::{Complex32, Moments, Spectrum};

const BINS: usize = 256;
/// The spectrum of what is taken out is measured on one block in this many.
const BLOCKS_FOR_FRAME: u64 = 8;
/// With this share of the received energy in samples that were not cancelled, the rest say little of the radio.
const MOST_UNSETTLED: f64 = 0.1;

pub(super) struct SicTally {
    /// Of the samples that were cancelled.
    pub before: Moments,
    after: Moments,
    removed: Spectrum,
    notch: NotchFinder,
    blocks: u64,
    /// Since SI was first cancelled: the energy that came in, and that which came while the canceller was not settled.
    pub came_energy: f64,
    pub unsettled_energy: f64,
}

impl Default for SicTally {
    fn default() -> Self {
        let (before, after, notch) = Default::default();
        Self { before, after, removed: Spectrum::new(BINS), notch, blocks: 0, came_energy: 0.0, unsettled_energy: 0.0 }
    }
}

impl SicTally {
    /// `came` are the moments of `received`.
    pub fn add_cancelled(&mut self, came: &Moments, received: &[Complex32], residual: &[Complex32]) {
        self.before.merge(came);
        let left = Moments::of(residual, f32::INFINITY);
        self.after.merge(&left);
        if received.len() < BINS || came.not_finite > 0 {
            return;
        }
        self.notch.add(came.mean, left.mean, came.count);
        if self.blocks.is_multiple_of(BLOCKS_FOR_FRAME) {
            let removed = Vec::from_iter(received.iter().zip(residual).take(BINS).map(|(came, left)| came - left));
            self.removed.add(&removed, Complex32::new(self.before.mean.re as f32, self.before.mean.im as f32));
        }
        self.blocks += 1;
    }

    pub fn is_seldom_settled(&self) -> bool {
        self.unsettled_energy > MOST_UNSETTLED * self.came_energy
    }

    /// Whether a receiver's DC tracking adds to the residual.
    pub fn has_notch(&self) -> bool {
        self.notch.matters(self.after.ac_power())
    }

    /// The mean power that was taken out. A PU is in both terms, and does not count.
    pub fn cancelled(&self) -> f64 {
        (self.before.ac_power() - self.after.ac_power()).max(0.0)
    }

    /// The part of that between two frequencies, which are shares of the sample rate.
    pub fn cancelled_in(&self, [lower, upper]: [f64; 2]) -> f64 {
        let density = self.removed.density();
        let overlap = |bin: usize| {
            let [start, end] = [lower, upper].map(|edge| ((edge + 0.5) * BINS as f64 - bin as f64).clamp(-0.5, 0.5));
            end - start
        };
        let inside: f64 = (0..=BINS).map(|bin| overlap(bin) * density[bin % BINS]).sum();
        let share = inside / density.iter().sum::<f64>();
        self.cancelled() * if share.is_finite() { share } else { upper - lower }
    }
}
