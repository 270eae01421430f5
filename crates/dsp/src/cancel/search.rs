//! The lag at which a block holds most of the sent signal.

use super::terms::{LONGEST_BLOCK, Terms};
use crate::{Complex32, Moments};
use rustfft::{Fft, FftPlanner};
use std::fmt;
use std::sync::Arc;

/// By chance, a lag's strength is exponential with a mean of 1.
const CLEAR_STRENGTH: f64 = 25.0;

#[derive(Clone)]
pub(super) struct Search {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub lag: usize,
    /// Of the block's power, which that lag explains.
    pub share: f64,
    /// Whether it also stands far above the other lags, which coloured signals make alike.
    pub stands_alone: bool,
}

impl Search {
    pub fn new(history: usize) -> Self {
        let length = (history + LONGEST_BLOCK).next_multiple_of(2048);
        let mut planner = FftPlanner::new();
        Self { forward: planner.plan_fft_forward(length), inverse: planner.plan_fft_inverse(length) }
    }

    /// Among the lags that are `open`. `None` unless it is far more than chance.
    pub fn peak(&self, terms: &Terms, block: &[Complex32], open: impl Fn(usize) -> bool) -> Option<Peak> {
        let strengths = self.strengths(terms, block)?;
        let lag = (0..terms.history).filter(|&lag| open(lag)).max_by(|&a, &b| strengths[a].total_cmp(&strengths[b]))?;
        let strength = strengths[lag];
        let mut sorted = strengths;
        let middle = sorted.len() / 2;
        let usual = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1 / std::f64::consts::LN_2;
        let peak = Peak { lag, share: strength / block.len() as f64, stands_alone: strength > CLEAR_STRENGTH * usual };
        (strength > CLEAR_STRENGTH).then_some(peak)
    }

    /// By lag: the share of the block's power that it explains, times the block's length.
    fn strengths(&self, terms: &Terms, block: &[Complex32]) -> Option<Vec<f64>> {
        let sent = terms.reachable();
        let of_sent = Moments::of(sent, f32::INFINITY);
        let sent_power = of_sent.ac_power() + of_sent.mean.norm_sqr();
        let of_block = Moments::of(block, f32::INFINITY);
        if !sent_power.is_normal() || !of_block.ac_power().is_normal() || of_block.not_finite > 0 {
            return None;
        }
        let dc = Complex32::new(of_block.mean.re as f32, of_block.mean.im as f32);
        let mut frame = self.spectrum(sent, Complex32::ZERO, sent_power);
        for (bin, other) in frame.iter_mut().zip(self.spectrum(block, dc, of_block.ac_power())) {
            *bin *= other.conj() / self.forward.len() as f32;
        }
        self.inverse.process(&mut frame);

        let mut before = vec![0.0];
        before.extend(sent.iter().scan(0.0, |sum, sample| {
            *sum += f64::from(sample.norm_sqr()) / sent_power;
            Some(*sum)
        }));
        // A lag with hardly any signal would show only the transform's rounding.
        let least_energy = 1e-6 * sent.len() as f64;
        let strength = |lag: usize| {
            let start = terms.history - lag;
            f64::from(frame[start].norm_sqr()) / (before[start + block.len()] - before[start]).max(least_energy)
        };
        Some((0..terms.history).map(strength).collect())
    }

    fn spectrum(&self, samples: &[Complex32], dc: Complex32, power: f64) -> Vec<Complex32> {
        let mut frame = samples.to_vec();
        crate::shift_and_scale(&mut frame, dc, power.sqrt().recip() as f32);
        frame.resize(self.forward.len(), Complex32::ZERO);
        self.forward.process(&mut frame);
        frame
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Search({})", self.forward.len())
    }
}
