//! The first pass over real samples: DC, the floor, and what counts as a burst.

use super::bursts::find_gate;
use super::causes::{Cause, Evidence};
use super::power_history::PowerHistory;
use super::running_statistics::RunningStatistics;
use super::stale::{LONGEST_IN_BLOCKS, stale_blocks};
use super::subsample::Subsample;
use crate::source::{BurstGate, Channel, ChannelFilter, LEAD, NOISE_BLOCK, Pass, Position, ReceivedStream, State};
use fdsense_dsp::{Complex32, Moments, Spectrum};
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
    pub spread: RunningStatistics,
    pub course: PowerHistory,
    pub spectrum: Spectrum,
    /// Whether it read to the end, and kept every idle block.
    pub is_exhaustive: bool,
    evidence: Evidence,
}

/// How many samples a survey reads before it stops.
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

/// Why a stream has no floor to find.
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
    fn from(stream: &mut ReceivedStream<'_>, wanted: SampleBudget) -> Result<Self> {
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
        stream.begin_pass(Pass::default());
        while let Some(stretch) = stream.next_stretch()? {
            match stretch.place.state {
                State::Idle => gathered.add_idle(stretch.samples, &stretch.place),
                State::Busy => gathered.busy.add(stretch.samples, f32::INFINITY),
                State::Unused => {}
            }
            if gathered.idle.count >= wanted.idle && gathered.busy.count >= wanted.busy {
                return Ok(gathered);
            }
        }
        gathered.has_ended = stream.intake.has_truly_ended();
        Ok(gathered)
    }

    fn add_idle(&mut self, samples: &[Complex32], place: &Position) {
        self.idle.add(samples, f32::INFINITY);
        self.opening.extend(samples.iter().take(OPENING - self.opening.len()));
        if !place.continues {
            self.partial.clear();
        }
        let carried = self.partial.len();
        let mut joined = std::mem::take(&mut self.partial);
        if carried > 0 {
            joined.extend_from_slice(samples);
        }
        let (blocks, rest) = if carried > 0 { &joined } else { samples }.as_chunks::<NOISE_BLOCK>();
        for (number, block) in blocks.iter().enumerate() {
            let end = place.index((number + 1) * NOISE_BLOCK - carried);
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
        // Digital silence, and samples that a canceller is not ready for, are left out anyway.
        let first: Vec<f64> = self.first.iter().map(|block| block.item).take_while(|&power| power > 0.0).collect();
        let all: Vec<f64> = self.blocks.items.iter().map(|block| block.item.ac_power()).collect();
        stale_blocks(&first, &all, self.blocks.offered()).checked_sub(1).map_or(0, |last| self.first[last].end)
    }
}

impl NoiseEstimate {
    /// Fails on samples that cannot be used, and where there is no floor to find.
    pub fn of(stream: &mut ReceivedStream<'_>, wanted: SampleBudget) -> Result<Self> {
        let survey = Self::attempt(stream, wanted)?;
        stream.intake.require_usable()?;
        survey.map_err(|no_floor| no_floor.error)
    }

    /// Fails only if the stream does.
    pub fn attempt(
        stream: &mut ReceivedStream<'_>,
        wanted: SampleBudget,
    ) -> Result<std::result::Result<Self, NoNoiseFloor>> {
        let gathered = Gathered::from(stream, wanted)?;
        let stale_start = if stream.labels.finds_idle() { gathered.end_of_stale_start() } else { 0 };
        stream.labels.stale_start = stale_start;
        let Gathered { mut idle, busy, blocks, frames, opening, has_ended, .. } = gathered;
        let is_exhaustive = has_ended && blocks.offered() == blocks.items.len() as u64;
        let fresh = blocks.items.into_iter().filter(|block| block.end > stale_start).map(|block| block.item);
        let blocks: Vec<Moments> = fresh.filter(|block| block.not_finite == 0).collect();
        if blocks.len() < FEWEST_BLOCKS {
            let error = stream.intake.stop.check().err().unwrap_or_else(too_short);
            return Ok(Err(NoNoiseFloor { doubt: Doubt::TooShort, error }));
        }
        if let Err(error) = require_noise(&blocks) {
            return Ok(Err(NoNoiseFloor { doubt: Doubt::ZeroFloor, error }));
        }

        let gate = stream.labels.finds_idle().then(|| find_gate(&blocks));
        let is_idle = |block: &Moments| block.not_finite == 0 && gate.is_none_or(|gate| gate.passes(block));
        let idle_blocks = || blocks.iter().filter(|block| is_idle(block));
        if gate.is_some() {
            idle = Moments::default();
            for block in idle_blocks() {
                idle.merge(block);
            }
        }
        let spread = RunningStatistics::of(idle_blocks().map(|block| block.power_about(idle.mean)));
        let idle_share = spread.windows as f64 / blocks.len() as f64;
        let mut course = PowerHistory::new(SLICES);
        for block in idle_blocks() {
            course.push(Some(block.power_about(idle.mean)));
        }
        let spectrum = Spectrum::new(NOISE_BLOCK);
        let mut evidence = Evidence::default();
        evidence.powers.extend(idle_blocks().map(|block| block.power_about(idle.mean)));
        let mut survey = Self { idle, busy, gate, idle_share, spread, course, spectrum, is_exhaustive, evidence };
        let dc = survey.dc();
        let floor = survey.floor() as f32;
        for block in opening.chunks(NOISE_BLOCK) {
            let is_idle = is_idle(&Moments::of(block, f32::INFINITY));
            let over_floor = |sample: &Complex32| ((sample - dc).norm_sqr() / floor).min(HIGHEST_IN_ENVELOPE) - 1.0;
            survey.evidence.envelope.extend(block.iter().map(|sample| if is_idle { over_floor(sample) } else { 0.0 }));
        }
        for frame in frames.items.iter().filter(|frame| frame.end > stale_start) {
            if is_idle(&Moments::of(&frame.item, f32::INFINITY)) {
                survey.spectrum.add(&frame.item, dc);
                survey.evidence.add_block(&frame.item, dc);
            }
        }
        Ok(Ok(survey))
    }

    /// The ways in which the idle samples are not white and Gaussian.
    pub fn causes(&self) -> Vec<Cause> {
        self.evidence.causes(&self.spectrum)
    }

    /// The mean idle power, with DC removed.
    pub fn floor(&self) -> f64 {
        self.idle.ac_power()
    }

    /// The standard error of that, as a share of it.
    pub fn floor_error(&self) -> f64 {
        self.spread.normalised_deviation(NOISE_BLOCK as u64).max(1.0) / (self.idle.count as f64).sqrt()
    }

    pub fn dc(&self) -> Complex32 {
        Complex32::new(self.idle.mean.re as f32, self.idle.mean.im as f32)
    }
}

/// From now on `stream` gives only `channel`. Its DC is removed before the filter.
pub fn narrow(stream: &mut ReceivedStream<'_>, channel: Channel, may_use_second_thread: bool) -> Result<()> {
    let (channelizer, actual) = channel.filter(stream.clock_rate())?;
    let dc = NoiseEstimate::of(stream, SampleBudget::idle(LEAD))?.dc();
    stream.intake.rewind()?;
    stream.filter_with(ChannelFilter { channelizer, dc, may_use_second_thread }, actual);
    Ok(())
}

fn too_short() -> Error {
    let needed = FEWEST_BLOCKS * NOISE_BLOCK;
    bad_input!(
        "the capture is too short to measure: the floor alone needs {needed} idle samples, in runs of {NOISE_BLOCK}",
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
