//! How fast the path turns in the block that it is first found in.

use super::equations::{Block, Equations};
use super::gain::SEGMENT;
use super::layout::Layout;
use super::terms::{LINEAR, Terms};
use crate::{Complex32, Complex64, Moments, dot, energy, shift_and_scale};

/// The taps on each side of the strongest path that the rate is refined with.
const REACH: usize = 8;
const MOST_REFINEMENTS: usize = 4;
/// A change of the rate counts from this many standard errors on.
const CLEARLY: f64 = 5.0;

/// A block with the turning taken out, so that the gain is 1 at its end.
pub(super) struct Unturned {
    /// In radians for each sample.
    pub rate: f64,
    pub received: Vec<Complex32>,
    /// What DC then looks like.
    dc: Vec<Complex32>,
}

impl Unturned {
    /// The strongest path is at `peak`. The rate is 0 unless it is clearly another.
    pub fn new(terms: &Terms, received: &[Complex32], peak: usize) -> Option<Self> {
        let lags = peak.saturating_sub(REACH)..(peak + REACH + 1).min(terms.history);
        let layout = Layout::linear(&Vec::from_iter(lags));
        let still = Self::at(0.0, received);
        let rough = Self::at(rough_rate(terms, received, peak), received);
        let mut best = if energy(&rough.left(terms, &layout)?) < 0.5 * energy(&still.left(terms, &layout)?) {
            rough
        } else {
            still
        };
        for _ in 0..MOST_REFINEMENTS {
            match best.correction(&best.left(terms, &layout)?) {
                Some(correction) => best = Self::at(best.rate + correction, received),
                None => break,
            }
        }
        Some(best)
    }

    pub fn block<'a>(&'a self, terms: &'a Terms) -> Block<'a> {
        Block { terms, dc: &self.dc }
    }

    fn at(rate: f64, received: &[Complex32]) -> Self {
        let back = |index: usize| {
            let (sine, cosine) = libm::sincos(rate * (received.len() - index) as f64);
            Complex32::new(cosine as f32, sine as f32)
        };
        let dc = Vec::from_iter((0..received.len()).map(back));
        Self { rate, received: received.iter().zip(&dc).map(|(sample, back)| sample * back).collect(), dc }
    }

    fn left(&self, terms: &Terms, layout: &Layout) -> Option<Vec<Complex32>> {
        let mut left = self.received.clone();
        Equations::new(&self.block(terms), layout, &vec![Complex64::ZERO; layout.size()], &mut left)?;
        Some(left)
    }

    /// The slope of the phase between the fit and what was received, by least squares.
    fn correction(&self, left: &[Complex32]) -> Option<f64> {
        let mut fitted: Vec<Complex32> = self.received.iter().zip(left).map(|(all, left)| all - left).collect();
        let dc = dot(&fitted, &self.dc) / fitted.len() as f64;
        for (sample, shape) in fitted.iter_mut().zip(&self.dc) {
            *sample -= Complex32::new(dc.re as f32, dc.im as f32) * shape;
        }
        let powers = fitted.iter().map(|sample| f64::from(sample.norm_sqr()));
        let middle = powers.enumerate().map(|(index, power)| index as f64 * power).sum::<f64>() / energy(&fitted);
        for (index, sample) in fitted.iter_mut().enumerate() {
            *sample *= (index as f64 - middle) as f32;
        }
        let correction = dot(left, &fitted).im / energy(&fitted);
        let variance = energy(left) / left.len() as f64 / (2.0 * energy(&fitted));
        (correction * correction > CLEARLY * CLEARLY * variance).then_some(correction)
    }
}

/// From the phase between neighbouring segments.
fn rough_rate(terms: &Terms, received: &[Complex32], peak: usize) -> f64 {
    let dc = Moments::of(received, f32::INFINITY).mean;
    let mut centred = received.to_vec();
    shift_and_scale(&mut centred, Complex32::new(dc.re as f32, dc.im as f32), 1.0);
    let segments = centred.chunks_exact(SEGMENT).zip(terms.column(LINEAR, peak).chunks_exact(SEGMENT));
    let gains = Vec::from_iter(segments.map(|(received, sent)| dot(received, sent)));
    let step: Complex64 = gains.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
    libm::atan2(step.im, step.re) / SEGMENT as f64
}
