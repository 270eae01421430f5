//! Sorts a stream into stretches, by its labels and by the bursts in it.

use super::labels::State;
use super::{Labels, Piece, SURVEY_BLOCK, Samples};
use fdsense_dsp::{BLOCK, Block, Complex32, Complex64, Moments};
use fdsense_support::Result;
use std::collections::VecDeque;
use std::ops::ControlFlow;

/// Blocks left out on each side of a burst, for its ramps.
const MARGIN: usize = 2;
/// A block this short, before a gap, says too little to be judged.
const SHORTEST_JUDGED: usize = SURVEY_BLOCK / 4;

/// What tells a burst from the noise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    pub dc: Complex64,
    pub power: f64,
}

impl Gate {
    /// Whether a block could be noise: below the gate, and not digital silence.
    pub fn passes(&self, block: &Moments) -> bool {
        block.ac_power() > 0.0 && block.power_about(self.dc) <= self.power
    }
}

/// Consecutive samples in one state.
pub(crate) struct Stretch<'a> {
    pub state: State,
    pub samples: &'a mut [Complex32],
    pub at: Piece,
    /// It follows the stretch before it, in the same state and with no gap.
    pub continues: bool,
    stride: f64,
}

impl Stretch<'_> {
    /// The index in the source of the sample at `offset`.
    pub fn index(&self, offset: usize) -> u64 {
        self.at.index + (offset as f64 * self.stride) as u64
    }

    /// The same, with lost samples counted.
    pub fn clock(&self, offset: usize) -> u64 {
        self.index(offset).saturating_add(self.at.lost)
    }
}

/// Gives each stretch to `take`, until that breaks or the stream ends. Returns the idle samples that `gate` left out.
pub(crate) fn for_each(
    source: &mut dyn Samples,
    labels: &Labels,
    gate: Option<Gate>,
    mut take: impl FnMut(Stretch<'_>) -> ControlFlow<()>,
) -> Result<u64> {
    let (look_ahead, length) = if gate.is_some() { (MARGIN, SURVEY_BLOCK) } else { (0, BLOCK) };
    let (mut blocks, stride) = ([(); MARGIN + 1].map(|()| Block::boxed()), source.stride());
    let mut queue: VecDeque<(usize, Piece, bool)> = VecDeque::new();
    let (mut slot, mut margin_left, mut left_out, mut before) = (0, 0usize, 0, None);
    loop {
        while queue.len() <= look_ahead {
            let Some(piece) = source.next(&mut blocks[slot].0[..length])? else { break };
            let moments = || Moments::of(&blocks[slot].0[..piece.count], f32::INFINITY);
            let burst = piece.count >= SHORTEST_JUDGED && gate.is_some_and(|gate| !gate.passes(&moments()));
            queue.push_back((slot, piece, burst));
            slot = (slot + 1) % (look_ahead + 1);
        }
        let near_burst = margin_left > 0 || queue.iter().any(|(_, _, burst)| *burst);
        let Some((block, piece, burst)) = queue.pop_front() else { return Ok(left_out) };
        margin_left = if burst { MARGIN } else { margin_left.saturating_sub(1) };

        let mut done = 0;
        while done < piece.count {
            let index = piece.index + (done as f64 * stride) as u64;
            let (mut state, until) = labels.state_at(index);
            let count = ((until - index) as f64 / stride).ceil().min((piece.count - done) as f64) as usize;
            if near_burst && state == State::Idle {
                state = State::Unused;
                left_out += count as u64;
            }
            let continues = before.replace((state, piece.gaps)) == Some((state, piece.gaps));
            let samples = &mut blocks[block].0[done..done + count];
            if take(Stretch { state, samples, at: Piece { count, index, ..piece }, continues, stride }).is_break() {
                return Ok(left_out);
            }
            done += count;
        }
    }
}
