//! Block recursive least squares (RLS). Filters with different forgetting factors run in parallel, and the one that
//! predicts the next block best is used.

use super::matrix::{Cholesky, GramMatrix, inner};
use super::normal_equations::{NormalEquations, RIDGE};
use super::tap_layout::DC;
use crate::Complex64;

/// The forgetting factor of each filter, per block: the first suits a static channel, the last a fast one.
const FORGETTING_FACTORS: [f64; 3] = [0.995, 0.8, 0.35];
/// The forgetting factor of the filters' scores, per block.
const SCORE_FORGETTING: f64 = 0.7;
/// A filter is restarted if its residual is this many times that of the block's own solution: the channel has changed.
const OUTDATED: f64 = 1.5;
/// Two weight vectors are aligned only if the gain g between them has |g − 1|² below this. Otherwise they differ in
/// more than a gain.
const NEARLY_ALIGNED: f64 = 0.01;
/// Shrinkage: a whitened weight whose square is under this many times its error variance is set to 0.
const INSIGNIFICANT: f64 = 2.0;
/// A nonlinear basis function is kept only if it is significant by this many standard deviations. One that fits only
/// noise would give a large error at a new peak of the signal.
const SIGNIFICANT_SIGMAS: f64 = 6.0;

#[derive(Clone, Debug)]
struct RlsFilter {
    /// Each block is weighted by the inverse of its noise power, so blocks with a strong PU count for little.
    gram: GramMatrix,
    weights: Vec<Complex64>,
    /// The same weights after shrinkage.
    shrunk: Vec<Complex64>,
    /// Its recent prediction error, in excess of the best filter's.
    score: f64,
}

impl RlsFilter {
    fn of_one_block(equations: &NormalEquations) -> Option<Self> {
        let gram = GramMatrix::zero(equations.gram.size);
        let mut filter = Self { gram, weights: equations.solution.clone(), shrunk: Vec::new(), score: 0.0 };
        filter.update(0.0, equations)?;
        Some(filter)
    }

    /// One RLS update. It includes the block's own correlations, so it never increases that block's residual.
    fn update(&mut self, forgetting: f64, equations: &NormalEquations) -> Option<()> {
        self.gram.blend(forgetting, &equations.gram, equations.noise.recip());
        let factor = Cholesky::new(&self.gram, RIDGE)?;
        let step = factor.solve(&equations.correlations_under(&self.weights));
        for (weight, step) in self.weights.iter_mut().zip(step) {
            *weight += step / equations.noise;
        }
        let mut whitened = factor.whitened(&self.weights);
        for group in &equations.optional_groups {
            let group = &mut whitened[group.clone()];
            let noise_mean = group.len() as f64;
            if group.iter().map(Complex64::norm_sqr).sum::<f64>() < noise_mean + SIGNIFICANT_SIGMAS * noise_mean.sqrt()
            {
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
pub(super) struct BlockRls {
    filters: Vec<RlsFilter>,
    best: usize,
    /// Whether the last block showed an unchanged channel.
    pub is_steady: bool,
    /// Whether the last block restarted every filter.
    pub has_restarted: bool,
}

impl BlockRls {
    pub fn new(equations: &NormalEquations) -> Option<Self> {
        let filters = vec![RlsFilter::of_one_block(equations)?; FORGETTING_FACTORS.len()];
        Some(Self { filters, best: 0, is_steady: false, has_restarted: true })
    }

    pub fn best_weights(&self) -> &[Complex64] {
        &self.filters[self.best].shrunk
    }

    /// The Gram matrix of all the blocks behind the best weights.
    pub fn best_gram(&self) -> &GramMatrix {
        &self.filters[self.best].gram
    }

    /// `None` if the update failed numerically.
    pub fn update(&mut self, equations: &NormalEquations) -> Option<()> {
        self.align(equations);
        self.score_filters(equations);
        let mut outdated = 0;
        for (filter, forgetting) in self.filters.iter_mut().zip(FORGETTING_FACTORS) {
            filter.update(forgetting, equations)?;
            if equations.energy_under(&filter.weights) > OUTDATED * equations.noise * equations.length as f64 {
                *filter = RlsFilter { score: filter.score, ..RlsFilter::of_one_block(equations)? };
                outdated += 1;
            }
        }
        self.is_steady = self.best == 0 && outdated == 0;
        self.has_restarted = outdated == FORGETTING_FACTORS.len();
        Some(())
    }

    /// Scales each filter to the common gain of the one in use. The gain tracker follows only that one, so the others
    /// would otherwise score badly for a mere gain error.
    fn align(&mut self, equations: &NormalEquations) {
        let without_dc = |weights: &[Complex64]| [&[Complex64::ZERO], &weights[DC + 1..]].concat();
        let in_use = without_dc(&self.filters[self.best].weights);
        for filter in &mut self.filters {
            let own = without_dc(&filter.weights);
            let seen = equations.gram.times(&own);
            let factor = inner(&seen, &in_use) / inner(&seen, &own).re;
            if (factor - 1.0).norm_sqr() < NEARLY_ALIGNED {
                for weight in filter.weights[DC + 1..].iter_mut().chain(&mut filter.shrunk[DC + 1..]) {
                    *weight *= factor;
                }
            }
        }
    }

    /// Scores each filter by its a priori error: its residual on a block that it has not been trained on.
    fn score_filters(&mut self, equations: &NormalEquations) {
        let residuals: Vec<f64> = self.filters.iter().map(|filter| equations.energy_under(&filter.shrunk)).collect();
        let least = residuals.iter().copied().fold(f64::INFINITY, f64::min);
        for (filter, residuals) in self.filters.iter_mut().zip(&residuals) {
            filter.score = SCORE_FORGETTING * filter.score + (residuals / least).min(OUTDATED) - 1.0;
        }
        // A longer memory is preferred, unless it is worse by more than the cost of fitting one more weight.
        let penalised_score = |index: usize| self.filters[index].score + 4.0 * index as f64 / equations.length as f64;
        self.best =
            (0..residuals.len()).min_by(|&a, &b| penalised_score(a).total_cmp(&penalised_score(b))).unwrap_or(0);
    }

    /// The best weights with the `dropped` ones set to 0, and the others refitted to make up for them.
    pub fn weights_without(&self, dropped: &[usize]) -> Option<Vec<Complex64>> {
        let RlsFilter { gram, shrunk, .. } = &self.filters[self.best];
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
