//! Hermitian positive-definite systems.

use crate::Complex64;
use crate::simd::multiversion;

/// A failed factorisation is tried again with this many times the diagonal loading.
const RIDGE_GROWTH: f64 = 30.0;
const ATTEMPTS: usize = 6;

/// Only its lower triangle is kept, row by row.
#[derive(Clone, Debug)]
pub(super) struct GramMatrix {
    pub size: usize,
    entries: Vec<Complex64>,
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl GramMatrix {
    pub fn zero(size: usize) -> Self {
        Self { size, entries: vec![Complex64::ZERO; row_start(size)] }
    }

    pub fn get(&self, row: usize, column: usize) -> Complex64 {
        if column <= row { self.entries[row_start(row) + column] } else { self.entries[row_start(column) + row].conj() }
    }

    /// Entries above the diagonal follow from those below, and are ignored.
    pub fn set(&mut self, row: usize, column: usize, value: Complex64) {
        if column <= row {
            self.entries[row_start(row) + column] = value;
        }
    }

    fn row(&self, row: usize) -> &[Complex64] {
        &self.entries[row_start(row)..row_start(row + 1)]
    }

    /// Becomes `kept` times itself, plus `weight` times `other`.
    pub fn blend(&mut self, kept: f64, other: &Self, weight: f64) {
        for (own, other) in self.entries.iter_mut().zip(&other.entries) {
            *own = *own * kept + other * weight;
        }
    }

    pub fn times(&self, vector: &[Complex64]) -> Vec<Complex64> {
        let mut product = vec![Complex64::ZERO; self.size];
        for (index, &value) in vector.iter().enumerate() {
            let (below, diagonal) = self.row(index).split_at(index);
            let mut sum = diagonal[0].re * value;
            for ((entry, known), product) in below.iter().zip(vector).zip(&mut product) {
                sum += entry * known;
                *product += entry.conj() * value;
            }
            product[index] += sum;
        }
        product
    }

    /// Of the rows and columns at `indices`, which must rise.
    pub fn part(&self, indices: &[usize]) -> Self {
        let row = |count: usize| indices[..=count].iter().map(move |&column| self.get(indices[count], column));
        Self { size: indices.len(), entries: (0..indices.len()).flat_map(row).collect() }
    }
}

/// Σ conj(a)·b.
pub(super) fn inner(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

/// The lower factor L of a matrix L·Lᴴ, column by column, with real and imaginary parts apart so that it vectorises.
#[derive(Clone, Debug)]
pub(super) struct Cholesky {
    size: usize,
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Cholesky {
    /// Each diagonal entry is raised by the fraction `ridge` of itself, or by more if rounding has made that too
    /// little.
    pub fn new(matrix: &GramMatrix, ridge: f64) -> Option<Self> {
        let ridges = std::iter::successors(Some(ridge), |ridge| Some(ridge * RIDGE_GROWTH));
        ridges.take(ATTEMPTS).find_map(|ridge| Self::attempt(matrix, ridge))
    }

    fn attempt(matrix: &GramMatrix, ridge: f64) -> Option<Self> {
        let size = matrix.size;
        let mut re = vec![0.0; size * size];
        let mut im = vec![0.0; size * size];
        for row in 0..size {
            for (column, entry) in matrix.row(row).iter().enumerate() {
                re[column * size + row] = entry.re;
                im[column * size + row] = entry.im;
            }
        }
        for column in 0..size {
            let (done_re, own_re) = re.split_at_mut(column * size);
            let (done_im, own_im) = im.split_at_mut(column * size);
            let own_re = &mut own_re[column..size];
            let own_im = &mut own_im[column..size];
            let added = ridge * own_re[0] + f64::MIN_POSITIVE;
            multiversion!(eliminate(own_re, own_im, done_re, done_im, size));
            let pivot = own_re[0] + added;
            if pivot.is_nan() || pivot < added / 2.0 {
                return None;
            }
            own_re[0] = pivot;
            own_im[0] = 0.0;
            let scale = pivot.sqrt().recip();
            for value in own_re.iter_mut().chain(own_im) {
                *value *= scale;
            }
        }
        Some(Self { size, re, im })
    }

    fn at(&self, row: usize, column: usize) -> Complex64 {
        Complex64::new(self.re[column * self.size + row], self.im[column * self.size + row])
    }

    /// The x of L·Lᴴ·x = `b`.
    pub fn solve(&self, b: &[Complex64]) -> Vec<Complex64> {
        let mut y = b.to_vec();
        for column in 0..self.size {
            let solved = y[column] / self.at(column, column).re;
            y[column] = solved;
            for (row, y) in y.iter_mut().enumerate().skip(column + 1) {
                *y -= self.at(row, column) * solved;
            }
        }
        self.unwhitened(y)
    }

    /// Lᴴ·x. Its entries have independent errors, and each gives what one more column adds to the fit of those before
    /// it.
    pub fn whitened(&self, x: &[Complex64]) -> Vec<Complex64> {
        let entry = |column: usize| (column..self.size).map(|row| self.at(row, column).conj() * x[row]).sum();
        (0..self.size).map(entry).collect()
    }

    pub fn unwhitened(&self, mut z: Vec<Complex64>) -> Vec<Complex64> {
        for column in (0..self.size).rev() {
            let known: Complex64 = (column + 1..self.size).map(|row| self.at(row, column).conj() * z[row]).sum();
            z[column] = (z[column] - known) / self.at(column, column).re;
        }
        z
    }
}

/// Subtracts the contribution of the finished columns from one column, from its diagonal down.
#[inline(always)]
fn eliminate(own_re: &mut [f64], own_im: &mut [f64], done_re: &[f64], done_im: &[f64], size: usize) {
    let first = size - own_re.len();
    for (re, im) in done_re.chunks_exact(size).zip(done_im.chunks_exact(size)) {
        let factor = Complex64::new(re[first], -im[first]);
        let own = own_re.iter_mut().zip(own_im.iter_mut());
        for ((own_re, own_im), (re, im)) in own.zip(re[first..].iter().zip(&im[first..])) {
            *own_re -= re * factor.re - im * factor.im;
            *own_im -= re * factor.im + im * factor.re;
        }
    }
}
