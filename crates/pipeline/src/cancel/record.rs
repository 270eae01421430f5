//! What a record of a transmitter and its receiver shows of the self-interference: ζ, ξ, and the spread of its energy.

use crate::setup::Source;
use fdsense_dsp::{Complex32, energy, energy_about};
use fdsense_model::interval;
use fdsense_model::special::normal_quantile;
use fdsense_model::{Decibels, Estimate, Power, RunningStatistics, WeightedPoint, fit_line};
use fdsense_support::{Doubt, Warning};
use std::fmt::Debug;
use std::ops::Range;

const SHORTEST_BLOCK: u64 = 64;
/// Blocks are joined in pairs when there are this many, so that memory stays flat.
const MOST_BLOCKS: usize = 1 << 17;
/// The spread is measured in the longest windows of which there are this many. Its standard error is then about 6%.
const ENOUGH_WINDOWS: usize = 200;
const FEWEST_WINDOWS: usize = 16;
/// A window this many standard deviations above the median holds a spike.
const SPIKE: f64 = 5.0;
/// That of a Gaussian residual in 4% of the band.
const WIDEST_USUAL_SPREAD: f64 = 5.0;
/// The transmit power is measured in segments of this many samples or more.
const SEGMENT: u64 = 4096;
/// Segments within this many dB are at one power.
const SAME_POWER_DB: f64 = 1.5;
/// A power counts if it lasts so many segments, and ξ is fitted if the powers span this many dB.
const FEWEST_SEGMENTS: usize = 4;
const LEAST_SPAN_DB: f64 = 5.0;
/// A step is in the fit if its self-interference is this many standard errors above zero.
const CLEARLY: f64 = 4.0;

/// The energies of consecutive blocks of a record.
pub struct RecordEnergies {
    blocks: Vec<Block>,
    length: u64,
}

#[derive(Clone, Copy, Default)]
struct Block {
    sent: f64,
    /// These three are of the samples that are scored.
    before: f64,
    after: f64,
    scored: u64,
}

impl Block {
    fn joining(blocks: &[Self]) -> Self {
        blocks.iter().fold(Self::default(), |sum, block| Self {
            sent: sum.sent + block.sent,
            before: sum.before + block.before,
            after: sum.after + block.after,
            scored: sum.scored + block.scored,
        })
    }
}

/// What is known of the transmitter from elsewhere.
#[derive(Clone, Copy)]
pub struct StatedPower {
    /// P, for the record's strongest part.
    pub power: Decibels,
    pub power_source: Source,
    pub xi: f64,
    pub xi_source: Source,
}

/// The self-interference in a record, as a power law ζ·P^ξ in units of the noise floor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecordedLeakage {
    /// P, the transmit power of the record's strongest part.
    pub power: Decibels,
    /// Where that comes from.
    pub power_source: Source,
    /// ζ behind the canceller.
    pub zeta: Estimate,
    /// ξ behind the canceller.
    pub xi: Estimate,
    /// Where ξ comes from. It is measured where the record has several powers, unless it is given.
    pub xi_source: Source,
    /// ζ before the canceller.
    pub raw_zeta: Estimate,
    /// ξ before the canceller.
    pub raw_xi: Estimate,
    /// How widely the residual's energy spreads at P, noise included, against white Gaussian noise. It is the ratio of
    /// their ranges from the 10th to the 90th percentile, or 1 where that is not clearly more.
    pub spread: f64,
    /// The same by their standard deviations, which rare spikes can dominate.
    pub spread_with_spikes: f64,
    /// The share of the windows that hold such a spike.
    pub spike_share: f64,
    /// The length of the windows that it was measured in, in samples.
    pub spread_window: u64,
    /// By rising power.
    #[doc(hidden)]
    pub steps: Vec<RecordStep>,
}

impl RecordedLeakage {
    /// For a `spread` that is more than colour and envelope are likely to explain.
    #[doc(hidden)]
    pub fn unsteady_warning(spread: f64) -> Option<Warning> {
        let message = format!(
            "the record's residual spreads {spread:.1} times as widely as white noise, so it may hold another signal that \
             comes and goes; if so, ζ and P_f are too high, and `cancel --score` should pick a part without it"
        );
        (spread > WIDEST_USUAL_SPREAD).then(|| Warning::new(Doubt::FloorMoved, message))
    }
}

/// The part of a record that was sent at one power.
#[derive(Clone, Copy, Debug)]
pub struct RecordStep {
    pub power: Decibels,
    /// The self-interference before and after the canceller, in units of N₀.
    pub raw: Estimate,
    pub residual: Estimate,
    spread: f64,
    spread_with_spikes: f64,
    spike_share: f64,
    spread_window: u64,
    /// The standard error of `residual`.
    error: f64,
}

impl Default for RecordEnergies {
    fn default() -> Self {
        Self { blocks: Vec::new(), length: SHORTEST_BLOCK }
    }
}

impl RecordEnergies {
    /// Gives `add` each block that the `count` samples from `index` on reach into, and their part in it.
    fn in_blocks(&mut self, index: u64, count: usize, mut add: impl FnMut(&mut Block, Range<usize>)) {
        let end = index + count as u64;
        while end > MOST_BLOCKS as u64 * self.length {
            self.blocks = self.blocks.chunks(2).map(Block::joining).collect();
            self.length *= 2;
        }
        self.blocks.resize(self.blocks.len().max(end.div_ceil(self.length) as usize), Block::default());
        for place in index / self.length..end.div_ceil(self.length) {
            let [from, to] = [place, place + 1].map(|edge| ((edge * self.length).clamp(index, end) - index) as usize);
            add(&mut self.blocks[place as usize], from..to);
        }
    }

    pub fn add_sent(&mut self, index: u64, sent: &[Complex32]) {
        self.in_blocks(index, sent.len(), |block, part| block.sent += energy(&sent[part]));
    }

    /// The same samples before and after the canceller, each with its DC offset.
    pub fn add_scored(&mut self, index: u64, [before, after]: [(&[Complex32], Complex32); 2]) {
        self.in_blocks(index, before.0.len(), |block, part| {
            let [before, after] = [before, after].map(|(samples, dc)| energy_about(&samples[part.clone()], dc));
            if (before + after).is_finite() {
                *block = Block::joining(&[*block, Block { sent: 0.0, before, after, scored: part.len() as u64 }]);
            }
        });
    }

    pub fn forget_scored(&mut self) {
        self.blocks.iter_mut().for_each(|block| *block = Block { sent: block.sent, ..Block::default() });
    }

    /// `noise` is N₀ in units of full scale, with its relative standard error. The reference leads by `delay` samples.
    ///
    /// `None` if too few samples were scored.
    pub fn leakage(
        &self,
        stated: StatedPower,
        noise: (f64, f64),
        delay: i64,
        confidence: f64,
    ) -> Option<RecordedLeakage> {
        let step = |(below_top, runs): (f64, Vec<&[Block]>)| {
            self.step(&runs, Decibels(stated.power.0 + below_top), noise, confidence)
        };
        let mut steps = Vec::from_iter(self.by_power(delay).into_iter().filter_map(step));
        if steps.last().is_none_or(|top| top.power != stated.power) {
            steps = vec![step((0.0, vec![&self.blocks]))?];
        }
        let top = *steps.last()?;
        let fitted = |of: fn(&RecordStep) -> Estimate| exponent(&steps, of, confidence);
        let measured = fitted(|step| step.residual).filter(|_| stated.xi_source != Source::Given);
        let given = interval::spanning(stated.xi, stated.xi, stated.xi);
        let (xi, raw_xi) = (measured.unwrap_or(given), fitted(|step| step.raw).unwrap_or(given));
        // The law goes through the strongest step, where the self-interference matters most.
        let zeta = |level: Estimate, xi: Estimate| {
            let [value, low, high] =
                [level.value, level.low, level.high].map(|si| si / top.power.to_power().0.powf(xi.value));
            interval::spanning(value, low, high)
        };
        Some(RecordedLeakage {
            power: stated.power,
            power_source: stated.power_source,
            zeta: zeta(top.residual, xi),
            xi,
            xi_source: measured.map_or(stated.xi_source, |_| Source::Measured),
            raw_zeta: zeta(top.raw, raw_xi),
            raw_xi,
            spread: top.spread,
            spread_with_spikes: top.spread_with_spikes,
            spike_share: top.spike_share,
            spread_window: top.spread_window,
            steps,
        })
    }

    /// Each power that was held, in dB from the strongest, with its runs of blocks. Empty unless they span enough.
    fn by_power(&self, delay: i64) -> Vec<(f64, Vec<&[Block]>)> {
        // A segment counts only if its neighbours are at its power too, so the delay does not matter.
        let size = SEGMENT.max(delay.unsigned_abs()).div_ceil(self.length) as usize;
        let levels = Vec::from_iter(
            self.blocks.chunks_exact(size).map(|blocks| Power(Block::joining(blocks).sent).to_decibels().0),
        );
        let is_held = |&at: &usize| {
            let is_scored = Block::joining(&self.blocks[at * size..][..size]).scored > 0;
            is_scored && [at - 1, at + 1].iter().all(|&near| (levels[near] - levels[at]).abs() < SAME_POWER_DB)
        };
        let mut held = Vec::from_iter((1..levels.len().saturating_sub(1)).filter(is_held));
        held.sort_by(|&a, &b| levels[b].total_cmp(&levels[a]));
        let mut powers = Vec::new();
        while let Some(&strongest) = held.first() {
            let count = held.partition_point(|&at| levels[at] > levels[strongest] - SAME_POWER_DB);
            let mut segments = Vec::from_iter(held.drain(..count));
            segments.sort_unstable();
            let level = segments.iter().map(|&at| levels[at]).sum::<f64>() / count as f64;
            let runs =
                segments.chunk_by(|a, b| a + 1 == *b).map(|run| &self.blocks[run[0] * size..][..run.len() * size]);
            powers.extend((count >= FEWEST_SEGMENTS).then(|| (level, runs.collect())));
        }
        let top = powers.first().map_or(0.0, |(level, _)| *level);
        let spans_enough = powers.last().is_some_and(|(level, _)| top - level >= LEAST_SPAN_DB);
        powers.into_iter().rev().filter(|_| spans_enough).map(|(level, runs)| (level - top, runs)).collect()
    }

    fn step(&self, runs: &[&[Block]], power: Decibels, noise: (f64, f64), confidence: f64) -> Option<RecordStep> {
        let windows = |blocks: usize| {
            let whole = runs.iter().flat_map(|run| run.split(|block| block.scored < self.length));
            Vec::from_iter(whole.flat_map(|run| run.chunks_exact(blocks)).map(Block::joining))
        };
        let mut blocks = 1;
        while windows(2 * blocks).len() >= ENOUGH_WINDOWS {
            blocks *= 2;
        }
        let (windows, window) = (windows(blocks), blocks as u64 * self.length);
        let all = Block::joining(&Vec::from_iter(runs.iter().map(|run| Block::joining(run))));
        let level = |energy: fn(&Block) -> f64| {
            let spread = RunningStatistics::of(windows.iter().map(energy)).normalised_deviation(window);
            let total = energy(&all) / all.scored as f64 / noise.0;
            let error = total * (spread / (all.scored as f64).sqrt()).hypot(noise.1);
            let si = interval::student((total - 1.0).max(0.0), error, windows.len() as f64 - 1.0, confidence);
            (interval::clamp(si, 0.0, f64::INFINITY), spread, error)
        };
        (windows.len() >= FEWEST_WINDOWS && all.after > 0.0).then(|| {
            let ((raw, ..), (residual, spread_with_spikes, error)) =
                (level(|block| block.before), level(|block| block.after));
            let (spread, spike_share) = spread_and_spikes(windows.iter().map(|each| each.after).collect(), window);
            RecordStep { power, raw, residual, spread, spread_with_spikes, spike_share, spread_window: window, error }
        })
    }
}

/// Of the `energies` of windows of this `length`. See [`RecordedLeakage::spread`].
fn spread_and_spikes(mut energies: Vec<f64>, length: u64) -> (f64, f64) {
    energies.sort_unstable_by(f64::total_cmp);
    let count = energies.len() as f64;
    let [low, median, high] = [0.1, 0.5, 0.9].map(|share| energies[(share * count) as usize]);
    let white = median / (length as f64).sqrt();
    let found = (high - low) / (2.0 * normal_quantile(0.1)) / white;
    // The standard error of that is 0.88/√n.
    let spread = if found > 1.0 + 2.0 / count.sqrt() { found } else { 1.0 };
    // The energy of a few samples has a long upper tail.
    let highest = median * (1.0 + SPIKE * spread * white / median / 3.0).powi(3);
    (spread, energies.iter().filter(|&&energy| energy > highest).count() as f64 / count)
}

/// ξ, from the steps whose self-interference stands clear of the noise. `None` unless they span enough.
fn exponent(steps: &[RecordStep], of: fn(&RecordStep) -> Estimate, confidence: f64) -> Option<Estimate> {
    let clear = Vec::from_iter(steps.iter().filter(|step| of(step).value > CLEARLY * step.error));
    if clear.last()?.power.0 - clear[0].power.0 < LEAST_SPAN_DB {
        return None;
    }
    let decibels = |si: f64| Power(si).to_decibels().0;
    let point = |step: &&RecordStep| {
        let Estimate { value, high, .. } = of(step);
        // No step is trusted to better than a tenth of a dB, since the signal's own power varies.
        WeightedPoint { x: step.power.0, y: decibels(value), weight: decibels(high / value).max(0.1).powi(-2) }
    };
    let points = clear.iter().map(point);
    let line = fit_line(points.clone());
    let sum = |term: &dyn Fn(WeightedPoint) -> f64| points.clone().map(|at| at.weight * term(at)).sum::<f64>();
    let centre = sum(&|at| at.x) / sum(&|_| 1.0);
    let from_errors = sum(&|at| (at.x - centre).powi(2)).powf(-0.5);
    let freedom = clear.len() as f64 - 2.0;
    let misfit = (sum(&|at| (at.y - line.intercept - line.slope * at.x).powi(2)) / freedom).sqrt();
    let from_scatter = (freedom > 0.0).then(|| interval::student(0.0, misfit * from_errors, freedom, confidence).high);
    let (slope, reach) = (line.slope.max(0.0), from_errors.max(from_scatter.unwrap_or(0.0)));
    Some(interval::spanning(slope, slope - reach, slope + reach))
}
