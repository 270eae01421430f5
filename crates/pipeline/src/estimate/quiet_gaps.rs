//! Finds the noise floor of a busy channel, where the quiet gaps are too rare or too short for the usual burst gate.
//!
//! That gate then takes the weakest signal for noise. The gaps show as a separate population of weaker short blocks.

use super::bursts::{median_mean, top_of_the_quietest};
use super::noise_shape::median;
use crate::source::{BurstGate, NOISE_BLOCK};
use fdsense_dsp::{Complex32, Complex64, Moments};

/// The shortest block. Three fit into any gap of 64 samples, so one is left between the gate's margins.
const CELL: usize = 16;
/// The gaps must fill this share of the blocks, and so many samples. Gaps of 64 samples in 1% of the time fill 0.5% of
/// the blocks of 32.
const LEAST_SHARE: f64 = 0.004;
const FEWEST_SAMPLES: usize = 512;
/// The gate lies so many standard deviations above the noise. More would let a weak signal's short blocks through.
const DEVIATIONS: f64 = 6.0;
/// A longer block shows weaker signals, and is used if a gap holds this many.
const BLOCKS_IN_GAP: f64 = 8.0;
/// A gap must hold more than this many blocks to spare one at each end as a margin.
const BLOCKS_FOR_MARGIN: f64 = 2.5;
/// A mean of this many times the noise's power may be a carrier, if it is absent from so many separate gaps.
const WEAKEST_CARRIER: f64 = 16.0;
const FEWEST_CARRIER_GAPS: usize = 4;

pub(super) struct QuietGaps {
    pub gate: BurstGate,
    /// Of the time.
    pub share: f64,
}

/// `frames` are blocks of [`NOISE_BLOCK`] samples. `None` unless some of them lie clearly below the power of the
/// `usual` idle samples.
pub(super) fn find_quiet_gaps<'a>(frames: impl Iterator<Item = &'a [Complex32]>, usual: &Moments) -> Option<QuietGaps> {
    let cells_of =
        |frame: &[Complex32]| Vec::from_iter(frame.chunks(CELL).map(|cell| Moments::of(cell, f32::INFINITY)));
    // Digital silence is no noise floor.
    let is_live = |cells: &Vec<Moments>| cells.iter().all(|cell| cell.ac_power() > 0.0);
    let cells = Vec::from_iter(frames.map(cells_of).filter(is_live).flatten());
    let fewest = (FEWEST_SAMPLES / CELL).max((LEAST_SHARE * cells.len() as f64) as usize);
    if cells.len() <= fewest {
        return None;
    }
    let mut by_power = Vec::from_iter(&cells);
    by_power.select_nth_unstable_by(fewest, |one, other| one.ac_power().total_cmp(&other.ac_power()));
    let dc = dc_beneath_carrier(&cells, usual, fewest);
    let usual_floor = dc.map_or(usual.ac_power(), |dc| usual.power_about(dc));
    let dc = dc.unwrap_or_else(|| median_mean(by_power[..fewest].iter().copied()));
    let powers = Vec::from_iter(cells.iter().map(|cell| cell.power_about(dc)));

    let least_share = fewest as f64 / cells.len() as f64;
    let in_blocks_of = |length: usize| {
        let mut sorted = Vec::from_iter(means(&powers, length));
        let all = sorted.len() as f64;
        // A population that reaches the usual floor is of no interest, so the blocks above that need no sorting.
        sorted.retain(|&power| power < usual_floor);
        sorted.sort_unstable_by(f64::total_cmp);
        let seed = Some(least_share / 2.0 * all / sorted.len() as f64).filter(|&seed| seed < 1.0)?;
        let power = top_of_the_quietest(&sorted, seed, length as u64, DEVIATIONS);
        let share = sorted.partition_point(|&block| block <= power) as f64 / all;
        let gate = BurstGate { length, ..BurstGate::new(dc, power) };
        (power < usual_floor && share >= least_share).then_some(QuietGaps { gate, share })
    };
    let found = Vec::from_iter((0..=(NOISE_BLOCK / CELL).ilog2()).filter_map(|octave| in_blocks_of(CELL << octave)));
    let finest = found.first()?;
    let gap = mean_gap(&powers, &finest.gate);
    let fits = |gaps: &&QuietGaps| BLOCKS_IN_GAP * gaps.gate.length as f64 <= gap;
    let mut gate = found.iter().rfind(fits).unwrap_or(finest).gate;
    if gate.length < NOISE_BLOCK {
        gate.margin = usize::from(gap > BLOCKS_FOR_MARGIN * gate.length as f64);
    }
    (gate.length == NOISE_BLOCK || !are_pulses(&powers, gate.power)).then_some(QuietGaps { gate, share: finest.share })
}

/// The DC in the gaps of a keyed carrier at the centre frequency, which looks like the `usual` DC if it is mostly on.
fn dc_beneath_carrier(cells: &[Moments], usual: &Moments, fewest: usize) -> Option<Complex64> {
    let (noise, carrier) = (usual.ac_power(), usual.mean.norm_sqr());
    let is_off = |cell: &Moments| 4.0 * cell.mean.norm_sqr() < carrier;
    let gaps = cells.windows(2).filter(|pair| !is_off(&pair[0]) && is_off(&pair[1])).count();
    let off = Vec::from_iter(cells.iter().filter(|cell| is_off(cell)));
    if carrier < WEAKEST_CARRIER * noise || gaps < FEWEST_CARRIER_GAPS || off.len() < fewest {
        return None;
    }
    let dc = median_mean(off.iter().copied());
    (median(off.iter().map(|cell| cell.power_about(dc)).collect()) < 2.0 * noise).then_some(dc)
}

/// The share of the cells that are constant, in `frames` that are not constant throughout.
pub(super) fn constant_share<'a>(frames: impl Iterator<Item = &'a [Complex32]>) -> f64 {
    let is_constant = |samples: &[Complex32]| samples.iter().all(|&sample| sample == samples[0]);
    let cells = frames.filter(|frame| !is_constant(frame)).flat_map(|frame| frame.chunks(CELL));
    let (constant, all) =
        cells.fold((0, 0), |(constant, all), cell| (constant + usize::from(is_constant(cell)), all + 1));
    constant as f64 / all.max(1) as f64
}

fn means(cells: &[f64], length: usize) -> impl Iterator<Item = f64> + Clone {
    cells.chunks(length / CELL).map(|cells| cells.iter().sum::<f64>() / cells.len() as f64)
}

/// The samples that `gate` passes for each gap that is seen to end. Only within a frame do cells follow each other.
fn mean_gap(powers: &[f64], gate: &BurstGate) -> f64 {
    let (mut quiet, mut ends) = (0, 0);
    for frame in powers.chunks(NOISE_BLOCK / CELL) {
        let is_quiet = means(frame, gate.length).map(|power| power <= gate.power);
        quiet += is_quiet.clone().filter(|&is_quiet| is_quiet).count();
        ends += is_quiet.clone().zip(is_quiet.skip(1)).filter(|(now, next)| now != next).count();
    }
    // Each gap has two ends, and some of them fall between two frames.
    let seen = 1.0 - gate.length as f64 / NOISE_BLOCK as f64;
    if ends == 0 { f64::INFINITY } else { (2 * quiet * gate.length) as f64 * seen / ends as f64 }
}

/// Whether the cells above `top` mostly stand alone or in pairs. Such pulses are part of the noise.
fn are_pulses(powers: &[f64], top: f64) -> bool {
    let in_runs_of = |cells: usize| powers.windows(cells).filter(|run| run.iter().all(|&power| power > top)).count();
    3 * in_runs_of(3) < in_runs_of(1)
}
