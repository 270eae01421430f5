//! A covariance matrix, and the blind statistics of it.

use crate::Complex64;

pub const LAGS: usize = 10;
/// Enough for a condition number of 10¹².
const ROOT_STEPS: usize = 50;
/// Each eigenvalue takes about two.
const MOST_SWEEPS: usize = 30 * LAGS;

#[derive(Clone, Copy, Debug, Default)]
pub struct CovarianceMatrix([[Complex64; LAGS]; LAGS]);

impl CovarianceMatrix {
    pub(super) fn from_fn(entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self(std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] + other.0[i][j])
    }

    /// For intermediate results only, since the product of two Hermitian matrices need not be Hermitian.
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (row, own) in product.0.iter_mut().zip(&self.0) {
            for (factor, theirs) in own.iter().zip(&other.0) {
                for (entry, their) in row.iter_mut().zip(theirs) {
                    *entry += factor * their;
                }
            }
        }
        product
    }

    /// Its inverse square root, up to a factor, by the Newton-Schulz iteration.
    pub fn whitener(&self) -> Self {
        let identity = |i: usize, j: usize| Complex64::from(f64::from(i == j));
        let values = self.eigenvalues();
        let largest = values.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        // An estimated covariance of noise with hardly any power in part of the band need not be positive definite.
        let loading = 1e-9 - 2.0 * values.into_iter().fold(0.0, f64::min) / largest;
        let mut root = Self::from_fn(|i, j| (self.0[i][j] / largest + loading * identity(i, j)) / (1.0 + loading));
        let mut inverse = Self::from_fn(identity);
        for _ in 0..ROOT_STEPS {
            let product = inverse.times(&root);
            let step = Self::from_fn(|i, j| (3.0 * identity(i, j) - product.0[i][j]) / 2.0);
            root = root.times(&step);
            inverse = step.times(&inverse);
        }
        inverse
    }

    pub fn whitened_by(&self, whitener: &Self) -> Self {
        whitener.times(self).times(whitener)
    }

    /// Covariance absolute value (CAV): Σ|R_ij| / (L·R_00) for the L×L matrix R, which is 1 if R is a multiple of I.
    pub fn cav(&self) -> f64 {
        let sizes = self.0.as_flattened().iter().map(|entry| entry.norm_sqr().sqrt());
        ratio(sizes.sum::<f64>() / LAGS as f64, self.0[0][0].re.abs())
    }

    /// Maximum–minimum eigenvalue (MME): λ_max / λ_min.
    pub fn mme(&self) -> f64 {
        let sizes = self.eigenvalues().map(f64::abs);
        ratio(sizes.into_iter().fold(0.0, f64::max), sizes.into_iter().fold(f64::INFINITY, f64::min))
    }

    /// Maximum eigenvalue to trace (MET): λ_max / Σλ.
    pub fn met(&self) -> f64 {
        let sizes = self.eigenvalues().map(f64::abs);
        ratio(sizes.into_iter().fold(0.0, f64::max), sizes.into_iter().sum())
    }

    fn eigenvalues(&self) -> [f64; LAGS] {
        let mut matrix = *self;
        let subdiagonal = std::array::from_fn(|column| matrix.reflect_below(column));
        tridiagonal_eigenvalues(std::array::from_fn(|index| matrix.0[index][index].re), subdiagonal)
    }

    /// A Householder step: it leaves one entry below the diagonal in `column`, and returns that entry's magnitude.
    fn reflect_below(&mut self, column: usize) -> f64 {
        let first = column + 1;
        let mut reflector: [Complex64; LAGS] = std::array::from_fn(|row| self.0[row][column]);
        let size = reflector[first..].iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        if first + 1 >= LAGS || size == 0.0 {
            return size;
        }
        let lead = reflector[first].norm_sqr().sqrt();
        reflector[first] += if lead > 0.0 { reflector[first] * (size / lead) } else { size.into() };
        let scale = (size * (size + lead)).recip();
        let mut image = [Complex64::ZERO; LAGS];
        for (image, row) in image.iter_mut().zip(&self.0).skip(first) {
            *image = scale
                * row[first..]
                    .iter()
                    .zip(&reflector[first..])
                    .map(|(entry, reflector)| entry * reflector)
                    .sum::<Complex64>();
        }
        let along: f64 = (first..LAGS).map(|row| (reflector[row].conj() * image[row]).re).sum();
        for row in first..LAGS {
            image[row] -= reflector[row] * (scale * along / 2.0);
        }
        for row in first..LAGS {
            for other in first..LAGS {
                self.0[row][other] -= reflector[row] * image[other].conj() + image[row] * reflector[other].conj();
            }
        }
        size
    }
}

/// Finite even for a silent window.
fn ratio(above: f64, below: f64) -> f64 {
    above / below.max(1e-30 * above).max(f64::MIN_POSITIVE)
}

/// By QR sweeps with Wilkinson's shift. `subdiagonal[i]` joins rows i and i + 1.
fn tridiagonal_eigenvalues(mut diagonal: [f64; LAGS], mut subdiagonal: [f64; LAGS]) -> [f64; LAGS] {
    let mut last = LAGS - 1;
    for _ in 0..MOST_SWEEPS {
        let is_joined =
            |row: &usize| subdiagonal[*row].abs() > 1e-12 * (diagonal[*row].abs() + diagonal[*row + 1].abs());
        let Some(joined) = (0..last).rev().find(is_joined) else { break };
        last = joined + 1;
        let first = (0..last).rev().take_while(is_joined).last().unwrap_or(joined);
        let half = (diagonal[joined] - diagonal[last]) / 2.0;
        let coupling = subdiagonal[joined].powi(2);
        let shift = diagonal[last] - coupling / (half + (half * half + coupling).sqrt().copysign(half));
        let mut kept = diagonal[first] - shift;
        let mut bulge = subdiagonal[first];
        for row in first..last {
            let size = (kept * kept + bulge * bulge).sqrt().max(f64::MIN_POSITIVE);
            let cosine = kept / size;
            let sine = bulge / size;
            if row > first {
                subdiagonal[row - 1] = size;
            }
            let mixed = sine * (diagonal[row + 1] - diagonal[row]) + 2.0 * cosine * subdiagonal[row];
            diagonal[row] += sine * mixed;
            diagonal[row + 1] -= sine * mixed;
            subdiagonal[row] = cosine * mixed - subdiagonal[row];
            kept = subdiagonal[row];
            if row + 1 < last {
                bulge = sine * subdiagonal[row + 1];
                subdiagonal[row + 1] *= cosine;
            }
        }
    }
    diagonal
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{StreamKey, Uniform};

    #[test]
    fn eigenvalues_have_the_traces_of_the_powers_and_the_whitener_whitens() {
        let mut random = Uniform::new(StreamKey::new(1, 0, 0));
        for _ in 0..200 {
            let entries =
                Vec::from_iter((0..LAGS * LAGS).map(|_| Complex64::new(random.draw() - 0.5, random.draw() - 0.5)));
            let half = CovarianceMatrix::from_fn(|i, j| entries[i * LAGS + j] + entries[j * LAGS + i].conj());
            let mut power = half;
            for exponent in 1..=6 {
                let trace: f64 = (0..LAGS).map(|index| power.0[index][index].re).sum();
                let sum: f64 = half.eigenvalues().iter().map(|value| value.powi(exponent)).sum();
                assert!((sum - trace).abs() < 1e-8 * (1.0 + trace.abs()), "{sum} against {trace}");
                power = power.times(&half);
            }
            let positive = half.times(&half).plus(&CovarianceMatrix::from_fn(|i, j| (0.01 * f64::from(i == j)).into()));
            assert!((positive.whitened_by(&positive.whitener()).mme() - 1.0).abs() < 1e-4);
        }
    }
}
