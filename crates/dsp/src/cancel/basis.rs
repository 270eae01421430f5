//! The canceller's basis functions: the reference x and its distortion products, over one block and the longest delay
//! before it.

use super::polynomial::{HIGHER_FUNCTIONS, LONGEST_PIECE, PolynomialExpansion};
use crate::{Complex32, energy};

pub(super) const LONGEST_BLOCK: usize = 8192;
/// Filters work in whole vectors, and may read this far past the last sample.
pub(super) const SLACK: usize = 8;

pub(super) const LINEAR: usize = 0;
/// conj(x), the image from IQ imbalance.
pub(super) const IMAGE: usize = 1;
/// x·|x|².
pub(super) const THIRD_ORDER: usize = 2;
pub(super) const HIGHER: std::ops::Range<usize> = 3..3 + HIGHER_FUNCTIONS;

#[derive(Debug)]
pub(super) struct BasisFunctions {
    /// Lags run from 0 to below this.
    pub history: usize,
    /// The number of samples in the block so far.
    pub filled: usize,
    /// The number of samples before the block that were supplied. Earlier ones are taken as 0.
    pub known: usize,
    /// The reference power at which the polynomials are orthonormal.
    pub nominal_power: f32,
    /// For each basis function: the history, then the block. All but the linear one are valid only after
    /// [`BasisFunctions::expand`].
    signals: Vec<Vec<Complex32>>,
}

/// A copy leaves out what [`BasisFunctions::expand`] makes.
impl Clone for BasisFunctions {
    fn clone(&self) -> Self {
        let mut signals = vec![Vec::new(); self.signals.len()];
        signals[LINEAR].clone_from(&self.signals[LINEAR]);
        Self { signals, ..*self }
    }
}

impl BasisFunctions {
    pub fn new(history: usize, is_nonlinear: bool) -> Self {
        let mut signals = vec![Vec::new(); if is_nonlinear { HIGHER.end } else { 1 }];
        signals[LINEAR].resize(history + LONGEST_BLOCK + SLACK, Complex32::ZERO);
        Self { history, filled: 0, known: 0, nominal_power: 1.0, signals }
    }

    pub fn is_nonlinear(&self) -> bool {
        self.signals.len() > 1
    }

    /// The basis function `function`, delayed by `lag`, from the block's start on.
    pub fn column(&self, function: usize, lag: usize) -> &[Complex32] {
        &self.signals[function][self.history - lag..]
    }

    /// All reference samples whose SI can fall in the block.
    pub fn reachable(&self) -> &[Complex32] {
        &self.signals[LINEAR][..self.history + self.filled]
    }

    /// Returns false if some of `reference` were not finite, and were taken as 0.
    pub fn push(&mut self, reference: &[Complex32]) -> bool {
        let start = self.history + self.filled;
        let new = &mut self.signals[LINEAR][start..][..reference.len()];
        new.copy_from_slice(reference);
        let is_finite = energy(reference).is_finite();
        if !is_finite {
            for sample in new.iter_mut().filter(|sample| !sample.is_finite() || sample.norm_sqr() > 1e30) {
                *sample = Complex32::ZERO;
            }
        }
        self.filled += reference.len();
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

    /// Computes the nonlinear basis functions for the whole block, which only a weight update needs.
    pub fn expand(&mut self) {
        let length = self.history + self.filled;
        let [reference, image, third_order, higher @ ..] = &mut self.signals[..] else { return };
        image.clear();
        image.extend(reference[..length].iter().map(Complex32::conj));
        // No lag reaches the first sample, which has no neighbour before it.
        for function in higher.iter_mut().chain([&mut *third_order]) {
            function.clear();
            function.reserve(length);
            function.push(Complex32::ZERO);
        }
        let scale = self.nominal_power.recip();
        let mut expansion = PolynomialExpansion::new();
        for start in (1..length).step_by(LONGEST_PIECE) {
            let end = length.min(start + LONGEST_PIECE);
            third_order.extend_from_slice(expansion.third_order(&reference[start..end], scale));
            for (function, piece) in
                higher.iter_mut().zip(expansion.higher_functions(&reference[start - 1..end], scale))
            {
                function.extend_from_slice(piece);
            }
        }
    }
}
