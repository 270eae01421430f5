//! Subtracts the SU's own signal from what it receives.
//!
//! The leakage channel is fitted by least squares, block by block, and each block is cancelled with the fit from the
//! blocks before it. So the fit never sees the noise or the PU that it is applied to, and cannot take them away.

use crate::cholesky::Cholesky;
use crate::fir::add_filtered;
use crate::{Complex32, Complex64, dot, energy};

/// Samples between refits.
const FIT_BLOCK: usize = 8192;
/// The output is trusted after this many fits.
const SETTLING_FITS: u32 = 16;
/// A steady channel is averaged over about this many blocks.
const LONGEST_MEMORY: f64 = 32.0;
/// A correction that explains this many times what chance would means that the channel has moved.
const MOVED: f64 = 4.0;

#[derive(Clone, Debug)]
pub struct Canceller {
    taps: usize,
    longest_delay: usize,
    /// The sent signal, then its third- and fifth-order terms if it has them: history, then the block so far.
    terms: Vec<Vec<Complex32>>,
    /// What is left of the block so far.
    residual: Vec<Complex32>,
    /// Samples of history that are still missing after a gap.
    missing: usize,
    fit: Option<Fit>,
}

#[derive(Clone, Debug)]
struct Fit {
    /// Where the filter's oldest tap reads, counted into the history.
    first: usize,
    delay: Option<usize>,
    sent_power: f32,
    /// The terms' correlations. The sent signal's statistics do not change, so one block's serve for all.
    gram: Cholesky,
    /// By term, from the oldest sample to the newest, with the sign that subtracts.
    weights: Vec<Complex32>,
    memory: f64,
    fits: u32,
    /// Set from a fault until a block has shown whether the channel is still the same.
    in_doubt: bool,
}

impl Canceller {
    /// The samples after which the output is trusted, at most.
    pub fn settling_samples(&self) -> usize {
        self.history() + FIT_BLOCK * SETTLING_FITS as usize
    }

    pub fn new(taps: usize, nonlinear: bool, longest_delay: usize) -> Self {
        let terms = vec![Vec::new(); if nonlinear { 3 } else { 1 }];
        let mut canceller = Self { taps, longest_delay, terms, residual: Vec::new(), missing: 0, fit: None };
        canceller.note_gap();
        canceller
    }

    fn history(&self) -> usize {
        self.longest_delay + self.taps
    }

    /// The delay of the strongest path, if one stood out.
    pub fn delay(&self) -> Option<usize> {
        self.fit.as_ref()?.delay
    }

    /// What comes next does not follow on from what came before.
    pub fn note_gap(&mut self) {
        for term in &mut self.terms {
            term.clear();
        }
        self.residual.clear();
        self.missing = self.history();
    }

    /// A gap after which the channel may be another. The output is not trusted until the fit is known to hold.
    pub fn note_fault(&mut self) {
        self.note_gap();
        if let Some(fit) = &mut self.fit {
            fit.in_doubt = true;
        }
    }

    /// Cancels `received` in place. Returns how many of its first samples are not to be trusted.
    pub fn process(&mut self, sent: &[Complex32], received: &mut [Complex32]) -> usize {
        let mut untrusted = self.missing.min(sent.len());
        self.missing -= untrusted;
        self.extend_terms(&sent[..untrusted]);
        let mut done = untrusted;
        while done < sent.len() {
            let filled = self.residual.len();
            let count = (FIT_BLOCK - self.residual.len()).min(sent.len() - done);
            self.extend_terms(&sent[done..done + count]);
            let part = &mut received[done..done + count];
            if let Some(fit) = &self.fit {
                for (term, weights) in self.terms.iter().zip(fit.weights.chunks(self.taps)) {
                    add_filtered(part, &term[fit.first + filled..], weights);
                }
            }
            self.residual.extend_from_slice(part);
            done += count;
            if self.fit.as_ref().is_none_or(|fit| fit.fits < SETTLING_FITS || fit.in_doubt) {
                untrusted = done;
            }
            if self.residual.len() == FIT_BLOCK {
                self.refit();
            }
        }
        untrusted
    }

    fn extend_terms(&mut self, sent: &[Complex32]) {
        self.terms[0].extend_from_slice(sent);
        // Laguerre polynomials in |x|²: for a Gaussian signal these terms are uncorrelated, and of its own power.
        if let [linear, third, fifth] = &mut self.terms[..]
            && let Some(fit) = &self.fit
        {
            let new = &linear[third.len()..];
            let scale = 1.0 / fit.sent_power;
            third.extend(new.iter().map(|x| x * ((x.norm_sqr() * scale - 2.0) * std::f32::consts::FRAC_1_SQRT_2)));
            fifth.extend(
                new.iter().map(|x| (x, x.norm_sqr() * scale)).map(|(x, u)| x * (((u - 6.0) * u + 6.0) / 12f32.sqrt())),
            );
        }
    }

    /// The samples that one weight multiplies in this block.
    fn column(&self, first: usize, index: usize) -> &[Complex32] {
        &self.terms[index / self.taps][first + index % self.taps..][..FIT_BLOCK]
    }

    fn refit(&mut self) {
        let unexplained = energy(&self.residual);
        let usable = unexplained.is_finite() && energy(&self.terms[0]).is_normal();
        if usable && self.fit.is_none() {
            self.start_fit();
        }
        if let Some(mut fit) = self.fit.take_if(|_| usable) {
            let size = fit.weights.len();
            let mut step: Vec<Complex64> =
                (0..size).map(|index| dot(&self.residual, self.column(fit.first, index))).collect();
            let over_chance = fit.gram.solve(&mut step) / (unexplained * size as f64 / FIT_BLOCK as f64);
            // Fifth-order terms have heavy tails, so one block's correlations can be far from the first's.
            let shortest_memory = if self.terms.len() == 1 { 1.0 } else { 2.5 };
            fit.memory = if over_chance > MOVED {
                1.0 / (1.0 - 1.0 / over_chance)
            } else {
                (fit.memory + 1.0).min(LONGEST_MEMORY)
            };
            fit.memory = if fit.fits == 0 { 1.0 } else { fit.memory.max(shortest_memory) };
            for (weight, step) in fit.weights.iter_mut().zip(step) {
                *weight -= Complex32::new((step.re / fit.memory) as f32, (step.im / fit.memory) as f32);
            }
            let must_settle_again = std::mem::take(&mut fit.in_doubt) && over_chance > MOVED;
            fit.fits = if must_settle_again { 1 } else { fit.fits.saturating_add(1) };
            self.fit = Some(fit);
        }
        for term in &mut self.terms {
            term.drain(..FIT_BLOCK.min(term.len()));
        }
        self.residual.clear();
    }

    /// Finds the delay, and starts the filter a little before the first strong path.
    fn start_fit(&mut self) {
        let history = self.history();
        let sent = &self.terms[0];
        let strength = |delay: usize| dot(&self.residual, &sent[history - delay..]).norm_sqr();
        let strengths: Vec<f64> = (0..=self.longest_delay).map(strength).collect();
        let peak = (0..strengths.len()).max_by(|&a, &b| strengths[a].total_cmp(&strengths[b])).unwrap_or(0);
        let sent_power = energy(sent) / sent.len() as f64;
        let clear = 25.0 * energy(&self.residual) * sent_power;
        let is_strong = |&delay: &usize| strengths[delay] > clear.max(strengths[peak] / 100.0);
        let earliest = (peak.saturating_sub(self.taps / 2)..peak).find(is_strong).unwrap_or(peak);
        let first = history - (earliest.saturating_sub(self.taps / 8) + self.taps - 1);

        let size = self.taps * self.terms.len();
        let delay = (strengths[peak] > clear).then_some(peak);
        let weights = vec![Complex32::ZERO; size];
        let gram = Cholesky::default();
        self.fit = Some(Fit {
            first,
            delay,
            sent_power: sent_power as f32,
            gram,
            weights,
            memory: 1.0,
            fits: 0,
            in_doubt: false,
        });
        self.extend_terms(&[]);
        let ridge = 1e-6 * sent_power * FIT_BLOCK as f64;
        let gram = Cholesky::new(size, ridge, |row, column| dot(self.column(first, column), self.column(first, row)));
        if let Some(fit) = &mut self.fit {
            fit.gram = gram;
        }
    }
}
