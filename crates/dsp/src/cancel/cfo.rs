//! Estimates the carrier frequency offset (CFO) of the SI, in the block in which it is acquired.

use super::basis::{BasisFunctions, LINEAR};
use super::gain_tracker::SEGMENT;
use super::normal_equations::{NormalEquations, Regressors};
use super::tap_layout::TapLayout;
use crate::{Complex32, Complex64, Moments, dot, energy, shift_and_scale};

/// The taps on each side of the strongest path that are fitted to refine the estimate.
const REACH: usize = 8;
const MOST_REFINEMENTS: usize = 4;
/// A correction is applied only if it exceeds this many standard errors.
const SIGNIFICANT_SIGMAS: f64 = 5.0;

/// A block with the CFO removed, so that the channel's gain is 1 at its end.
pub(super) struct DerotatedBlock {
    /// The CFO, in radians per sample.
    pub cfo: f64,
    pub received: Vec<Complex32>,
    /// The receiver's DC after the same rotation.
    dc: Vec<Complex32>,
}

impl DerotatedBlock {
    /// The strongest path is at the lag `peak`. The CFO is taken as 0 unless it is significant.
    pub fn new(basis: &BasisFunctions, received: &[Complex32], peak: usize) -> Option<Self> {
        let lags = peak.saturating_sub(REACH)..(peak + REACH + 1).min(basis.history);
        let layout = TapLayout::linear(&Vec::from_iter(lags));
        let unrotated = Self::at(0.0, received);
        let coarse = Self::at(coarse_cfo(basis, received, peak), received);
        let mut best = if energy(&coarse.residual(basis, &layout)?) < 0.5 * energy(&unrotated.residual(basis, &layout)?)
        {
            coarse
        } else {
            unrotated
        };
        for _ in 0..MOST_REFINEMENTS {
            match best.correction(&best.residual(basis, &layout)?) {
                Some(correction) => best = Self::at(best.cfo + correction, received),
                None => break,
            }
        }
        Some(best)
    }

    pub fn block<'a>(&'a self, basis: &'a BasisFunctions) -> Regressors<'a> {
        Regressors { basis, dc: &self.dc }
    }

    fn at(cfo: f64, received: &[Complex32]) -> Self {
        let back = |index: usize| {
            let (sine, cosine) = libm::sincos(cfo * (received.len() - index) as f64);
            Complex32::new(cosine as f32, sine as f32)
        };
        let dc = Vec::from_iter((0..received.len()).map(back));
        Self { cfo, received: received.iter().zip(&dc).map(|(sample, back)| sample * back).collect(), dc }
    }

    fn residual(&self, basis: &BasisFunctions, layout: &TapLayout) -> Option<Vec<Complex32>> {
        let mut residual = self.received.clone();
        NormalEquations::new(&self.block(basis), layout, &vec![Complex64::ZERO; layout.size()], &mut residual)?;
        Some(residual)
    }

    /// The remaining CFO: the least-squares slope of the phase between the fit and the received signal.
    fn correction(&self, residual: &[Complex32]) -> Option<f64> {
        let mut fitted: Vec<Complex32> =
            self.received.iter().zip(residual).map(|(all, residual)| all - residual).collect();
        let dc = dot(&fitted, &self.dc) / fitted.len() as f64;
        for (sample, shape) in fitted.iter_mut().zip(&self.dc) {
            *sample -= Complex32::new(dc.re as f32, dc.im as f32) * shape;
        }
        let powers = fitted.iter().map(|sample| f64::from(sample.norm_sqr()));
        let middle = powers.enumerate().map(|(index, power)| index as f64 * power).sum::<f64>() / energy(&fitted);
        for (index, sample) in fitted.iter_mut().enumerate() {
            *sample *= (index as f64 - middle) as f32;
        }
        let correction = dot(residual, &fitted).im / energy(&fitted);
        let variance = energy(residual) / residual.len() as f64 / (2.0 * energy(&fitted));
        (correction * correction > SIGNIFICANT_SIGMAS * SIGNIFICANT_SIGMAS * variance).then_some(correction)
    }
}

/// A coarse CFO estimate, from the phase difference between neighbouring segments.
fn coarse_cfo(basis: &BasisFunctions, received: &[Complex32], peak: usize) -> f64 {
    let dc = Moments::of(received, f32::INFINITY).mean;
    let mut centred = received.to_vec();
    shift_and_scale(&mut centred, Complex32::new(dc.re as f32, dc.im as f32), 1.0);
    let segments = centred.chunks_exact(SEGMENT).zip(basis.column(LINEAR, peak).chunks_exact(SEGMENT));
    let gains = Vec::from_iter(segments.map(|(received, reference)| dot(received, reference)));
    let step: Complex64 = gains.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
    libm::atan2(step.im, step.re) / SEGMENT as f64
}
