//! Delay estimation: the lag at which a block correlates best with the reference.

use super::basis::{BasisFunctions, LONGEST_BLOCK};
use super::whitening::whitening_filter;
use crate::{Complex32, Fir, Moments};
use rustfft::{Fft, FftPlanner};
use std::fmt;
use std::sync::Arc;

/// The detection threshold. For noise alone, a lag's strength is exponential with mean 1.
const CLEAR_STRENGTH: f64 = 25.0;
/// A peak has a rival if a lag this far from it has this share of its strength.
const RIVAL_DISTANCE: usize = 32;
const RIVAL_SHARE: f64 = 0.9;

#[derive(Clone)]
pub(super) struct DelaySearch {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

#[derive(Clone, Copy)]
pub(super) struct CorrelationPeak {
    pub lag: usize,
    /// The fraction of the block's power that this lag explains.
    pub share: f64,
    /// Whether it is also far above the median lag. A coloured signal raises all lags together.
    pub is_isolated: bool,
    /// Whether a distant lag is about as strong, as with a periodic reference.
    pub has_rival: bool,
}

impl DelaySearch {
    pub fn new(history: usize) -> Self {
        let length = (history + LONGEST_BLOCK).next_multiple_of(2048);
        let mut planner = FftPlanner::new();
        Self { forward: planner.plan_fft_forward(length), inverse: planner.plan_fft_inverse(length) }
    }

    /// The strongest of the lags that `open` allows. `None` unless it is far above the noise.
    pub fn peak(
        &self,
        basis: &BasisFunctions,
        block: &[Complex32],
        open: impl Fn(usize) -> bool,
    ) -> Option<CorrelationPeak> {
        Self::peak_of(self.strengths(basis.reachable(), basis.history, block)?, block.len(), open)
    }

    /// The same with both signals whitened, and `None` if it has a rival. A reference of strong tones correlates at
    /// every period, and only its weak, wide part shows the true delay.
    pub fn whitened_peak(&self, basis: &BasisFunctions, block: &[Complex32]) -> Option<CorrelationPeak> {
        let supplied = basis.history.saturating_sub(basis.known);
        let filter = whitening_filter(&basis.reachable()[supplied..]);
        let whitened = |samples: &[Complex32], first: usize| {
            let mut out = vec![Complex32::ZERO; samples.len()];
            Fir::new(0, &filter).add(&mut out, samples);
            // Until the filter is full, the tones pass it.
            out.iter_mut().take(first + filter.len()).for_each(|sample| *sample = Complex32::ZERO);
            out
        };
        let strengths = self.strengths(&whitened(basis.reachable(), supplied), basis.history, &whitened(block, 0))?;
        Self::peak_of(strengths, block.len(), |_| true).filter(|peak| peak.is_isolated && !peak.has_rival)
    }

    /// `strengths` are those of a block of `length` samples.
    fn peak_of(strengths: Vec<f64>, length: usize, open: impl Fn(usize) -> bool) -> Option<CorrelationPeak> {
        let lags = || (0..strengths.len()).filter(|&lag| open(lag));
        let lag = lags().max_by(|&a, &b| strengths[a].total_cmp(&strengths[b]))?;
        let strength = strengths[lag];
        let has_rival =
            lags().any(|other| other.abs_diff(lag) > RIVAL_DISTANCE && strengths[other] > RIVAL_SHARE * strength);
        let mut sorted = strengths;
        let middle = sorted.len() / 2;
        let usual = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1 / std::f64::consts::LN_2;
        let peak = CorrelationPeak {
            lag,
            share: strength / length as f64,
            is_isolated: strength > CLEAR_STRENGTH * usual,
            has_rival,
        };
        (strength > CLEAR_STRENGTH).then_some(peak)
    }

    /// The strength of each lag: its squared correlation coefficient times the block's length.
    ///
    /// `reference` starts `history` samples before the block.
    fn strengths(&self, reference: &[Complex32], history: usize, block: &[Complex32]) -> Option<Vec<f64>> {
        let of_reference = Moments::of(reference, f32::INFINITY);
        let reference_power = of_reference.ac_power() + of_reference.mean.norm_sqr();
        let of_block = Moments::of(block, f32::INFINITY);
        if !reference_power.is_normal() || !of_block.ac_power().is_normal() || of_block.not_finite > 0 {
            return None;
        }
        let dc = Complex32::new(of_block.mean.re as f32, of_block.mean.im as f32);
        let mut frame = self.spectrum(reference, Complex32::ZERO, reference_power);
        for (bin, other) in frame.iter_mut().zip(self.spectrum(block, dc, of_block.ac_power())) {
            *bin *= other.conj() / self.forward.len() as f32;
        }
        self.inverse.process(&mut frame);

        let mut before = vec![0.0];
        before.extend(reference.iter().scan(0.0, |sum, sample| {
            *sum += f64::from(sample.norm_sqr()) / reference_power;
            Some(*sum)
        }));
        // Normalising a lag with hardly any signal would only amplify the FFT's rounding error.
        let least_energy = 1e-6 * reference.len() as f64;
        let strength = |lag: usize| {
            let start = history - lag;
            f64::from(frame[start].norm_sqr()) / (before[start + block.len()] - before[start]).max(least_energy)
        };
        Some((0..history).map(strength).collect())
    }

    fn spectrum(&self, samples: &[Complex32], dc: Complex32, power: f64) -> Vec<Complex32> {
        let mut frame = samples.to_vec();
        crate::shift_and_scale(&mut frame, dc, power.sqrt().recip() as f32);
        frame.resize(self.forward.len(), Complex32::ZERO);
        self.forward.process(&mut frame);
        frame
    }
}

impl fmt::Debug for DelaySearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Search({})", self.forward.len())
    }
}
