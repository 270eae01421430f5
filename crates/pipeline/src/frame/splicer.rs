//! Joins the idle head of an arrival window to its busy tail, as samples. Whichever comes first waits for the other.

use super::schedule::Part;
use super::trial::PerRole;
use crate::detect::AnyDetector;
use fdsense_dsp::{BLOCK, Complex32};
use fdsense_support::{Result, Spool};
use std::collections::VecDeque;

/// A tail whose blocks are in the spool.
#[derive(Default)]
struct Tail {
    /// Those of discarded tails, which come first.
    spoilt_blocks: u64,
    blocks: u64,
    position: u64,
}

/// A detector that has taken both parts, and where the tail lay.
pub(super) struct Joined {
    pub detector: AnyDetector,
    pub position: u64,
}

/// The parts of one role. Heads and tails come in the same order of trials.
#[derive(Default)]
struct Queue {
    /// Each is a detector that has taken the head.
    heads: VecDeque<AnyDetector>,
    tails: VecDeque<Tail>,
    open_tail: Tail,
    /// Set where the open tail's head is already there: a copy of it, which takes the tail with no spool between.
    joining: Option<AnyDetector>,
    /// Each block's length, then its samples.
    spool: Spool,
}

#[derive(Default)]
pub(super) struct Splicer {
    queues: PerRole<Queue>,
    block: Vec<Complex32>,
}

impl Splicer {
    /// Takes the next block of a tail.
    pub fn keep(&mut self, part: &Part, block: &[Complex32]) -> Result<()> {
        let queue = &mut self.queues[part.trial.role];
        let is_spool_empty = queue.tails.is_empty() && queue.open_tail.spoilt_blocks + queue.open_tail.blocks == 0;
        if is_spool_empty && queue.joining.is_none() {
            queue.joining = queue.heads.front().cloned();
        }
        if let Some(detector) = &mut queue.joining {
            detector.take(block);
            return Ok(());
        }
        queue.open_tail.blocks += 1;
        queue.spool.push(&(block.len() as u32).to_ne_bytes())?;
        queue.spool.push(bytemuck::cast_slice(block))
    }

    pub fn forget_tail(&mut self, part: &Part) {
        let queue = &mut self.queues[part.trial.role];
        queue.joining = None;
        queue.open_tail.spoilt_blocks += queue.open_tail.blocks;
        queue.open_tail.blocks = 0;
    }

    pub fn add_head(&mut self, part: &Part, detector: AnyDetector) -> Result<Option<Joined>> {
        self.queues[part.trial.role].heads.push_back(detector);
        self.join(part)
    }

    pub fn add_tail(&mut self, part: &Part, position: u64) -> Result<Option<Joined>> {
        let queue = &mut self.queues[part.trial.role];
        if let Some(detector) = queue.joining.take() {
            queue.heads.pop_front();
            return Ok(Some(Joined { detector, position }));
        }
        let tail = Tail { position, ..std::mem::take(&mut queue.open_tail) };
        queue.tails.push_back(tail);
        self.join(part)
    }

    fn join(&mut self, part: &Part) -> Result<Option<Joined>> {
        let queue = &mut self.queues[part.trial.role];
        if queue.heads.is_empty() || queue.tails.is_empty() {
            return Ok(None);
        }
        let Some((mut detector, tail)) = queue.heads.pop_front().zip(queue.tails.pop_front()) else { return Ok(None) };
        self.block.resize(BLOCK, Complex32::ZERO);
        for number in 0..tail.spoilt_blocks + tail.blocks {
            let mut length = [0; 4];
            queue.spool.pop(&mut length)?;
            let block = &mut self.block[..u32::from_ne_bytes(length) as usize];
            queue.spool.pop(bytemuck::cast_slice_mut(block))?;
            if number >= tail.spoilt_blocks {
                detector.take(block);
            }
        }
        Ok(Some(Joined { detector, position: tail.position }))
    }
}
