//! The one noise estimate of real samples: their DC, their H0 power and spectrum, and what counts as a burst.

use super::bursts::find_gate;
use super::causes::Evidence;
use super::stale::{LONGEST_IN_BLOCKS, stale_blocks};
use crate::setup::Cause;
use crate::source::{BurstGate, NOISE_BLOCK, Normalisation, Pass, Position, ReceivedStream, State};
use fdsense_dsp::{Complex32, Moments, Spectrum};
use fdsense_model::{PowerHistory, RunningStatistics, Subsample};
use fdsense_support::{Doubt, Error, Result, bad_input};

/// An even sample of at most this many blocks stands for a stream of any length.
const MOST_BLOCKS: usize = 8192;
const MOST_SPECTRUM_BLOCKS: usize = 1024;
/// The period of pulses is sought in so many first samples.
const OPENING: usize = 1 << 17;
/// One huge pulse must not outweigh a train of small ones.
const HIGHEST_IN_ENVELOPE: f32 = 30.0;
const FEWEST_BLOCKS: usize = 4;
const SLICES: usize = 16;

pub struct NoiseEstimate {
    /// The idle samples.
    pub idle: Moments,
    /// The samples that are labelled busy.
    pub busy: Moments,
    /// Set when the idle stretches are found from the samples.
    pub gate: Option<BurstGate>,
    /// The share of the unlabelled blocks that are idle.
    pub idle_share: f64,
    /// Of idle blocks of [`NOISE_BLOCK`] samples.
    pub block_powers: RunningStatistics,
    pub history: PowerHistory,
    pub spectrum: Spectrum,
    /// Whether it read to the end, and kept every idle block.
    pub is_exhaustive: bool,
    /// The power that a canceller took out before, where there is one.
    pub cancelled: Option<f64>,
    /// The ways in which the idle samples are not white and Gaussian.
    pub causes: Vec<Cause>,
}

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

/// Why a stream has no noise floor to find.
pub struct NoNoiseFloor {
    pub doubt: Doubt,
    pub error: Error,
}

/// Something of a block, with the front end's index of about where it ends.
#[derive(Clone)]
struct Placed<T> {
    end: u64,
    item: T,
}

/// What has been read so far.
struct Gathered {
    idle: Moments,
    busy: Moments,
    /// The powers of the first blocks.
    first: Vec<Placed<f64>>,
    blocks: Subsample<Placed<Moments>>,
    frames: Subsample<Placed<Vec<Complex32>>>,
    opening: Vec<Complex32>,
    /// Idle samples that do not fill a block yet.
    partial: Vec<Complex32>,
    has_ended: bool,
}

impl Gathered {
    fn from(stream: &mut ReceivedStream<'_>, wanted: SampleBudget, is_last: bool) -> Result<Self> {
        let mut gathered = Self {
            idle: Moments::default(),
            busy: Moments::default(),
            first: Vec::new(),
            blocks: Subsample::new(MOST_BLOCKS),
            frames: Subsample::new(MOST_SPECTRUM_BLOCKS),
            opening: Vec::new(),
            partial: Vec::new(),
            has_ended: false,
        };
        stream.labels.stale_start = 0;
        stream.begin_pass(Pass { is_last, ..Pass::default() })?;
        let mut segment = 0;
        while let Some((position, samples)) = stream.next_stretch()? {
            if std::mem::replace(&mut segment, position.stretch.segment()) != segment || position.state != State::Idle {
                gathered.partial.clear();
            }
            match position.state {
                State::Idle => gathered.add_idle(samples, &position),
                State::Busy => gathered.busy.add(samples, f32::INFINITY),
                State::Burst | State::Unused => {}
            }
            if gathered.idle.count >= wanted.idle && gathered.busy.count >= wanted.busy {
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
            self.blocks.offer(|| Placed { end, item: Moments::of(block, f32::INFINITY) });
            self.frames.offer(|| Placed { end, item: block.to_vec() });
        }
        self.partial.extend_from_slice(rest);
    }

    /// Where a stale start ends, or 0.
    fn end_of_stale_start(&self) -> u64 {
        // Digital silence is left out anyway.
        let first: Vec<f64> = self.first.iter().map(|block| block.item).take_while(|&power| power > 0.0).collect();
        let all: Vec<f64> = self.blocks.items.iter().map(|block| block.item.ac_power()).collect();
        stale_blocks(&first, &all, self.blocks.offered()).checked_sub(1).map_or(0, |last| self.first[last].end)
    }
}

impl NoiseEstimate {
    /// Fails on samples that cannot be used, and where there is no noise floor to find.
    pub fn of(stream: &mut ReceivedStream<'_>, wanted: SampleBudget) -> Result<Self> {
        let estimate = Self::attempt(stream, wanted, false)?;
        stream.require_usable()?;
        estimate.map_err(|no_floor| no_floor.error)
    }

    /// Fails only if the stream does. In its `last_pass`, a pipe is read past its lead.
    pub fn attempt(
        stream: &mut ReceivedStream<'_>,
        wanted: SampleBudget,
        last_pass: bool,
    ) -> Result<std::result::Result<Self, NoNoiseFloor>> {
        let gathered = Gathered::from(stream, wanted, last_pass)?;
        let stale_start = if stream.labels.finds_idle() { gathered.end_of_stale_start() } else { 0 };
        stream.labels.stale_start = stale_start;
        let Gathered { mut idle, busy, blocks, frames, opening, has_ended, .. } = gathered;
        let is_exhaustive = has_ended && blocks.offered() == blocks.items.len() as u64;
        let fresh = blocks.items.into_iter().filter(|block| block.end > stale_start);
        let blocks = Vec::from_iter(fresh.map(|block| block.item));
        if blocks.len() < FEWEST_BLOCKS {
            let error = stream.stop().check().err().unwrap_or_else(too_short);
            return Ok(Err(NoNoiseFloor { doubt: Doubt::TooShort, error }));
        }
        if let Err(error) = require_noise(&blocks) {
            return Ok(Err(NoNoiseFloor { doubt: Doubt::ZeroFloor, error }));
        }

        let gate = stream.labels.finds_idle().then(|| find_gate(&blocks));
        let is_idle = |block: &Moments| gate.is_none_or(|gate| gate.passes(block));
        let idle_blocks = || blocks.iter().filter(|block| is_idle(block));
        if gate.is_some() {
            idle = Moments::default();
            for block in idle_blocks() {
                idle.merge(block);
            }
        }
        let mut evidence = Evidence::default();
        evidence.powers.extend(idle_blocks().map(|block| block.power_about(idle.mean)));
        let block_powers = RunningStatistics::of(evidence.powers.iter().copied());
        let mut history = PowerHistory::new(SLICES);
        evidence.powers.iter().for_each(|&power| history.push(Some(power)));

        let (dc, power) = (dc_of(&idle), idle.ac_power() as f32);
        for block in opening.chunks(NOISE_BLOCK) {
            let is_idle = is_idle(&Moments::of(block, f32::INFINITY));
            let over_mean = |sample: &Complex32| ((sample - dc).norm_sqr() / power).min(HIGHEST_IN_ENVELOPE) - 1.0;
            evidence.envelope.extend(block.iter().map(|sample| if is_idle { over_mean(sample) } else { 0.0 }));
        }
        let mut spectrum = Spectrum::new(NOISE_BLOCK);
        for frame in frames.items.iter().filter(|frame| frame.end > stale_start) {
            if is_idle(&Moments::of(&frame.item, f32::INFINITY)) {
                spectrum.add(&frame.item, dc);
                evidence.add_block(&frame.item, dc);
            }
        }
        let idle_share = block_powers.count as f64 / blocks.len() as f64;
        let (cancelled, causes) = (stream.cancelled_power(), evidence.causes(&spectrum));
        Ok(Ok(Self { idle, busy, gate, idle_share, block_powers, history, spectrum, is_exhaustive, cancelled, causes }))
    }

    /// A pass that marks the bursts, removes DC, and brings this power to 1.
    pub fn pass(&self, noise: f64) -> Pass {
        Pass { gate: self.gate, normalisation: Some(Normalisation { dc: self.dc(), noise }), is_last: false }
    }

    /// The mean power of the idle samples, with DC removed: the noise plus any real SI.
    pub fn power(&self) -> f64 {
        self.idle.ac_power()
    }

    /// The standard error of that, as a share of it.
    pub fn relative_error(&self) -> f64 {
        self.block_powers.normalised_deviation(NOISE_BLOCK as u64).max(1.0) / (self.idle.count as f64).sqrt()
    }

    pub fn dc(&self) -> Complex32 {
        dc_of(&self.idle)
    }
}

fn dc_of(moments: &Moments) -> Complex32 {
    Complex32::new(moments.mean.re as f32, moments.mean.im as f32)
}

fn too_short() -> Error {
    let needed = FEWEST_BLOCKS * NOISE_BLOCK;
    bad_input!(
        "the capture is too short to measure: the noise floor alone needs {needed} idle samples, in runs of {NOISE_BLOCK}",
        "use a longer capture, and check any [key:idle] or [key:busy] ranges against its length"
    )
}

fn require_noise(blocks: &[Moments]) -> Result<()> {
    let percent = 100 * blocks.iter().filter(|block| block.ac_power() == 0.0).count() / blocks.len();
    if percent >= 10 {
        return Err(bad_input!(
            "the noise floor is exactly zero: {percent}% of the samples lie in constant stretches",
            "record again with more gain and no squelch or editing, or point [key:idle] at stretches with real noise"
        ));
    }
    Ok(())
}
