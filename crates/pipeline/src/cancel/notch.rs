//! Finds a receiver's DC tracking in what a canceller leaves.
//!
//! The tracking loop integrates its own output and subtracts the sum, which puts a notch at 0 Hz. So from one block to the
//! next, the residual's mean falls by a fixed share α of the sum of the SI between them. A regression gives α.

use fdsense_dsp::Complex64;

/// The squared correlation times the number of pairs. By chance it is about 1.
const LEAST_EVIDENCE: f64 = 30.0;
/// The notch's tail changes slowly, so even this share of the residual's power spreads the windows' energy.
const LEAST_SHARE: f64 = 0.005;

#[derive(Default)]
pub(super) struct NotchFinder {
    /// The last block's sum of SI, and its mean residual.
    last: Option<(Complex64, Complex64)>,
    pairs: f64,
    samples: f64,
    /// Sums over the pairs of blocks: of the SI between their centres, of its squares, of the squares of the residual's
    /// steps, and of the products of the two.
    si: Complex64,
    si_squares: f64,
    step_squares: f64,
    products: Complex64,
    steps: Complex64,
}

impl NotchFinder {
    /// Takes the means of a block of so many `samples`.
    pub fn add(&mut self, received: Complex64, residual: Complex64, samples: u64) {
        let sum = (received - residual) * samples as f64;
        let Some((last_sum, last_residual)) = self.last.replace((sum, residual)) else { return };
        let (si, step) = ((last_sum + sum) / 2.0, residual - last_residual);
        self.pairs += 1.0;
        self.samples += samples as f64;
        self.si += si;
        self.steps += step;
        self.si_squares += si.norm_sqr();
        self.step_squares += step.norm_sqr();
        self.products += step * si.conj();
    }

    /// Whether there is a notch, and its tail matters beside a residual of this `power`.
    pub fn matters(&self, power: f64) -> bool {
        // The canceller also takes out a constant DC, which is no part of the SI.
        let si_squares = self.si_squares - self.si.norm_sqr() / self.pairs;
        let covariance = (self.products - self.steps * self.si.conj() / self.pairs).re;
        let alpha = -covariance / si_squares;
        let evidence = self.pairs * covariance.powi(2) / (si_squares * self.step_squares);
        // The SI's density at 0 Hz is twice the variance of these half-sums over their length.
        let tail_power = alpha * si_squares / self.samples;
        evidence > LEAST_EVIDENCE && tail_power > LEAST_SHARE * power
    }
}
