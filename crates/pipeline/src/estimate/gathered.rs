//! Reads a stream for its noise estimate, and keeps a sample of it in fixed memory.

use super::stale::{LONGEST_IN_BLOCKS, stale_blocks};
use crate::source::{NOISE_BLOCK, Pass, Position, ReceivedStream, State};
use fdsense_dsp::{Complex32, Moments};
use fdsense_model::Subsample;
use fdsense_support::Result;

/// An even sample of at most this many blocks stands for a stream of any length.
const MOST_BLOCKS: usize = 8192;
/// The samples themselves are kept of at most so many.
const MOST_FRAMES: usize = 2048;
/// 2⁶⁴ over the golden ratio. Its multiples choose the frames, so that no periodic signal can keep step with them.
const GOLDEN_STEP: u64 = 0x9E37_79B9_7F4A_7C15;
/// The period of pulses is sought in so many first samples.
const OPENING: usize = 1 << 17;

/// How many samples an estimate reads before it stops.
#[derive(Clone, Copy, PartialEq)]
pub struct SampleBudget {
    pub idle: u64,
    pub busy: u64,
}

impl SampleBudget {
    pub fn idle(idle: u64) -> Self {
        Self { idle, busy: 0 }
    }
}

/// Something of a block, with the front end's index of about where it ends.
#[derive(Clone)]
pub(super) struct Placed<T> {
    pub end: u64,
    pub item: T,
}

pub(super) struct Gathered {
    pub idle: Moments,
    pub busy: Moments,
    pub opening: Vec<Complex32>,
    pub has_ended: bool,
    /// The powers of the first blocks.
    first: Vec<Placed<f64>>,
    blocks: Subsample<Placed<Moments>>,
    stale_blocks: usize,
    /// Each with its rank. A block is kept if its rank is at most `highest_rank`.
    frames: Vec<(u64, Placed<Vec<Complex32>>)>,
    highest_rank: u64,
    /// Idle samples that do not fill a block yet.
    partial: Vec<Complex32>,
}

impl Gathered {
    /// If the `pass` has a gate, the idle samples between its bursts are joined into blocks.
    pub fn from(stream: &mut ReceivedStream<'_>, wanted: SampleBudget, pass: Pass) -> Result<Self> {
        let mut gathered = Self {
            idle: Moments::default(),
            busy: Moments::default(),
            opening: Vec::new(),
            has_ended: false,
            first: Vec::new(),
            blocks: Subsample::new(MOST_BLOCKS),
            stale_blocks: 0,
            frames: Vec::new(),
            highest_rank: u64::MAX,
            partial: Vec::new(),
        };
        stream.begin_pass(pass)?;
        let (mut segment, mut in_bursts) = (0, 0);
        while let Some((position, samples)) = stream.next_stretch()? {
            let follows_on = std::mem::replace(&mut segment, position.stretch.segment()) == segment;
            if pass.gate.is_none() && !(follows_on && position.state == State::Idle) {
                gathered.partial.clear();
            }
            match position.state {
                State::Idle => gathered.add_idle(samples, &position),
                State::Busy => gathered.busy.add(samples, f32::INFINITY),
                State::Burst => in_bursts += samples.len() as u64,
                State::Unused => {}
            }
            if gathered.idle.count + in_bursts >= wanted.idle && gathered.busy.count >= wanted.busy {
                return Ok(gathered);
            }
        }
        gathered.has_ended = stream.has_truly_ended();
        Ok(gathered)
    }

    fn add_idle(&mut self, samples: &[Complex32], position: &Position) {
        self.idle.add(samples, f32::INFINITY);
        self.opening.extend(samples.iter().take(OPENING - self.opening.len()));
        let carried = self.partial.len();
        let mut joined = std::mem::take(&mut self.partial);
        if carried > 0 {
            joined.extend_from_slice(samples);
        }
        let (blocks, rest) = if carried > 0 { &joined } else { samples }.as_chunks::<NOISE_BLOCK>();
        for (number, block) in blocks.iter().enumerate() {
            let end = position.index((number + 1) * NOISE_BLOCK - carried);
            if self.first.len() <= LONGEST_IN_BLOCKS + 1 {
                self.first.push(Placed { end, item: Moments::of(block, f32::INFINITY).ac_power() });
            }
            self.offer_frame(end, block);
            self.blocks.offer(|| Placed { end, item: Moments::of(block, f32::INFINITY) });
        }
        self.partial.extend_from_slice(rest);
    }

    fn offer_frame(&mut self, end: u64, block: &[Complex32]) {
        let rank = self.blocks.offered().wrapping_mul(GOLDEN_STEP);
        if rank <= self.highest_rank {
            self.frames.push((rank, Placed { end, item: block.to_vec() }));
        }
        if self.frames.len() > MOST_FRAMES {
            self.highest_rank /= 2;
            self.frames.retain(|(rank, _)| *rank <= self.highest_rank);
        }
    }

    /// An even sample of the idle blocks.
    pub fn blocks(&self) -> &[Placed<Moments>] {
        &self.blocks.items[self.stale_blocks..]
    }

    /// The samples of some of them.
    pub fn frames(&self) -> impl Iterator<Item = &Placed<Vec<Complex32>>> {
        self.frames.iter().map(|(_, frame)| frame)
    }

    /// Whether it read to the end, and kept every idle block.
    pub fn is_exhaustive(&self) -> bool {
        self.has_ended && self.blocks.offered() == self.blocks.items.len() as u64
    }

    /// Leaves a stale start out of the blocks and frames. Returns where it ends, or 0.
    pub fn drop_stale_start(&mut self) -> u64 {
        // Digital silence is left out anyway.
        let first: Vec<f64> = self.first.iter().map(|block| block.item).take_while(|&power| power > 0.0).collect();
        let all: Vec<f64> = self.blocks.items.iter().map(|block| block.item.ac_power()).collect();
        let end =
            stale_blocks(&first, &all, self.blocks.offered()).checked_sub(1).map_or(0, |last| self.first[last].end);
        self.stale_blocks = self.blocks.items.partition_point(|block| block.end <= end);
        self.frames.retain(|(_, frame)| frame.end > end);
        end
    }
}
