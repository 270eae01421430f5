//! Sorts samples into stretches, by their labels and by the bursts in them.

use super::intake::ReadBlock;
use super::labels::Labels;
use super::stream::{Extent, Position, State};
use fdsense_dsp::{BLOCK, Block, Complex32, Complex64, Moments};
use fdsense_support::Result;
use std::collections::VecDeque;
use std::fmt::Debug;

/// Bursts and the floor are judged on blocks of this many samples.
pub const NOISE_BLOCK: usize = 256;
/// Blocks left out on each side of a burst, for its ramps.
const MARGIN: usize = 2;
/// A block this short, before a gap, says too little to be judged.
const SHORTEST_JUDGED: usize = NOISE_BLOCK / 4;

/// What tells a burst from the noise.
#[derive(Clone, Copy, Debug)]
pub struct BurstGate {
    pub dc: Complex64,
    pub power: f64,
}

impl BurstGate {
    /// Whether a block could be noise: below the gate, and not digital silence.
    pub fn passes(&self, block: &Moments) -> bool {
        block.ac_power() > 0.0 && block.power_about(self.dc) <= self.power
    }
}

/// A block that has been read.
#[derive(Clone, Copy, Default)]
struct Filled {
    slot: usize,
    extent: Extent,
    is_burst: bool,
    /// It starts and ends with NaN, as where a canceller is not ready.
    is_void: bool,
}

pub(super) struct Classifier {
    /// The idle samples that the gate has left out.
    pub left_out: u64,
    /// Whether the stretch is among those.
    pub is_left_out: bool,
    /// Of the next sample.
    pub place: Position,
    gate: Option<BurstGate>,
    blocks: [Box<Block>; MARGIN + 1],
    next_slot: usize,
    /// Read ahead, to see a burst coming.
    ahead: VecDeque<Filled>,
    current: Filled,
    is_near_burst: bool,
    margin_left: usize,
    /// Where the stretch starts in the current block.
    start: usize,
    has_begun: bool,
}

impl Classifier {
    pub fn new(gate: Option<BurstGate>, stride: f64) -> Self {
        Self {
            left_out: 0,
            is_left_out: false,
            place: Position { stride, ..Position::default() },
            gate,
            blocks: std::array::from_fn(|_| Block::boxed()),
            next_slot: 0,
            ahead: VecDeque::new(),
            current: Filled::default(),
            is_near_burst: false,
            margin_left: 0,
            start: 0,
            has_begun: false,
        }
    }

    /// What is left of the stretch.
    #[inline]
    pub fn samples(&mut self) -> &mut [Complex32] {
        &mut self.blocks[self.current.slot].0[self.start + self.place.offset..self.start + self.place.stretch.count]
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> &mut [Complex32] {
        let first = self.start + self.place.offset;
        self.place.offset += count;
        self.place.continues = true;
        &mut self.blocks[self.current.slot].0[first..first + count]
    }

    /// Moves on to the next stretch. Returns false at the end.
    pub fn advance(
        &mut self,
        labels: &Labels,
        read: impl FnMut(&mut [Complex32]) -> Result<Option<ReadBlock>>,
    ) -> Result<bool> {
        let mut start = self.start + self.place.stretch.count;
        if start == self.current.extent.count {
            if !self.next_block(read)? {
                return Ok(false);
            }
            start = 0;
        }
        let block = self.current.extent;
        let before = self.place;
        let index = block.index + (start as f64 * before.stride) as u64;
        let (mut state, until) = labels.state_at(index);
        let in_block = block.count - start;
        let in_state = (until - index) as f64 / before.stride;
        let count = if in_state < in_block as f64 { in_state.ceil() as usize } else { in_block };
        if self.current.is_void {
            state = State::Unused;
        }
        self.is_left_out = self.is_near_burst && state == State::Idle;
        if self.is_left_out {
            state = State::Unused;
            self.left_out += count as u64;
        }
        self.start = start;
        self.place = Position {
            stretch: Extent { count, index, ..block },
            offset: 0,
            state,
            continues: self.has_begun && state == before.state && block.gaps == before.stretch.gaps,
            stride: before.stride,
        };
        self.has_begun = true;
        Ok(true)
    }

    fn next_block(&mut self, mut read: impl FnMut(&mut [Complex32]) -> Result<Option<ReadBlock>>) -> Result<bool> {
        let look_ahead = if self.gate.is_some() { MARGIN } else { 0 };
        let length = if self.gate.is_some() { NOISE_BLOCK } else { BLOCK };
        while self.ahead.len() <= look_ahead {
            let slot = self.next_slot;
            let block = &mut self.blocks[slot].0[..length];
            let Some(ReadBlock { extent, moments }) = read(block)? else { break };
            let is_void = block[0].re.is_nan() && block[extent.count - 1].re.is_nan();
            let judge = self.gate.filter(|_| extent.count >= SHORTEST_JUDGED && !is_void);
            let of_block = || moments.unwrap_or_else(|| Moments::of(&block[..extent.count], f32::INFINITY));
            let is_burst = judge.is_some_and(|gate| !gate.passes(&of_block()));
            self.ahead.push_back(Filled { slot, extent, is_burst, is_void });
            self.next_slot = if slot == look_ahead { 0 } else { slot + 1 };
        }
        self.is_near_burst = self.margin_left > 0 || self.ahead.iter().any(|block| block.is_burst);
        let Some(block) = self.ahead.pop_front() else { return Ok(false) };
        self.margin_left = if block.is_burst { MARGIN } else { self.margin_left.saturating_sub(1) };
        self.current = block;
        Ok(true)
    }
}
