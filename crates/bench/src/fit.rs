//! Estimates from a power sweep: the SI's power law and spectrum, and the drift of the noise floor.

use crate::calibration::{Leakage, Rung};
use crate::power_sweep::{Jackknifed, PowerSweep, SweepBatch};
use fdsense_dsp::Complex64;
use fdsense_model::{Decibels, Estimate, LeakageColour, Power, WeightedPoint, fit_line, interval};
use fdsense_support::{Doubt, Warning};

/// A step counts in the fit if its SI is this many standard errors above zero.
const SIGNIFICANT_SIGMAS: f64 = 5.0;
/// The power law fails if a step is further from it than this, and than its own error explains.
const TOLERATED_RESIDUAL_DB: f64 = 0.2;
/// A drift of the noise floor by this much defeats the detector at an SNR of −20 dB.
const HARMFUL_DRIFT_DB: f64 = 0.02;
/// SI below this fraction of the noise power has a spectrum that is too weak to measure, or to matter.
const LEAST_COLOURED: f64 = 0.3;
/// In dBFS. Below this, a 12-bit converter's quantisation noise is a large part of the noise floor.
const LOWEST_NOISE_FLOOR: Decibels = Decibels(-68.0);

/// A power sweep whose level 0 is silence, and whose other levels are the steps.
pub(crate) struct SweepFit<'a> {
    pub sweep: &'a PowerSweep,
    /// The transmit power of each step, rising.
    pub powers: &'a [Decibels],
    pub dc: Complex64,
    pub delay_samples: i64,
    pub confidence: f64,
}

impl SweepFit<'_> {
    fn si(&self, left_out: Option<usize>, step: usize) -> f64 {
        self.sweep.si(left_out, step + 1, self.dc)
    }

    fn estimate(&self, step: usize) -> Estimate {
        self.sweep.estimate(|left_out| self.si(left_out, step), self.confidence)
    }

    /// From the sample counts, not the measured variance: weights that share the data's noise would bias the fit.
    fn relative_error(&self, step: usize) -> f64 {
        let si = self.si(None, step);
        (1.0 + si) / si * (2.0 / self.sweep.total(step + 1).count as f64).sqrt()
    }

    /// Whether the step neither clips nor is lost in noise.
    fn is_usable(&self, step: usize) -> bool {
        let total = self.sweep.total(step + 1);
        (0.0..1.0 / SIGNIFICANT_SIGMAS).contains(&self.relative_error(step)) && total.clipped() * 10_000 <= total.count
    }

    /// Fits ln I = ln ζ + ξ·ln P, for the SI I, to the usable steps, each weighted by its inverse variance.
    pub fn power_law(&self) -> Option<Leakage> {
        let usable: Vec<usize> = (0..self.powers.len()).filter(|&step| self.is_usable(step)).collect();
        if usable.len() < 3 {
            return None;
        }
        let line = |left_out: Option<usize>| {
            fit_line(usable.iter().map(|&step| {
                let weight = self.relative_error(step).powi(-2);
                WeightedPoint { x: self.powers[step].to_power().0.ln(), y: self.si(left_out, step).ln(), weight }
            }))
        };
        let ln_zeta = self.sweep.estimate(|left_out| line(left_out).intercept, self.confidence);
        let zeta = interval::spanning(ln_zeta.value.exp(), ln_zeta.low.exp(), ln_zeta.high.exp());
        let xi = self.sweep.estimate(|left_out| line(left_out).slope, self.confidence);

        let mut steps = self.steps();
        let mut fits = true;
        for &index in &usable {
            let step = &mut steps[index];
            let fitted = zeta.value * step.power_db.to_power().0.powf(xi.value);
            let residual = Power(step.leakage.value / fitted).to_decibels();
            let error_db = SIGNIFICANT_SIGMAS * self.relative_error(index) * 10.0 / std::f64::consts::LN_10;
            fits &= residual.0.abs() <= error_db.max(TOLERATED_RESIDUAL_DB);
            step.residual_db = Some(residual);
        }
        let colour = self.colour(usable[usable.len() - 1]);
        let power_law = Leakage { zeta, xi, delay_samples: self.delay_samples, fits, ladder: steps, colour };
        (zeta.high.is_finite() && xi.high.is_finite()).then_some(power_law)
    }

    fn steps(&self) -> Vec<Rung> {
        let step = |(index, &power_db): (usize, &Decibels)| Rung {
            power_db,
            leakage: self.estimate(index),
            residual_db: None,
        };
        self.powers.iter().enumerate().map(step).collect()
    }

    fn colour(&self, step: usize) -> Option<LeakageColour> {
        if self.si(None, step) < LEAST_COLOURED {
            return None;
        }
        let silent = &self.sweep.spectra[0];
        let sending = &self.sweep.spectra[step + 1];
        let mut noise_sum = 0.0;
        let mut si_sum = 0.0;
        let mut products = 0.0;
        let mut squares = 0.0;
        let noise_density = silent.density();
        for (noise, total) in noise_density.iter().zip(sending.density()) {
            let si = total - noise;
            // A mean of K periodograms has a relative variance of 1/K, which would be mistaken for colour.
            let noise_variance = noise * noise / silent.frames() as f64;
            let total_variance = total * total / sending.frames() as f64;
            noise_sum += noise;
            si_sum += si;
            products += si * noise + noise_variance;
            squares += si * si - noise_variance - total_variance;
        }
        let bins = noise_density.len() as f64;
        Some(LeakageColour {
            recorded: None,
            times_noise: bins * products / (si_sum * noise_sum),
            squared: (bins * squares / si_sum.powi(2)).max(1.0),
        })
    }

    /// The power law of the residual SI after a canceller.
    pub fn residual_power_law(&self) -> Leakage {
        self.power_law().unwrap_or_else(|| {
            // The residual is too weak to show a slope, so it is taken to be linear through the highest step.
            let top_step = self.powers.len() - 1;
            let top = self.estimate(top_step);
            let [value, low, high] =
                [top.value, top.low, top.high].map(|residual| residual.max(0.0) / self.powers[top_step].to_power().0);
            Leakage {
                zeta: interval::spanning(value, low, high),
                xi: interval::spanning(1.0, 0.0, 3.0),
                delay_samples: self.delay_samples,
                fits: true,
                ladder: self.steps(),
                colour: None,
            }
        })
    }

    /// The cancellation depth: how far the highest step lies below that of `raw`, in dB.
    pub fn depth_below(&self, raw: &Leakage) -> Estimate {
        let top_step = self.powers.len() - 1;
        let before = raw.ladder[top_step].leakage.value;
        let residual = self.estimate(top_step);
        // A residual that is lost in the noise gives only a lower bound on the depth.
        let resolution = (residual.high - residual.value).max(1e-9);
        let depth = |residual: f64| Power(before / residual.max(resolution)).to_decibels().0;
        interval::spanning(depth(residual.value), depth(residual.high), depth(residual.low))
    }

    /// The slope of the noise floor over time, in dB/s.
    pub fn drift(&self) -> (Estimate, Option<Warning>) {
        let noise_floor_of = |batch: &SweepBatch| {
            let noise_floor = Power(batch.levels[0].power_about(self.dc)).to_decibels();
            WeightedPoint { x: batch.time, y: noise_floor.0, weight: 1.0 }
        };
        let Jackknifed { value: slope, error } =
            self.sweep.jackknife(|left_out| fit_line(self.sweep.batches_without(left_out).map(noise_floor_of)).slope);
        let batches = &self.sweep.batches;
        let change = slope * (batches[batches.len() - 1].time - batches[0].time);
        let message = format!(
            "the noise floor moved {change:+.3} dB during calibration, which hides a weak PU; let the radio warm up"
        );
        let is_harmful = slope.abs() > SIGNIFICANT_SIGMAS * error && change.abs() > HARMFUL_DRIFT_DB;
        let estimate = interval::student(slope, error, self.sweep.freedom() - 1.0, self.confidence);
        (estimate, is_harmful.then(|| Warning::new(Doubt::Drift, message)))
    }
}

/// `noise` is in units of full scale.
pub(crate) fn misfit_warning(leakage: &Leakage, is_residual: bool, noise: f64, more_rx_gain: &str) -> Option<Warning> {
    let residuals = leakage.ladder.iter().filter_map(|step| step.residual_db);
    let worst = residuals.map(|residual| residual.0.abs()).fold(0.0, f64::max);
    let advice = if is_residual {
        "the residual self-interference has several causes; try more --cancel-taps, or --cancel nonlinear".to_owned()
    } else if Power(noise).to_decibels() < LOWEST_NOISE_FLOOR {
        format!("the noise floor is too near the ADC's quantisation step, so {more_rx_gain}")
    } else {
        "the amplifier may be compressing, so try a lower --tx-level".to_owned()
    };
    let message = format!(
        "the power law does not fit: a level lies {worst:.2} dB from it, so ζ and ξ and their intervals mislead; {advice}"
    );
    (!leakage.fits).then(|| Warning::new(Doubt::LawMisfit, message))
}
