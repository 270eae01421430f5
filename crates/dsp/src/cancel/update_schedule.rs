//! Chooses the blocks that update the weights. An update costs far more than filtering, and a static channel needs few.

use super::basis::LONGEST_BLOCK;

/// The weights converge quickly at first, so the first blocks are short.
pub(super) const SHORT_BLOCK: usize = 2048;
const SHORT_BLOCKS_UNTIL: usize = 16_384;
/// Every block updates the weights until this many samples have been used for training.
pub(super) const TRAINING: usize = 131_072;
/// The most blocks between two updates.
const LONGEST_INTERVAL: u32 = 63;
const LONGEST_INTERVAL_OF_LARGE_FIT: u32 = 511;
/// A large filter may on average update in one block out of this many, so that it keeps up with a radio.
const BLOCKS_FOR_LARGE_FIT: f64 = 6.0;
const LARGEST_BUDGET: f64 = 32.0;
/// A filter with more weights than this is large.
const LARGE_FIT: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct UpdateSchedule {
    trained_samples: usize,
    /// The number of blocks between updates, and the number until the next one.
    interval: u32,
    until_update: u32,
    longest_interval: u32,
    /// A token bucket: an update costs 1, and each block adds `budget_per_block`.
    budget: f64,
    budget_per_block: f64,
}

impl UpdateSchedule {
    pub fn new(weights: usize) -> Self {
        let budget_per_block = if weights > LARGE_FIT { BLOCKS_FOR_LARGE_FIT.recip() } else { 1.0 };
        let longest_interval = if weights > LARGE_FIT { LONGEST_INTERVAL_OF_LARGE_FIT } else { LONGEST_INTERVAL };
        Self {
            trained_samples: 0,
            interval: 0,
            until_update: 0,
            longest_interval,
            budget: LARGEST_BUDGET,
            budget_per_block,
        }
    }

    pub fn is_due(&self) -> bool {
        self.until_update == 0 && self.budget >= 1.0
    }

    pub fn block_length(&self) -> usize {
        if self.trained_samples < SHORT_BLOCKS_UNTIL && self.is_due() { SHORT_BLOCK } else { LONGEST_BLOCK }
    }

    pub fn note_fit(&mut self, length: usize, is_steady: bool) {
        self.trained_samples += length;
        self.budget += self.budget_per_block - 1.0;
        self.interval = if is_steady && self.trained_samples >= TRAINING {
            (4 * self.interval + 3).min(self.longest_interval)
        } else {
            self.interval / 4
        };
        self.until_update = self.interval;
    }

    /// Trains from the start again, because the channel has changed.
    pub fn start_again(&mut self) {
        self.trained_samples = 0;
        self.reset_interval();
    }

    pub fn note_skipped_block(&mut self) {
        self.until_update = self.until_update.saturating_sub(1);
        self.budget = (self.budget + self.budget_per_block).min(LARGEST_BUDGET);
    }

    /// Whether to test this block for a change of the channel. In a long interval, only every second block is tested.
    pub fn is_check_due(&self) -> bool {
        self.interval < LONGEST_INTERVAL || self.until_update.is_multiple_of(2)
    }

    pub fn reset_interval(&mut self) {
        self.interval = 0;
        self.until_update = 0;
    }

    /// Makes the next block update the weights, whatever the budget.
    pub fn force_update(&mut self) {
        self.until_update = 0;
        self.budget = self.budget.max(1.0);
    }
}
