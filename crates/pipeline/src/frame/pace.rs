//! Keeps the idle and the busy samples of a recorded PU's trials to the same times, so that drift falls on both alike.

use super::plan::TrialPlan;
use crate::source::{LabelCounts, ReceivedStream};

/// The finest cut of a capture.
const MOST_SLICES: usize = 64;
/// Slices are joined until they give this share of the trials that the samples could.
const LEAST_YIELD: f64 = 0.7;
/// Some samples are lost to bursts and gaps.
const SPARE: f64 = 1.3;

/// In each slice of time, only as many idle samples are used as there are busy ones to match, and the other way round.
#[derive(Clone)]
pub struct Pace {
    slice_length: u64,
    /// The share of each kind of sample that is used.
    shares: Vec<LabelCounts>,
    /// The rounds by which one kind may run ahead of the other.
    pub most_lead: u64,
}

impl Pace {
    pub fn new(stream: &ReceivedStream<'_>, plan: &TrialPlan, trials: u64) -> Self {
        let (labels, decimation, length) = (&stream.labels, stream.decimation(), stream.front_end().length_hint());
        let needed = plan.samples_in_round();
        let possible = |held: LabelCounts| LabelCounts {
            idle: held.idle / decimation / needed.idle,
            busy: held.busy / decimation / needed.busy,
        };
        let rounds = |held: LabelCounts| possible(held).idle.min(possible(held).busy);

        let end = length.unwrap_or(labels.last_edge().saturating_mul(3)).max(1);
        let mut span = plan.window.saturating_mul(MOST_SLICES as u64).min(end);
        while span < end && rounds(labels.count_in(0..span)) < SPARE * trials as f64 {
            span = span.saturating_mul(2).min(end);
        }
        let wanted = (LEAST_YIELD * rounds(labels.count_in(0..span))).min(trials as f64);

        let mut slice_length = span.div_ceil(MOST_SLICES as u64);
        let slice = |index: u64| {
            let edge = |index: u64| index.saturating_mul(slice_length).min(span);
            labels.count_in(edge(index)..edge(index + 1))
        };
        let mut slices: Vec<LabelCounts> = (0..MOST_SLICES as u64).map(slice).collect();
        while slices.len() > 1 && slices.iter().copied().map(rounds).sum::<f64>() < wanted {
            let join = |pair: &[LabelCounts]| LabelCounts {
                idle: pair[0].idle + pair[1].idle,
                busy: pair[0].busy + pair[1].busy,
            };
            slices = slices.chunks(2).map(join).collect();
            slice_length = slice_length.saturating_mul(2);
        }

        let share = |&held: &LabelCounts| LabelCounts {
            idle: rounds(held) / possible(held).idle.max(f64::MIN_POSITIVE),
            busy: rounds(held) / possible(held).busy.max(f64::MIN_POSITIVE),
        };
        let most_rounds = slices.iter().copied().map(rounds).fold(0.0, f64::max);
        Self { slice_length, shares: slices.iter().map(share).collect(), most_lead: (SPARE * most_rounds) as u64 + 4 }
    }

    /// The share to use of the samples of one kind around `index`.
    pub fn share(&self, index: u64, is_busy: bool) -> f64 {
        let shares = self.shares.get((index / self.slice_length) as usize);
        shares.map_or(1.0, |shares| if is_busy { shares.busy } else { shares.idle })
    }

    /// Whether the two kinds still lie far apart, as where the PU is on for one half of a capture.
    pub fn is_coarse(&self) -> bool {
        self.shares.len() <= MOST_SLICES / 16
    }
}
