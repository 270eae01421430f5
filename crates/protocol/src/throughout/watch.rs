//! The CUSUM over a data phase, and the floor that it follows.

use fdsense_dsp::detect::{Cusum, LogRatio};
use fdsense_model::timeline::LOUDEST_IN_FLOOR;
use std::fmt::Debug;

/// The floor is a mean of all that was heard, which fades in this time. Nothing says which blocks were idle.
const FLOOR_SECONDS: f64 = 0.1;
/// The floor holds still this long, so that a PU does not raise it while the CUSUM is still adding that PU up.
const HELD_SECONDS: f64 = 0.02;
/// After any silence, the floor still keeps this share of its weight.
const LEAST_KEPT: f64 = 0.1;

#[derive(Clone, Debug)]
pub(super) struct Watch {
    /// The PU over the floor.
    snr: f64,
    /// In a block.
    independent_samples: f64,
    block_seconds: f64,
    /// Of the idle channel, over a long time.
    usual_floor: f64,
    floor: f64,
    /// In blocks.
    weight: f64,
    updated: f64,
}

impl Watch {
    pub fn new(primary: f64, usual_floor: f64, independent_samples: f64, block_seconds: f64) -> Self {
        let snr = primary / usual_floor;
        Self { snr, independent_samples, block_seconds, usual_floor, floor: usual_floor, weight: 0.0, updated: 0.0 }
    }

    /// Forgets the floor, and takes that of these blocks, which start at `start`, unless they hold a burst.
    pub fn prime(&mut self, start: f64, powers: &[f32]) {
        self.weight = 0.0;
        self.floor = self.usual_floor;
        self.follow(start, powers);
        if self.floor > 1.5 * self.usual_floor {
            self.floor = self.usual_floor;
        }
    }

    fn follow(&mut self, start: f64, powers: &[f32]) {
        let count = powers.len() as f64;
        let now = start + count * self.block_seconds;
        let kept = self.weight * libm::exp((self.updated - now).min(0.0) / FLOOR_SECONDS).max(LEAST_KEPT);
        let sum: f64 = powers.iter().map(|&power| f64::from(power).min(LOUDEST_IN_FLOOR * self.floor)).sum();
        self.weight = kept + count;
        self.floor = ((kept * self.floor + sum) / self.weight).max(1e-30);
        self.updated = now;
    }

    /// The block of a phase at which the sum first passes `threshold`. The floor takes the blocks up to there.
    pub fn alarm(&mut self, start: f64, powers: &[f32], threshold: f64) -> Option<usize> {
        let held = ((HELD_SECONDS / self.block_seconds) as usize).max(1);
        let mut cusum = Cusum::default();
        for (index, blocks) in powers.chunks(held).enumerate() {
            let ratio = LogRatio::new(self.floor, self.snr, self.independent_samples);
            let alarm = blocks.iter().position(|&power| cusum.add(ratio.of(power, 1)) > threshold);
            let heard = alarm.map_or(blocks, |last| &blocks[..=last]);
            self.follow(start + (index * held) as f64 * self.block_seconds, heard);
            if let Some(block) = alarm {
                return Some(index * held + block);
            }
        }
        None
    }
}
