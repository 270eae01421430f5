//! The autocorrelation of a window at its first lags, with the window's mean removed.

use super::hermitian::{CovarianceMatrix, LAGS};
use crate::{Complex32, Complex64, Moments, dot};

const KEPT: usize = LAGS - 1;

#[derive(Clone, Debug, Default)]
pub struct Correlations {
    count: u64,
    sum: Complex64,
    /// Σ conj(x(n))·x(n + lag).
    products: [Complex64; LAGS],
    first: [Complex32; KEPT],
    /// The last samples, after zeros where there are too few.
    last: [Complex32; KEPT],
}

fn to_double(sample: Complex32) -> Complex64 {
    Complex64::new(sample.re.into(), sample.im.into())
}

impl Correlations {
    pub fn take(&mut self, samples: &[Complex32]) {
        let (head, rest) = samples.split_at(samples.len().min(KEPT));
        for &sample in head {
            self.take_one(sample);
        }
        if rest.is_empty() {
            return;
        }
        for (lag, product) in self.products.iter_mut().enumerate() {
            *product += dot(rest, &samples[KEPT - lag..]);
        }
        self.sum += Moments::of(rest, f32::INFINITY).mean * rest.len() as f64;
        self.count += rest.len() as u64;
        self.last.copy_from_slice(&samples[samples.len() - KEPT..]);
    }

    fn take_one(&mut self, sample: Complex32) {
        let earlier = std::iter::once(sample).chain(self.last.into_iter().rev());
        for (product, earlier) in self.products.iter_mut().zip(earlier) {
            *product += to_double(sample * earlier.conj());
        }
        if let Some(first) = self.first.get_mut(self.count.min(KEPT as u64) as usize) {
            *first = sample;
        }
        self.last.copy_within(1.., 0);
        self.last[KEPT - 1] = sample;
        self.sum += to_double(sample);
        self.count += 1;
    }

    /// Their Toeplitz matrix. There must have been more than [`LAGS`] samples.
    pub fn matrix(&self) -> CovarianceMatrix {
        let mean = self.sum / self.count as f64;
        let without = |samples: &[Complex32]| self.sum - samples.iter().copied().map(to_double).sum::<Complex64>();
        let row: [Complex64; LAGS] = std::array::from_fn(|lag| {
            let earlier = without(&self.last[KEPT - lag..]);
            let later = without(&self.first[..lag]);
            let pairs = (self.count as f64 - lag as f64).max(1.0);
            (self.products[lag] - mean * earlier.conj() - mean.conj() * later) / pairs + mean.norm_sqr()
        });
        CovarianceMatrix::from_fn(|i, j| if i >= j { row[i - j] } else { row[j - i].conj() })
    }
}
