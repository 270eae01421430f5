//! Splices the idle head of an H1 window to its busy tail, as samples. Whichever comes first waits for the other.
//!
//! A head waits as the `Head` that has taken it, which is a copy of the detectors. A tail waits in a temporary file.

use super::framer::Window;
use super::trial::{PerRole, Role};
use fdsense_dsp::Complex32;
use fdsense_support::{Result, Spool};
use std::collections::VecDeque;

/// What a window's samples are given to, in order.
pub trait TakesSamples: Clone {
    fn take(&mut self, block: &[Complex32]);
}

/// A tail whose blocks are in the spool.
#[derive(Default)]
struct SpooledTail {
    /// Those of discarded tails, which come first.
    spoilt_blocks: u64,
    blocks: u64,
}

/// The parts of one role. Heads and tails come in the same order of trials.
#[derive(Default)]
struct WaitingParts<Head> {
    heads: VecDeque<Head>,
    tails: VecDeque<(SpooledTail, Window)>,
    open_tail: SpooledTail,
    /// Set where the open tail's head is already there: a copy of it, which takes the tail with no spool between.
    joining: Option<Head>,
    /// Each block's length, then its samples.
    spool: Spool,
}

#[derive(Default)]
pub struct Splicer<Head>(PerRole<WaitingParts<Head>>);

impl<Head: TakesSamples> Splicer<Head> {
    /// Takes the next block of a tail. `is_first` gives up any tail that was left unfinished.
    pub fn take_tail(&mut self, role: Role, block: &[Complex32], is_first: bool) -> Result<()> {
        let waiting = &mut self.0[role];
        if is_first {
            waiting.open_tail.spoilt_blocks += std::mem::take(&mut waiting.open_tail.blocks);
            let is_spool_empty = waiting.tails.is_empty() && waiting.open_tail.spoilt_blocks == 0;
            waiting.joining = if is_spool_empty { waiting.heads.front().cloned() } else { None };
        }
        if let Some(head) = &mut waiting.joining {
            head.take(block);
            return Ok(());
        }
        waiting.open_tail.blocks += 1;
        waiting.spool.push(&(block.len() as u32).to_ne_bytes())?;
        waiting.spool.push(bytemuck::cast_slice(block))
    }

    /// If its tail is there, returns `head` after it has taken that too, and where the tail lay.
    pub fn finish_head(&mut self, role: Role, head: Head) -> Result<Option<(Head, Window)>> {
        self.0[role].heads.push_back(head);
        self.0[role].splice()
    }

    /// The same, for the tail that has just been taken.
    pub fn finish_tail(&mut self, tail: &Window) -> Result<Option<(Head, Window)>> {
        let waiting = &mut self.0[tail.part.trial.role];
        if let Some(head) = waiting.joining.take() {
            waiting.heads.pop_front();
            return Ok(Some((head, *tail)));
        }
        waiting.tails.push_back((std::mem::take(&mut waiting.open_tail), *tail));
        waiting.splice()
    }
}

impl<Head: TakesSamples> WaitingParts<Head> {
    fn splice(&mut self) -> Result<Option<(Head, Window)>> {
        if self.heads.is_empty() || self.tails.is_empty() {
            return Ok(None);
        }
        let Some((mut head, (tail, window))) = self.heads.pop_front().zip(self.tails.pop_front()) else {
            return Ok(None);
        };
        let mut block = Vec::new();
        for number in 0..tail.spoilt_blocks + tail.blocks {
            let mut length = [0; 4];
            self.spool.pop(&mut length)?;
            block.resize(u32::from_ne_bytes(length) as usize, Complex32::ZERO);
            self.spool.pop(bytemuck::cast_slice_mut(&mut block))?;
            if number >= tail.spoilt_blocks {
                head.take(&block);
            }
        }
        Ok(Some((head, window)))
    }
}
