//! Which lags of which terms have a weight.

use super::terms::{HIGHER, IMAGE, LINEAR, THIRD_ORDER, Terms};
use crate::fir::{Weight, add_filtered};
use crate::{Complex32, Complex64};
use std::ops::Range;

/// The higher terms are weak, so they get only this many lags, of which so many come before the strongest path.
const HIGHER_TAPS: usize = 7;
const HIGHER_TAPS_BEFORE: usize = 2;

/// One path of the leakage.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tap {
    /// In samples. It is below 0 where the reference lags.
    pub delay: i64,
    /// From the reference to what is received.
    pub gain: Complex64,
}

/// Consecutive lags of one term. Their weights run from the longest lag to the shortest.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Run {
    pub term: usize,
    pub lags: Range<usize>,
}

impl Run {
    /// The column of its first weight. Each later one starts a sample further on.
    pub fn samples<'a>(&self, terms: &'a Terms) -> &'a [Complex32] {
        terms.column(self.term, self.lags.end - 1)
    }
}

/// The weights are DC's, that of the transmitter's own carrier, and then those of the runs, with the likeliest first.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Layout {
    pub runs: Vec<Run>,
}

pub(super) const DC: usize = 0;
pub(super) const CARRIER: usize = 1;

impl Layout {
    /// `lags` must rise.
    pub fn linear(lags: &[usize]) -> Self {
        let run = |lags: &[usize]| Run { term: LINEAR, lags: lags[0]..lags[lags.len() - 1] + 1 };
        Self { runs: lags.chunk_by(|lag, next| lag + 1 == *next).map(run).collect() }
    }

    /// Distortion takes the same paths as the signal. The strongest of those is at `peak`.
    pub fn with_nonlinear_terms(mut self, peak: usize, history: usize) -> Self {
        let linear = self.runs.clone();
        for term in [THIRD_ORDER, IMAGE] {
            self.runs.extend(linear.iter().map(|run| Run { term, ..run.clone() }));
        }
        let first = peak.saturating_sub(HIGHER_TAPS_BEFORE);
        let lags = first..(first + HIGHER_TAPS).min(history);
        self.runs.extend(HIGHER.map(|term| Run { term, lags: lags.clone() }));
        self
    }

    pub fn size(&self) -> usize {
        CARRIER + 1 + self.runs.iter().map(|run| run.lags.len()).sum::<usize>()
    }

    /// Each run, with where its weights lie.
    pub fn placed_runs(&self) -> impl Iterator<Item = (&Run, Range<usize>)> {
        self.runs.iter().scan(CARRIER + 1, |next, run| {
            let start = std::mem::replace(next, *next + run.lags.len());
            Some((run, start..*next))
        })
    }

    /// The index and the lag of each weight of the terms that are `wanted`.
    pub fn lags_of(&self, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = (usize, usize)> {
        let runs = self.placed_runs().filter(move |(run, _)| wanted(run.term));
        runs.flat_map(|(run, indices)| indices.zip(run.lags.clone().rev()))
    }

    pub fn linear_lags(&self) -> impl Iterator<Item = (usize, usize)> {
        self.lags_of(|term| term == LINEAR)
    }

    /// The weights of each term that a path may well lack.
    pub fn optional_groups(&self) -> Vec<Range<usize>> {
        let runs: Vec<(&Run, Range<usize>)> = self.placed_runs().filter(|(run, _)| run.term != LINEAR).collect();
        let of_one_term = runs.chunk_by(|run, next| run.0.term == next.0.term);
        of_one_term.map(|runs| runs[0].1.start..runs[runs.len() - 1].1.end).collect()
    }

    pub fn has_lag(&self, lag: usize) -> bool {
        self.runs.iter().any(|run| run.term == LINEAR && run.lags.contains(&lag))
    }

    /// From the shortest to past the longest.
    pub fn reach(&self) -> Range<usize> {
        let starts = self.runs.iter().map(|run| run.lags.start);
        starts.min().unwrap_or(0)..self.runs.iter().map(|run| run.lags.end).max().unwrap_or(0)
    }

    /// Adds what the runs give with `weights`.
    pub fn add_filtered(&self, terms: &Terms, weights: &[Complex32], out: &mut [Complex32]) {
        for (run, indices) in self.placed_runs() {
            let weights = &weights[indices];
            if weights.iter().any(|&weight| weight != Complex32::ZERO) {
                add_filtered(out, run.samples(terms), &Vec::from_iter(weights.iter().copied().map(Weight::from)));
            }
        }
    }
}

pub(super) fn narrowed(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

pub(super) fn widened(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}
