//! The normal equations of one block's least-squares problem.

use super::basis::{BasisFunctions, LONGEST_BLOCK};
use super::matrix::{Cholesky, GramMatrix, inner};
use super::tap_layout::{DC, LO_LEAKAGE, TapLayout, to_double, to_single};
use crate::{Complex32, Complex64, dot, energy};
use std::ops::Range;

/// Diagonal loading, relative to the diagonal, and above the rounding error of the correlations. It damps only the
/// update, so it biases no weight.
pub(super) const RIDGE: f64 = 3e-7;
/// Without a CFO, the receiver's DC and the transmitter's LO leakage are collinear. This loading assigns both to DC.
const LO_LEAKAGE_RIDGE: f64 = 1e-3;
/// If an update removes this fraction of the error's energy, the rest is solved for again (iterative refinement), since
/// single precision limits the digits of one pass.
const REFINED_FROM: f64 = 0.9;
const MOST_REFINEMENTS: usize = 4;

static ONES: [Complex32; LONGEST_BLOCK] = [Complex32::ONE; LONGEST_BLOCK];

/// The regressors of one block, after division by the tracked gain.
pub(super) struct Regressors<'a> {
    pub basis: &'a BasisFunctions,
    /// The regressor of the receiver's DC: the inverse of that gain.
    pub dc: &'a [Complex32],
}

/// Columns of the data matrix that are one signal, each shifted by one more sample.
struct ShiftedColumns<'a> {
    samples: &'a [Complex32],
    first_index: usize,
    count: usize,
}

impl<'a> Regressors<'a> {
    fn length(&self) -> usize {
        self.dc.len()
    }

    fn columns(&self, layout: &TapLayout) -> Vec<ShiftedColumns<'a>> {
        let mut columns = vec![ShiftedColumns { samples: self.dc, first_index: DC, count: 1 }];
        columns.push(ShiftedColumns { samples: &ONES, first_index: LO_LEAKAGE, count: 1 });
        for (run, indices) in layout.placed_runs() {
            columns.push(ShiftedColumns {
                samples: run.samples(self.basis),
                first_index: indices.start,
                count: indices.len(),
            });
        }
        columns
    }

    fn gram(&self, layout: &TapLayout) -> GramMatrix {
        let columns = self.columns(layout);
        let mut gram = GramMatrix::zero(layout.size());
        for (count, rows) in columns.iter().enumerate() {
            for others in &columns[..=count] {
                self.correlate(rows, others, &mut gram);
            }
        }
        gram.set(LO_LEAKAGE, LO_LEAKAGE, gram.get(LO_LEAKAGE, LO_LEAKAGE) * (1.0 + LO_LEAKAGE_RIDGE));
        gram
    }

    /// Fills one sub-block of the Gram matrix. Along a diagonal, each sum differs from the last by one product at
    /// either end.
    fn correlate(&self, rows: &ShiftedColumns<'_>, columns: &ShiftedColumns<'_>, gram: &mut GramMatrix) {
        let length = self.length();
        let product =
            |row: usize, column: usize| to_double(rows.samples[row]).conj() * to_double(columns.samples[column]);
        let above_diagonal = if rows.first_index == columns.first_index { 1 } else { columns.count };
        let starts = (0..rows.count).map(|row| (row, 0)).chain((1..above_diagonal).map(|column| (0, column)));
        for (row, column) in starts {
            let mut sum = dot(&columns.samples[column..][..length], &rows.samples[row..]);
            for step in 0..(rows.count - row).min(columns.count - column) {
                if step > 0 {
                    let [row, column] = [row + step - 1, column + step - 1];
                    sum += product(row + length, column + length) - product(row, column);
                }
                gram.set(rows.first_index + row + step, columns.first_index + column + step, sum);
            }
        }
    }

    fn correlations(&self, layout: &TapLayout, error: &[Complex32]) -> Vec<Complex64> {
        let of = |shifts: &ShiftedColumns<'_>| {
            Vec::from_iter((0..shifts.count).map(|shift| dot(error, &shifts.samples[shift..])))
        };
        self.columns(layout).iter().flat_map(of).collect()
    }

    /// Subtracts from `error` the filter's output for the weights `step`.
    pub fn subtract(&self, layout: &TapLayout, step: &[Complex64], error: &mut [Complex32]) {
        let negated: Vec<Complex32> = step.iter().map(|&step| -to_single(step)).collect();
        layout.add_filtered(self.basis, &negated, error);
        for (error, dc) in error.iter_mut().zip(self.dc) {
            *error += negated[DC] * dc + negated[LO_LEAKAGE];
        }
    }
}

pub(super) struct NormalEquations {
    pub gram: GramMatrix,
    pub factor: Cholesky,
    /// The least-squares weights for this block alone.
    pub solution: Vec<Complex64>,
    /// The residual power with those weights, corrected for the degrees of freedom that the fit uses.
    pub noise: f64,
    pub length: usize,
    pub optional_groups: Vec<Range<usize>>,
    /// Weights near the solution, the energy of their residual, and its correlation with each column. Expanding about
    /// these avoids a loss of digits.
    base: Vec<Complex64>,
    energy: f64,
    correlations: Vec<Complex64>,
}

impl NormalEquations {
    /// `error` is the block's residual with `weights`. It is replaced by the residual with the solution.
    pub fn new(
        block: &Regressors<'_>,
        layout: &TapLayout,
        weights: &[Complex64],
        error: &mut [Complex32],
    ) -> Option<Self> {
        let gram = block.gram(layout);
        let factor = Cholesky::new(&gram, RIDGE)?;
        let mut base = weights.to_vec();
        let mut refinements = 0;
        loop {
            let before = energy(error);
            let correlations = block.correlations(layout, error);
            let step = factor.solve(&correlations);
            block.subtract(layout, &step, error);
            let after = energy(error);
            let solution: Vec<Complex64> = base.iter().zip(&step).map(|(weight, step)| weight + step).collect();
            if !after.is_normal() {
                return None;
            }
            refinements += 1;
            if after > (1.0 - REFINED_FROM) * before || refinements == MOST_REFINEMENTS {
                let length = block.length();
                let noise = after / length.saturating_sub(layout.size()).max(1) as f64;
                let optional_groups = layout.optional_groups();
                return Some(Self {
                    gram,
                    factor,
                    solution,
                    noise,
                    length,
                    optional_groups,
                    base,
                    energy: before,
                    correlations,
                });
            }
            base = solution;
        }
    }

    /// The correlation of each column with the residual for `weights`.
    pub fn correlations_under(&self, weights: &[Complex64]) -> Vec<Complex64> {
        let explained = self.gram.times(&self.offset(weights));
        self.correlations.iter().zip(explained).map(|(all, explained)| all - explained).collect()
    }

    /// The energy of the residual for `weights`.
    pub fn energy_under(&self, weights: &[Complex64]) -> f64 {
        let offset = self.offset(weights);
        let energy =
            self.energy - 2.0 * inner(&offset, &self.correlations).re + inner(&offset, &self.gram.times(&offset)).re;
        energy.max(self.noise)
    }

    fn offset(&self, weights: &[Complex64]) -> Vec<Complex64> {
        weights.iter().zip(&self.base).map(|(weight, base)| weight - base).collect()
    }
}
