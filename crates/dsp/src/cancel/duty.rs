//! Which blocks are learnt from. A fit costs far more than cancelling does, and a steady channel needs few.

use super::terms::LONGEST_BLOCK;

/// At first the fit improves quickly, so blocks are short.
pub(super) const SHORT_BLOCK: usize = 2048;
const SHORT_BLOCKS_UNTIL: usize = 16_384;
/// Every block is learnt from until this many samples have been.
pub(super) const TRAINING: usize = 131_072;
const LONGEST_REST: u32 = 63;
const LONGEST_REST_OF_LARGE_FIT: u32 = 511;
/// A large fit may take one block in this many, over time, so that it keeps up with a radio.
const BLOCKS_FOR_LARGE_FIT: f64 = 6.0;
const MOST_SAVED_FITS: f64 = 32.0;
const LARGE_FIT: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Duty {
    learnt: usize,
    /// The blocks between fits, and how many of them are still to come.
    rest: u32,
    resting: u32,
    longest_rest: u32,
    saved_fits: f64,
    earned_in_block: f64,
}

impl Duty {
    pub fn new(weights: usize) -> Self {
        let earned_in_block = if weights > LARGE_FIT { BLOCKS_FOR_LARGE_FIT.recip() } else { 1.0 };
        let longest_rest = if weights > LARGE_FIT { LONGEST_REST_OF_LARGE_FIT } else { LONGEST_REST };
        Self { learnt: 0, rest: 0, resting: 0, longest_rest, saved_fits: MOST_SAVED_FITS, earned_in_block }
    }

    pub fn is_due(&self) -> bool {
        self.resting == 0 && self.saved_fits >= 1.0
    }

    pub fn block_length(&self) -> usize {
        if self.learnt < SHORT_BLOCKS_UNTIL && self.is_due() { SHORT_BLOCK } else { LONGEST_BLOCK }
    }

    pub fn note_fit(&mut self, length: usize, is_steady: bool) {
        self.learnt += length;
        self.saved_fits += self.earned_in_block - 1.0;
        self.rest = if is_steady && self.learnt >= TRAINING {
            (4 * self.rest + 3).min(self.longest_rest)
        } else {
            self.rest / 4
        };
        self.resting = self.rest;
    }

    /// The channel is another, and is learnt as the first was.
    pub fn start_again(&mut self) {
        self.learnt = 0;
        self.wake();
    }

    pub fn note_rest(&mut self) {
        self.resting = self.resting.saturating_sub(1);
        self.saved_fits = (self.saved_fits + self.earned_in_block).min(MOST_SAVED_FITS);
    }

    /// In a long rest every second block is checked for a change.
    pub fn is_check_due(&self) -> bool {
        self.rest < LONGEST_REST || self.resting.is_multiple_of(2)
    }

    pub fn wake(&mut self) {
        self.rest = 0;
        self.resting = 0;
    }

    /// The next block is learnt from, whatever that costs.
    pub fn insist(&mut self) {
        self.resting = 0;
        self.saved_fits = self.saved_fits.max(1.0);
    }
}
