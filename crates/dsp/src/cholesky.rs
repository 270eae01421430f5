//! Solving Hermitian positive-definite systems.

use crate::Complex64;

/// The lower factor L of a matrix L·Lᴴ, row by row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cholesky(Vec<Vec<Complex64>>);

impl Cholesky {
    /// `entry(row, column)` is asked for the lower triangle. `ridge` is added to the diagonal, and must be above 0.
    pub fn new(size: usize, ridge: f64, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        let mut rows: Vec<Vec<Complex64>> = Vec::with_capacity(size);
        for index in 0..size {
            let mut row: Vec<Complex64> = Vec::with_capacity(index + 1);
            for (column, above) in rows.iter().enumerate() {
                let known: Complex64 = row.iter().zip(above).map(|(a, b)| a * b.conj()).sum();
                row.push((entry(index, column) - known) / above[column].re);
            }
            let rest = entry(index, index).re - row.iter().map(Complex64::norm_sqr).sum::<f64>();
            row.push((rest.max(0.0) + ridge).sqrt().into());
            rows.push(row);
        }
        Self(rows)
    }

    /// Replaces b with the x of L·Lᴴ·x = b, and returns bᴴ·x.
    pub fn solve(&self, b: &mut [Complex64]) -> f64 {
        for (index, row) in self.0.iter().enumerate() {
            let known: Complex64 = row.iter().zip(&b[..index]).map(|(l, y)| l * y).sum();
            b[index] = (b[index] - known) / row[index].re;
        }
        let product = b.iter().map(Complex64::norm_sqr).sum();
        for (index, row) in self.0.iter().enumerate().rev() {
            b[index] /= row[index].re;
            let solved = b[index];
            for (y, l) in b.iter_mut().zip(&row[..index]) {
                *y -= l.conj() * solved;
            }
        }
        product
    }
}
