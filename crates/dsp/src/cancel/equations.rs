//! The least-squares problem of one block.

use super::layout::{CARRIER, DC, Layout, narrowed, widened};
use super::matrix::{Cholesky, Hermitian, inner};
use super::terms::{LONGEST_BLOCK, Terms};
use crate::{Complex32, Complex64, dot, energy};
use std::ops::Range;

/// Above the rounding error of the correlations. It only damps steps, so it biases no weight.
pub(super) const RIDGE: f64 = 3e-7;
/// DC and the carrier are alike until the gain turns, and then DC should have it all.
const CARRIER_RIDGE: f64 = 1e-3;
/// A step that explains this share of the error is taken at once, and what is left is fitted again, to more digits.
const REFINED_FROM: f64 = 0.9;
const MOST_REFINEMENTS: usize = 4;

static ONES: [Complex32; LONGEST_BLOCK] = [Complex32::ONE; LONGEST_BLOCK];

/// A block as the weights see it, which is with the tracked gain taken out.
pub(super) struct Block<'a> {
    pub terms: &'a Terms,
    /// What DC looks like there: 1 over the gain.
    pub dc: &'a [Complex32],
}

/// Columns that are one signal, each a sample later than the last.
struct Shifts<'a> {
    samples: &'a [Complex32],
    first_index: usize,
    count: usize,
}

impl<'a> Block<'a> {
    fn length(&self) -> usize {
        self.dc.len()
    }

    fn columns(&self, layout: &Layout) -> Vec<Shifts<'a>> {
        let mut columns = vec![Shifts { samples: self.dc, first_index: DC, count: 1 }];
        columns.push(Shifts { samples: &ONES, first_index: CARRIER, count: 1 });
        for (run, indices) in layout.placed_runs() {
            columns.push(Shifts { samples: run.samples(self.terms), first_index: indices.start, count: indices.len() });
        }
        columns
    }

    fn gram(&self, layout: &Layout) -> Hermitian {
        let columns = self.columns(layout);
        let mut gram = Hermitian::zero(layout.size());
        for (count, rows) in columns.iter().enumerate() {
            for others in &columns[..=count] {
                self.correlate(rows, others, &mut gram);
            }
        }
        gram.set(CARRIER, CARRIER, gram.get(CARRIER, CARRIER) * (1.0 + CARRIER_RIDGE));
        gram
    }

    /// Along a diagonal, each sum differs from the last by one product at either end.
    fn correlate(&self, rows: &Shifts<'_>, columns: &Shifts<'_>, gram: &mut Hermitian) {
        let length = self.length();
        let product = |row: usize, column: usize| widened(rows.samples[row]).conj() * widened(columns.samples[column]);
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

    fn correlations(&self, layout: &Layout, error: &[Complex32]) -> Vec<Complex64> {
        let of =
            |shifts: &Shifts<'_>| Vec::from_iter((0..shifts.count).map(|shift| dot(error, &shifts.samples[shift..])));
        self.columns(layout).iter().flat_map(of).collect()
    }

    /// Takes from `error` what `step` more of each weight explains.
    pub fn subtract(&self, layout: &Layout, step: &[Complex64], error: &mut [Complex32]) {
        let negated: Vec<Complex32> = step.iter().map(|&step| -narrowed(step)).collect();
        layout.add_filtered(self.terms, &negated, error);
        for (error, dc) in error.iter_mut().zip(self.dc) {
            *error += negated[DC] * dc + negated[CARRIER];
        }
    }
}

pub(super) struct Equations {
    pub gram: Hermitian,
    pub factor: Cholesky,
    /// The block's own best weights.
    pub solution: Vec<Complex64>,
    /// The power that those leave, allowing for the noise that they fit.
    pub noise: f64,
    pub length: usize,
    pub optional_groups: Vec<Range<usize>>,
    /// Weights near the solution, the energy of their error, and its correlation with each column.
    base: Vec<Complex64>,
    energy: f64,
    correlations: Vec<Complex64>,
}

impl Equations {
    /// `error` is what `weights` left of the block. It becomes what the solution leaves.
    pub fn new(block: &Block<'_>, layout: &Layout, weights: &[Complex64], error: &mut [Complex32]) -> Option<Self> {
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

    /// The correlation of each column with what `weights` leave.
    pub fn correlations_under(&self, weights: &[Complex64]) -> Vec<Complex64> {
        let explained = self.gram.times(&self.offset(weights));
        self.correlations.iter().zip(explained).map(|(all, explained)| all - explained).collect()
    }

    /// The energy that `weights` leave.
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
