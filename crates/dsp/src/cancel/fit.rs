//! The weights, from every block so far. Several memories run side by side, and the one that predicts best is used.

use super::equations::{Equations, RIDGE};
use super::layout::DC;
use super::matrix::{Cholesky, Hermitian, inner};
use crate::Complex64;

/// The share that each keeps at every block: the first for a steady channel, the last for one that moves.
const RETENTIONS: [f64; 3] = [0.995, 0.8, 0.35];
/// The share of its score that a memory keeps at every block.
const SCORE_RETENTION: f64 = 0.7;
/// A memory that leaves this many times what another does is of a channel that is gone.
const OUTDATED: f64 = 1.5;
/// Weights that differ by more than this share of their power differ in more than a gain.
const NEARLY_ALIGNED: f64 = 0.01;
/// A whitened weight of less than this many times its error's variance is taken as 0.
const INSIGNIFICANT: f64 = 2.0;
/// A nonlinear term counts from this many standard deviations on. One that is only noise would err wildly at a new peak.
const CLEARLY: f64 = 6.0;

#[derive(Clone, Debug)]
struct Memory {
    /// Each block counts by the inverse of its noise, so a strong PU spoils little.
    gram: Hermitian,
    weights: Vec<Complex64>,
    /// The same, less what is only noise.
    shrunk: Vec<Complex64>,
    /// How much more it has left than the best, lately.
    score: f64,
}

impl Memory {
    fn of_one_block(equations: &Equations) -> Option<Self> {
        let gram = Hermitian::zero(equations.gram.size);
        let mut memory = Self { gram, weights: equations.solution.clone(), shrunk: Vec::new(), score: 0.0 };
        memory.learn(0.0, equations)?;
        Some(memory)
    }

    /// The step includes the block's own correlations, so it can never make that block worse.
    fn learn(&mut self, retention: f64, equations: &Equations) -> Option<()> {
        self.gram.blend(retention, &equations.gram, equations.noise.recip());
        let factor = Cholesky::new(&self.gram, RIDGE)?;
        let step = factor.solve(&equations.correlations_under(&self.weights));
        for (weight, step) in self.weights.iter_mut().zip(step) {
            *weight += step / equations.noise;
        }
        let mut whitened = factor.whitened(&self.weights);
        for group in &equations.optional_groups {
            let group = &mut whitened[group.clone()];
            let by_chance = group.len() as f64;
            if group.iter().map(Complex64::norm_sqr).sum::<f64>() < by_chance + CLEARLY * by_chance.sqrt() {
                group.fill(Complex64::ZERO);
            }
        }
        for weight in &mut whitened {
            *weight *= (1.0 - INSIGNIFICANT / weight.norm_sqr()).max(0.0);
        }
        self.shrunk = factor.unwhitened(whitened);
        self.shrunk.iter().all(|weight| weight.is_finite()).then_some(())
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fit {
    memories: Vec<Memory>,
    best: usize,
    /// Whether the last block showed the channel to be as it was.
    pub is_steady: bool,
    /// Whether it showed every memory to be of a channel that is gone.
    pub has_restarted: bool,
}

impl Fit {
    pub fn new(equations: &Equations) -> Option<Self> {
        let memories = vec![Memory::of_one_block(equations)?; RETENTIONS.len()];
        Some(Self { memories, best: 0, is_steady: false, has_restarted: true })
    }

    pub fn best_weights(&self) -> &[Complex64] {
        &self.memories[self.best].shrunk
    }

    /// Of all the blocks that those rest on.
    pub fn best_gram(&self) -> &Hermitian {
        &self.memories[self.best].gram
    }

    /// `None` if the fit is spoilt.
    pub fn learn(&mut self, equations: &Equations) -> Option<()> {
        self.align(equations);
        self.judge(equations);
        let mut outdated = 0;
        for (memory, retention) in self.memories.iter_mut().zip(RETENTIONS) {
            memory.learn(retention, equations)?;
            if equations.energy_under(&memory.weights) > OUTDATED * equations.noise * equations.length as f64 {
                *memory = Memory { score: memory.score, ..Memory::of_one_block(equations)? };
                outdated += 1;
            }
        }
        self.is_steady = self.best == 0 && outdated == 0;
        self.has_restarted = outdated == RETENTIONS.len();
        Some(())
    }

    /// The tracked gain goes with the weights that are in use, and the others must not be blamed for that.
    fn align(&mut self, equations: &Equations) {
        let without_dc = |weights: &[Complex64]| [&[Complex64::ZERO], &weights[DC + 1..]].concat();
        let in_use = without_dc(&self.memories[self.best].weights);
        for memory in &mut self.memories {
            let own = without_dc(&memory.weights);
            let seen = equations.gram.times(&own);
            let factor = inner(&seen, &in_use) / inner(&seen, &own).re;
            if (factor - 1.0).norm_sqr() < NEARLY_ALIGNED {
                for weight in memory.weights[DC + 1..].iter_mut().chain(&mut memory.shrunk[DC + 1..]) {
                    *weight *= factor;
                }
            }
        }
    }

    /// By what each would have left of a block that it has not seen.
    fn judge(&mut self, equations: &Equations) {
        let left: Vec<f64> = self.memories.iter().map(|memory| equations.energy_under(&memory.shrunk)).collect();
        let least = left.iter().copied().fold(f64::INFINITY, f64::min);
        for (memory, left) in self.memories.iter_mut().zip(&left) {
            memory.score = SCORE_RETENTION * memory.score + (left / least).min(OUTDATED) - 1.0;
        }
        // A longer memory wins unless it is worse by more than fitting one more weight would cost.
        let handicap = |index: usize| self.memories[index].score + 4.0 * index as f64 / equations.length as f64;
        self.best = (0..left.len()).min_by(|&a, &b| handicap(a).total_cmp(&handicap(b))).unwrap_or(0);
    }

    /// The best weights with those that are `dropped` at 0.
    pub fn weights_without(&self, dropped: &[usize]) -> Option<Vec<Complex64>> {
        let Memory { gram, shrunk, .. } = &self.memories[self.best];
        let mut weights = shrunk.clone();
        let mut lost = vec![Complex64::ZERO; gram.size];
        for &index in dropped {
            lost[index] = std::mem::take(&mut weights[index]);
        }
        let kept: Vec<usize> = (0..gram.size).filter(|index| !dropped.contains(index)).collect();
        let to_make_up = gram.times(&lost);
        let step = Cholesky::new(&gram.part(&kept), RIDGE)?
            .solve(&Vec::from_iter(kept.iter().map(|&index| to_make_up[index])));
        for (&index, step) in kept.iter().zip(step) {
            weights[index] += step;
        }
        Some(weights)
    }
}
