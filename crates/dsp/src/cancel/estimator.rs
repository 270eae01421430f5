//! The filter that reconstructs the SI. For speed it computes only the basis functions that have a weight, a short
//! piece at a time.

use super::basis::{BasisFunctions, HIGHER, IMAGE, LINEAR, THIRD_ORDER};
use super::polynomial::{HIGHER_FUNCTIONS, LONGEST_PIECE, PolynomialExpansion};
use super::tap_layout::TapLayout;
use crate::Complex32;
use crate::fir::{Weight, add_filtered};

const MOST_TAPS: usize = 32;
const PIECE: usize = LONGEST_PIECE - MOST_TAPS;

/// Weights for consecutive lags, from the longest down.
#[derive(Clone, Debug)]
struct TapFilter {
    longest_lag: usize,
    weights: Vec<Weight>,
}

impl TapFilter {
    /// The reference samples needed for `count` outputs from `first` on, with `before` earlier ones added.
    fn input<'a>(&self, basis: &'a BasisFunctions, first: usize, count: usize, before: usize) -> &'a [Complex32] {
        &basis.column(LINEAR, self.longest_lag + before)[first..][..before + count + self.weights.len() - 1]
    }
}

#[derive(Clone, Debug)]
pub(super) struct SiEstimator {
    /// Widely linear: they include the weights of the IQ image.
    linear: Vec<TapFilter>,
    third_order: Vec<TapFilter>,
    /// They all have the same lags.
    higher: [Option<TapFilter>; HIGHER_FUNCTIONS],
    expansion: PolynomialExpansion,
}

impl SiEstimator {
    pub fn new(layout: &TapLayout, weights: &[Complex32]) -> Self {
        let mut linear: Vec<TapFilter> = Vec::new();
        let mut third_order = Vec::new();
        let mut higher = [const { None }; HIGHER_FUNCTIONS];
        for (run, indices) in layout.placed_runs() {
            let own = &weights[indices];
            let longest_lag = run.lags.end - 1;
            let filter = |longest_lag, own: &[Complex32]| TapFilter {
                longest_lag,
                weights: own.iter().copied().map(Weight::from).collect(),
            };
            match run.function {
                LINEAR => linear.push(filter(longest_lag, own)),
                _ if own.iter().all(|&weight| weight == Complex32::ZERO) => {}
                IMAGE => {
                    let of_same_lags = linear.iter_mut().filter(|filter| filter.longest_lag == longest_lag);
                    for (weight, &of_image) in of_same_lags.flat_map(|filter| &mut filter.weights).zip(own) {
                        weight.add_image(of_image);
                    }
                }
                THIRD_ORDER => {
                    let parts = own.chunks(MOST_TAPS).enumerate();
                    third_order.extend(parts.map(|(count, part)| filter(longest_lag - count * MOST_TAPS, part)));
                }
                function => higher[function - HIGHER.start] = Some(filter(longest_lag, own)),
            }
        }
        Self { linear, third_order, higher, expansion: PolynomialExpansion::new() }
    }

    /// Writes the SI estimate from the block's sample `first` on.
    pub fn estimate(&mut self, basis: &BasisFunctions, mut first: usize, out: &mut [Complex32]) {
        let scale = basis.nominal_power.recip();
        for out in out.chunks_mut(PIECE) {
            let count = out.len();
            out.fill(Complex32::ZERO);
            for filter in &self.linear {
                add_filtered(out, filter.input(basis, first, count, 0), &filter.weights);
            }
            for filter in &self.third_order {
                let function = self.expansion.third_order(filter.input(basis, first, count, 0), scale);
                add_filtered(out, function, &filter.weights);
            }
            if let Some(any) = self.higher.iter().flatten().next() {
                let made = self.expansion.higher_functions(any.input(basis, first, count, 1), scale);
                for (filter, function) in self.higher.iter().zip(made) {
                    if let Some(filter) = filter {
                        add_filtered(out, function, &filter.weights);
                    }
                }
            }
            first += count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    #[test]
    fn it_gives_what_the_fit_takes_its_weights_to_mean() {
        let mut random = Gaussian::new(StreamKey::new(1, 0, 0));
        let mut reference = [Complex32::ZERO; 700];
        random.fill(&mut reference, 2.0);
        let mut basis = BasisFunctions::new(100, true);
        basis.push(&reference);
        basis.set_nominal_power(4.0);
        let lags = Vec::from_iter((3..5).chain(60..100));
        let layout = TapLayout::linear(&lags).with_nonlinear_functions(99, 100);
        let mut weights = vec![Complex32::ZERO; layout.size()];
        random.fill(&mut weights, 0.1);

        let [mut fast, mut plain] = [[Complex32::ZERO; 700]; 2];
        SiEstimator::new(&layout, &weights).estimate(&basis, 11, &mut fast[11..]);
        layout.add_filtered(&basis, &weights, &mut plain);
        assert!(fast.iter().zip(plain).skip(11).all(|(fast, plain)| (fast - plain).norm() < 1e-4));
    }
}
