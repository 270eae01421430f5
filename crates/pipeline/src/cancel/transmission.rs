//! What a radio's SU sends, as a function of time, so that a canceller can make it again.

use super::reference::SicReference;
use crate::random::{RandomStream, sent_block_number};
use fdsense_dsp::{BLOCK, Complex32, Gaussian};
use fdsense_support::Result;
use serde::{Deserialize, Serialize};

/// The canceller gets the sent signal this many samples before its strongest path arrives.
pub const REFERENCE_LEAD: i64 = 32;

/// Recordings store this.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Transmission {
    pub seed: u64,
    pub program: u64,
    /// In units of full scale.
    pub power: f64,
    /// Where its sample 0 lies on the stream's clock, a little before the SI that it causes.
    pub start: i64,
    /// Whether the live canceller checked its fit after each gap. A replay does as it did.
    #[serde(default)]
    pub rechecks_after_gaps: bool,
}

impl SicReference for Transmission {
    fn fill(&mut self, clock: i64, out: &mut [Complex32]) -> Result<usize> {
        let first = clock - self.start.clamp(i64::MIN / 4, i64::MAX / 4);
        let amplitude = self.power.max(0.0).sqrt() as f32;
        fill_in_blocks(first, out, |index, block| {
            sent_block(RandomStream::SentSecondary, self.seed, self.program, index).fill(block, amplitude);
        });
        Ok(out.len())
    }

    fn longest_lead(&self) -> usize {
        2 * REFERENCE_LEAD as usize
    }

    fn rechecks_after_gaps(&self) -> bool {
        self.rechecks_after_gaps
    }
}

/// The random stream of block `index` of a sent `signal`.
pub fn sent_block(signal: RandomStream, seed: u64, program: u64, index: u64) -> Gaussian {
    Gaussian::new(signal.key(seed, sent_block_number(program, index)))
}

/// Writes the samples from `first` on, of a signal that `fill_block` makes a whole block at a time. Before 0 it is zero.
pub fn fill_in_blocks(first: i64, out: &mut [Complex32], fill_block: impl Fn(u64, &mut [Complex32])) {
    let (before, mut out) = out.split_at_mut(((-first).max(0) as usize).min(out.len()));
    before.fill(Complex32::ZERO);
    let mut at = first.max(0) as u64;
    while !out.is_empty() {
        let index = at / BLOCK as u64;
        let offset = at as usize % BLOCK;
        let (part, rest) = out.split_at_mut((BLOCK - offset).min(out.len()));
        if part.len() == BLOCK {
            fill_block(index, part);
        } else {
            let mut block = [Complex32::ZERO; BLOCK];
            fill_block(index, &mut block);
            part.copy_from_slice(&block[offset..][..part.len()]);
        }
        at += part.len() as u64;
        out = rest;
    }
}
