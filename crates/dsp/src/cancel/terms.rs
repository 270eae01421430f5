//! The sent signal and what a transmitter makes of it, for one block and as far back as a path can reach.

use crate::simd::multiversion;
use crate::{Complex32, energy};

pub(super) const LONGEST_BLOCK: usize = 8192;
/// Filters work in whole vectors, and may read this far past the last sample.
pub(super) const SLACK: usize = 32;

pub(super) const LINEAR: usize = 0;
/// conj(x), from IQ imbalance.
pub(super) const IMAGE: usize = 1;
/// x·|x|².
pub(super) const THIRD_ORDER: usize = 2;
/// x·|x|^k for k = 1 and 3 to 6, and x times the power of each neighbour.
pub(super) const HIGHER: std::ops::Range<usize> = 3..10;

/// Centre and width of each step of the recurrence for polynomials in |x| that are orthonormal for a Gaussian signal.
const RECURRENCE: [(f32, f32); 6] = [
    (1.32934, 0.48255),
    (1.52511, 0.66422),
    (1.70983, 0.79705),
    (1.88249, 0.90606),
    (2.04393, 1.0007),
    (2.19548, 1.08557),
];
/// Beyond this the polynomials stay level, since a rare peak would make them err wildly.
const GREATEST_SIZE: f32 = 3.5;

#[derive(Clone, Debug)]
pub(super) struct Terms {
    /// Lags run from 0 to below this.
    pub history: usize,
    /// The samples of the block so far.
    pub filled: usize,
    /// How much of the history before the block is known, and not just taken as 0.
    pub known: usize,
    /// The power that the polynomials are made for.
    pub nominal_power: f32,
    /// By term: the history, then the block.
    signals: Vec<Vec<Complex32>>,
    /// For the samples that are being expanded: the size before the first, then each one's.
    sizes: Vec<f32>,
}

impl Terms {
    pub fn new(history: usize, is_nonlinear: bool) -> Self {
        let signal = vec![Complex32::ZERO; history + LONGEST_BLOCK + SLACK];
        let signals = vec![signal; if is_nonlinear { HIGHER.end } else { 1 }];
        Self { history, filled: 0, known: 0, nominal_power: 1.0, signals, sizes: Vec::new() }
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
        self.expand(start, sent.len());
        is_finite
    }

    /// The block becomes history.
    pub fn begin_block(&mut self) {
        self.pass_over(self.filled);
    }

    /// The block's first `count` samples become history.
    pub fn pass_over(&mut self, count: usize) {
        for signal in &mut self.signals {
            signal.copy_within(count..self.history + self.filled, 0);
        }
        self.filled -= count;
        self.known = self.known.saturating_add(count);
    }

    pub fn set_nominal_power(&mut self, power: f32) {
        self.nominal_power = power;
        self.expand(1, self.history + self.filled - 1);
    }

    fn expand(&mut self, start: usize, count: usize) {
        let [linear, others @ ..] = &mut self.signals[..] else { return };
        if others.is_empty() {
            return;
        }
        self.sizes.resize(count + 1, 0.0);
        let sent = &linear[start - 1..][..count + 1];
        multiversion!(expand(sent, self.nominal_power.recip(), &mut self.sizes, others, start));
    }
}

/// `sent` starts one sample early. The terms' samples go to `others`, from `start` on.
#[inline(always)]
fn expand(sent: &[Complex32], scale: f32, sizes: &mut [f32], others: &mut [Vec<Complex32>], start: usize) {
    for (size, x) in sizes.iter_mut().zip(sent) {
        *size = (x.norm_sqr() * scale).sqrt();
    }
    let [image, third, first_degree, higher_degrees @ .., by_last, of_last] = others else { return };
    let now = &sent[1..];
    let sizes_now = &sizes[1..];
    for (image, x) in image[start..].iter_mut().zip(now) {
        *image = x.conj();
    }
    scaled(&mut third[start..], now, sizes_now, |size| size * size - 2.0);
    scaled(&mut by_last[start..], now, sizes, |size| size * size - 1.0);
    scaled(&mut of_last[start..], sent, sizes_now, |size| size * size - 1.0);
    scaled(&mut first_degree[start..], now, sizes_now, polynomial::<1>);
    let [third_degree, fourth_degree, fifth_degree, sixth_degree] = higher_degrees else { return };
    scaled(&mut third_degree[start..], now, sizes_now, polynomial::<3>);
    scaled(&mut fourth_degree[start..], now, sizes_now, polynomial::<4>);
    scaled(&mut fifth_degree[start..], now, sizes_now, polynomial::<5>);
    scaled(&mut sixth_degree[start..], now, sizes_now, polynomial::<6>);
}

#[inline(always)]
fn scaled(out: &mut [Complex32], sent: &[Complex32], sizes: &[f32], factor: impl Fn(f32) -> f32) {
    for ((out, x), &size) in out.iter_mut().zip(sent).zip(sizes) {
        *out = x * factor(size);
    }
}

#[inline(always)]
fn polynomial<const DEGREE: usize>(size: f32) -> f32 {
    let size = if size < GREATEST_SIZE { size } else { GREATEST_SIZE };
    let mut value = 1.0;
    let mut former = 0.0;
    for &(centre, width) in &RECURRENCE[..DEGREE] {
        let next = ((size - centre) * value - former) * width.recip();
        former = width * value;
        value = next;
    }
    value
}
