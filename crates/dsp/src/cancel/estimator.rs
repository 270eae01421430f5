//! The weights in the form that is fastest to apply. It makes only the terms that have a weight, a piece at a time.

use super::expansion::{Expansion, HIGHER_TERMS, LONGEST_PIECE};
use super::layout::Layout;
use super::terms::{HIGHER, IMAGE, LINEAR, THIRD_ORDER, Terms};
use crate::Complex32;
use crate::fir::{Weight, add_filtered};

const MOST_TAPS: usize = 32;
const PIECE: usize = LONGEST_PIECE - MOST_TAPS;

/// Weights for consecutive lags, from the longest down.
#[derive(Clone, Debug)]
struct Filter {
    longest_lag: usize,
    weights: Vec<Weight>,
}

impl Filter {
    /// What it needs of the sent signal for `count` samples from `first` on, and so many more `before` that.
    fn input<'a>(&self, terms: &'a Terms, first: usize, count: usize, before: usize) -> &'a [Complex32] {
        &terms.column(LINEAR, self.longest_lag + before)[first..][..before + count + self.weights.len() - 1]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Estimator {
    /// With the image's weights in them.
    linear: Vec<Filter>,
    third_order: Vec<Filter>,
    /// They all have the same lags.
    higher: [Option<Filter>; HIGHER_TERMS],
    expansion: Expansion,
}

impl Estimator {
    pub fn new(layout: &Layout, weights: &[Complex32]) -> Self {
        let mut linear: Vec<Filter> = Vec::new();
        let mut third_order = Vec::new();
        let mut higher = [const { None }; HIGHER_TERMS];
        for (run, indices) in layout.placed_runs() {
            let own = &weights[indices];
            let longest_lag = run.lags.end - 1;
            let filter = |longest_lag, own: &[Complex32]| Filter {
                longest_lag,
                weights: own.iter().copied().map(Weight::from).collect(),
            };
            match run.term {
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
                term => higher[term - HIGHER.start] = Some(filter(longest_lag, own)),
            }
        }
        Self { linear, third_order, higher, expansion: Expansion::new() }
    }

    /// Writes the leakage from the block's sample `first` on.
    pub fn estimate(&mut self, terms: &Terms, mut first: usize, out: &mut [Complex32]) {
        let scale = terms.nominal_power.recip();
        for out in out.chunks_mut(PIECE) {
            let count = out.len();
            out.fill(Complex32::ZERO);
            for filter in &self.linear {
                add_filtered(out, filter.input(terms, first, count, 0), &filter.weights);
            }
            for filter in &self.third_order {
                let term = self.expansion.third_order(filter.input(terms, first, count, 0), scale);
                add_filtered(out, term, &filter.weights);
            }
            if let Some(any) = self.higher.iter().flatten().next() {
                let made = self.expansion.higher_terms(any.input(terms, first, count, 1), scale);
                for (filter, term) in self.higher.iter().zip(made) {
                    if let Some(filter) = filter {
                        add_filtered(out, term, &filter.weights);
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
        let mut sent = [Complex32::ZERO; 700];
        random.fill(&mut sent, 2.0);
        let mut terms = Terms::new(100, true);
        terms.push(&sent);
        terms.set_nominal_power(4.0);
        let lags = Vec::from_iter((3..5).chain(60..100));
        let layout = Layout::linear(&lags).with_nonlinear_terms(99, 100);
        let mut weights = vec![Complex32::ZERO; layout.size()];
        random.fill(&mut weights, 0.1);

        let [mut fast, mut plain] = [[Complex32::ZERO; 700]; 2];
        Estimator::new(&layout, &weights).estimate(&terms, 11, &mut fast[11..]);
        layout.add_filtered(&terms, &weights, &mut plain);
        assert!(fast.iter().zip(plain).skip(11).all(|(fast, plain)| (fast - plain).norm() < 1e-4));
    }
}
