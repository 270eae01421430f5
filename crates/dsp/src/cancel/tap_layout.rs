//! Which lags of which basis functions have a weight.

use super::basis::{BasisFunctions, HIGHER, IMAGE, LINEAR, THIRD_ORDER};
use crate::fir::{Weight, add_filtered};
use crate::{Complex32, Complex64};
use std::ops::Range;

/// The higher-order basis functions are weak, so they get only this many taps, of which `HIGHER_TAPS_BEFORE` precede
/// the strongest path.
const HIGHER_TAPS: usize = 7;
const HIGHER_TAPS_BEFORE: usize = 2;

/// One tap of the self-interference channel's impulse response.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tap {
    /// In samples. It is negative if the reference lags the received signal.
    pub delay: i64,
    /// The complex gain from the reference to the received signal.
    pub gain: Complex64,
}

/// Consecutive lags of one basis function. Their weights run from the longest lag to the shortest.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct TapRun {
    pub function: usize,
    pub lags: Range<usize>,
}

impl TapRun {
    /// The column of its first weight. Each later one starts a sample further on.
    pub fn samples<'a>(&self, basis: &'a BasisFunctions) -> &'a [Complex32] {
        basis.column(self.function, self.lags.end - 1)
    }
}

/// The order of the weights: the receiver's DC, the transmitter's LO leakage, and then the runs of taps, the likeliest
/// first.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct TapLayout {
    pub runs: Vec<TapRun>,
}

pub(super) const DC: usize = 0;
pub(super) const LO_LEAKAGE: usize = 1;

impl TapLayout {
    /// `lags` must rise.
    pub fn linear(lags: &[usize]) -> Self {
        let run = |lags: &[usize]| TapRun { function: LINEAR, lags: lags[0]..lags[lags.len() - 1] + 1 };
        Self { runs: lags.chunk_by(|lag, next| lag + 1 == *next).map(run).collect() }
    }

    /// Distortion takes the same paths as the signal. The strongest of those is at `peak`.
    pub fn with_nonlinear_functions(mut self, peak: usize, history: usize) -> Self {
        let linear = self.runs.clone();
        for function in [THIRD_ORDER, IMAGE] {
            self.runs.extend(linear.iter().map(|run| TapRun { function, ..run.clone() }));
        }
        let first = peak.saturating_sub(HIGHER_TAPS_BEFORE);
        let lags = first..(first + HIGHER_TAPS).min(history);
        self.runs.extend(HIGHER.map(|function| TapRun { function, lags: lags.clone() }));
        self
    }

    pub fn size(&self) -> usize {
        LO_LEAKAGE + 1 + self.runs.iter().map(|run| run.lags.len()).sum::<usize>()
    }

    /// Each run, with where its weights lie.
    pub fn placed_runs(&self) -> impl Iterator<Item = (&TapRun, Range<usize>)> {
        self.runs.iter().scan(LO_LEAKAGE + 1, |next, run| {
            let start = std::mem::replace(next, *next + run.lags.len());
            Some((run, start..*next))
        })
    }

    /// The index and the lag of each weight of the basis functions that are `wanted`.
    pub fn lags_of(&self, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = (usize, usize)> {
        let runs = self.placed_runs().filter(move |(run, _)| wanted(run.function));
        runs.flat_map(|(run, indices)| indices.zip(run.lags.clone().rev()))
    }

    pub fn linear_lags(&self) -> impl Iterator<Item = (usize, usize)> {
        self.lags_of(|function| function == LINEAR)
    }

    /// The weights of each basis function that the channel may not need, to be tested for significance as a group.
    pub fn optional_groups(&self) -> Vec<Range<usize>> {
        let runs: Vec<(&TapRun, Range<usize>)> = self.placed_runs().filter(|(run, _)| run.function != LINEAR).collect();
        let of_one_function = runs.chunk_by(|run, next| run.0.function == next.0.function);
        of_one_function.map(|runs| runs[0].1.start..runs[runs.len() - 1].1.end).collect()
    }

    pub fn has_lag(&self, lag: usize) -> bool {
        self.runs.iter().any(|run| run.function == LINEAR && run.lags.contains(&lag))
    }

    /// The range of lags that have a weight.
    pub fn reach(&self) -> Range<usize> {
        let starts = self.runs.iter().map(|run| run.lags.start);
        starts.min().unwrap_or(0)..self.runs.iter().map(|run| run.lags.end).max().unwrap_or(0)
    }

    /// Adds the output of all taps, with `weights`, to `out`.
    pub fn add_filtered(&self, basis: &BasisFunctions, weights: &[Complex32], out: &mut [Complex32]) {
        for (run, indices) in self.placed_runs() {
            let weights = &weights[indices];
            if weights.iter().any(|&weight| weight != Complex32::ZERO) {
                add_filtered(out, run.samples(basis), &Vec::from_iter(weights.iter().copied().map(Weight::from)));
            }
        }
    }
}

pub(super) fn to_single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

pub(super) fn to_double(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}
