//! The sent signal and what a transmitter makes of it, for one block and as far back as a path can reach.

use super::expansion::{Expansion, HIGHER_TERMS, LONGEST_PIECE};
use crate::{Complex32, energy};

pub(super) const LONGEST_BLOCK: usize = 8192;
/// Filters work in whole vectors, and may read this far past the last sample.
pub(super) const SLACK: usize = 8;

pub(super) const LINEAR: usize = 0;
/// conj(x), from IQ imbalance.
pub(super) const IMAGE: usize = 1;
/// x·|x|².
pub(super) const THIRD_ORDER: usize = 2;
pub(super) const HIGHER: std::ops::Range<usize> = 3..3 + HIGHER_TERMS;

#[derive(Debug)]
pub(super) struct Terms {
    /// Lags run from 0 to below this.
    pub history: usize,
    /// The samples of the block so far.
    pub filled: usize,
    /// How much of the history before the block is known, and not just taken as 0.
    pub known: usize,
    /// The power that the polynomials are made for.
    pub nominal_power: f32,
    /// By term: the history, then the block. All but the first are as [`Terms::expand`] last left them.
    signals: Vec<Vec<Complex32>>,
}

/// A copy leaves out what [`Terms::expand`] makes.
impl Clone for Terms {
    fn clone(&self) -> Self {
        let mut signals = vec![Vec::new(); self.signals.len()];
        signals[LINEAR].clone_from(&self.signals[LINEAR]);
        Self { signals, ..*self }
    }
}

impl Terms {
    pub fn new(history: usize, is_nonlinear: bool) -> Self {
        let mut signals = vec![Vec::new(); if is_nonlinear { HIGHER.end } else { 1 }];
        signals[LINEAR].resize(history + LONGEST_BLOCK + SLACK, Complex32::ZERO);
        Self { history, filled: 0, known: 0, nominal_power: 1.0, signals }
    }

    pub fn is_nonlinear(&self) -> bool {
        self.signals.len() > 1
    }

    /// `term`, delayed by `lag`, from the block's start on.
    pub fn column(&self, term: usize, lag: usize) -> &[Complex32] {
        &self.signals[term][self.history - lag..]
    }

    /// All of the sent signal that the block can hold leakage of.
    pub fn reachable(&self) -> &[Complex32] {
        &self.signals[LINEAR][..self.history + self.filled]
    }

    /// Returns false if some of `sent` were not finite, and were taken as 0.
    pub fn push(&mut self, sent: &[Complex32]) -> bool {
        let start = self.history + self.filled;
        let new = &mut self.signals[LINEAR][start..][..sent.len()];
        new.copy_from_slice(sent);
        let is_finite = energy(sent).is_finite();
        if !is_finite {
            for sample in new.iter_mut().filter(|sample| !sample.is_finite() || sample.norm_sqr() > 1e30) {
                *sample = Complex32::ZERO;
            }
        }
        self.filled += sent.len();
        is_finite
    }

    /// The block becomes history.
    pub fn begin_block(&mut self) {
        self.pass_over(self.filled);
    }

    /// The block's first `count` samples become history.
    pub fn pass_over(&mut self, count: usize) {
        self.signals[LINEAR].copy_within(count..self.history + self.filled, 0);
        self.filled -= count;
        self.known = self.known.saturating_add(count);
    }

    pub fn set_nominal_power(&mut self, power: f32) {
        self.nominal_power = power;
        self.expand();
    }

    /// Makes the nonlinear terms, which only a block that is learnt from needs whole.
    pub fn expand(&mut self) {
        let length = self.history + self.filled;
        let [sent, image, third_order, higher @ ..] = &mut self.signals[..] else { return };
        image.clear();
        image.extend(sent[..length].iter().map(Complex32::conj));
        // No lag reaches the first sample, which has no neighbour before it.
        for term in higher.iter_mut().chain([&mut *third_order]) {
            term.clear();
            term.reserve(length);
            term.push(Complex32::ZERO);
        }
        let scale = self.nominal_power.recip();
        let mut expansion = Expansion::new();
        for start in (1..length).step_by(LONGEST_PIECE) {
            let end = length.min(start + LONGEST_PIECE);
            third_order.extend_from_slice(expansion.third_order(&sent[start..end], scale));
            for (term, piece) in higher.iter_mut().zip(expansion.higher_terms(&sent[start - 1..end], scale)) {
                term.extend_from_slice(piece);
            }
        }
    }
}
