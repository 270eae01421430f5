//! What a ladder says: the leakage's law and colour, and the floor's drift.

use crate::calibration::{Leakage, Rung};
use crate::ladder::{Batch, Jackknifed, Ladder};
use fdsense_dsp::Complex64;
use fdsense_model::{Decibels, Estimate, LeakageColour, Power, WeightedPoint, fit_line, interval};
use fdsense_support::{Doubt, Warning};

/// A rung counts in the fit if its leakage is this many standard errors above nothing.
const CLEARLY: f64 = 5.0;
/// The power law fails where a rung is further from it than this, and than chance allows.
const TOLERATED_RESIDUAL_DB: f64 = 0.2;
/// A floor that moves by this much undoes the detector at −20 dB.
const HARMFUL_DRIFT_DB: f64 = 0.02;
/// Leakage below this share of the noise has too little of a spectrum to measure, and to matter.
const LEAST_COLOURED: f64 = 0.3;
/// In dBFS. Below this, a 12-bit converter's rounding is a good part of the floor.
const LOWEST_SMOOTH_FLOOR: Decibels = Decibels(-68.0);

/// A ladder whose level 0 is silence, and whose other levels are the rungs.
pub(crate) struct Fit<'a> {
    pub ladder: &'a Ladder,
    /// By rung, rising.
    pub powers: &'a [Decibels],
    pub dc: Complex64,
    pub delay_samples: i64,
    pub confidence: f64,
}

impl Fit<'_> {
    fn leakage(&self, left_out: Option<usize>, rung: usize) -> f64 {
        self.ladder.leakage(left_out, rung + 1, self.dc)
    }

    fn estimate(&self, rung: usize) -> Estimate {
        self.ladder.estimate(|left_out| self.leakage(left_out, rung), self.confidence)
    }

    /// From the sample counts, not the scatter: weights that share the data's noise would bias the fit.
    fn relative_error(&self, rung: usize) -> f64 {
        let leakage = self.leakage(None, rung);
        (1.0 + leakage) / leakage * (2.0 / self.ladder.total(rung + 1).count as f64).sqrt()
    }

    /// Whether the rung neither clips nor is lost in noise.
    fn is_sound(&self, rung: usize) -> bool {
        let total = self.ladder.total(rung + 1);
        (0.0..1.0 / CLEARLY).contains(&self.relative_error(rung)) && total.clipped() * 10_000 <= total.count
    }

    /// Fits ln I = ln ζ + ξ·ln P to the sound rungs, each weighted by its precision.
    pub fn law(&self) -> Option<Leakage> {
        let sound: Vec<usize> = (0..self.powers.len()).filter(|&rung| self.is_sound(rung)).collect();
        if sound.len() < 3 {
            return None;
        }
        let line = |left_out: Option<usize>| {
            fit_line(sound.iter().map(|&rung| {
                let weight = self.relative_error(rung).powi(-2);
                WeightedPoint { x: self.powers[rung].to_power().0.ln(), y: self.leakage(left_out, rung).ln(), weight }
            }))
        };
        let ln_zeta = self.ladder.estimate(|left_out| line(left_out).intercept, self.confidence);
        let zeta = interval::spanning(ln_zeta.value.exp(), ln_zeta.low.exp(), ln_zeta.high.exp());
        let xi = self.ladder.estimate(|left_out| line(left_out).slope, self.confidence);

        let mut rungs = self.rungs();
        let mut fits = true;
        for &index in &sound {
            let rung = &mut rungs[index];
            let fitted = zeta.value * rung.power_db.to_power().0.powf(xi.value);
            let residual = Power(rung.leakage.value / fitted).to_decibels();
            let chance_db = CLEARLY * self.relative_error(index) * 10.0 / std::f64::consts::LN_10;
            fits &= residual.0.abs() <= chance_db.max(TOLERATED_RESIDUAL_DB);
            rung.residual_db = Some(residual);
        }
        let colour = self.colour(sound[sound.len() - 1]);
        let law = Leakage { zeta, xi, delay_samples: self.delay_samples, fits, ladder: rungs, colour };
        (zeta.high.is_finite() && xi.high.is_finite()).then_some(law)
    }

    fn rungs(&self) -> Vec<Rung> {
        let rung = |(index, &power_db): (usize, &Decibels)| Rung {
            power_db,
            leakage: self.estimate(index),
            residual_db: None,
        };
        self.powers.iter().enumerate().map(rung).collect()
    }

    fn colour(&self, rung: usize) -> Option<LeakageColour> {
        if self.leakage(None, rung) < LEAST_COLOURED {
            return None;
        }
        let silent = &self.ladder.spectra[0];
        let sending = &self.ladder.spectra[rung + 1];
        let mut noise_sum = 0.0;
        let mut leakage_sum = 0.0;
        let mut products = 0.0;
        let mut squares = 0.0;
        let noise_density = silent.density();
        for (noise, total) in noise_density.iter().zip(sending.density()) {
            let leakage = total - noise;
            // A mean of K periodograms has a relative variance of 1/K, which would pass for colour.
            let noise_variance = noise * noise / silent.frames() as f64;
            let total_variance = total * total / sending.frames() as f64;
            noise_sum += noise;
            leakage_sum += leakage;
            products += leakage * noise + noise_variance;
            squares += leakage * leakage - noise_variance - total_variance;
        }
        let bins = noise_density.len() as f64;
        Some(LeakageColour {
            times_noise: bins * products / (leakage_sum * noise_sum),
            squared: (bins * squares / leakage_sum.powi(2)).max(1.0),
        })
    }

    /// The law of what a canceller left.
    pub fn residual_law(&self) -> Leakage {
        self.law().unwrap_or_else(|| {
            // Too little is left to show a slope, so it is taken to be linear through the top rung.
            let top_rung = self.powers.len() - 1;
            let top = self.estimate(top_rung);
            let [value, low, high] =
                [top.value, top.low, top.high].map(|left| left.max(0.0) / self.powers[top_rung].to_power().0);
            Leakage {
                zeta: interval::spanning(value, low, high),
                xi: interval::spanning(1.0, 0.0, 3.0),
                delay_samples: self.delay_samples,
                fits: true,
                ladder: self.rungs(),
                colour: None,
            }
        })
    }

    /// How far the top rung lies below that of `raw`, in dB.
    pub fn depth_below(&self, raw: &Leakage) -> Estimate {
        let top_rung = self.powers.len() - 1;
        let before = raw.ladder[top_rung].leakage.value;
        let left = self.estimate(top_rung);
        // A residual that is lost in the noise shows only that the depth is at least what the noise allows.
        let resolution = (left.high - left.value).max(1e-9);
        let depth = |residual: f64| Power(before / residual.max(resolution)).to_decibels().0;
        interval::spanning(depth(left.value), depth(left.high), depth(left.low))
    }

    /// The slope of the silent floor, in dB/s.
    pub fn drift(&self) -> (Estimate, Option<Warning>) {
        let floor_of = |batch: &Batch| {
            let floor = Power(batch.levels[0].power_about(self.dc)).to_decibels();
            WeightedPoint { x: batch.time, y: floor.0, weight: 1.0 }
        };
        let Jackknifed { value: slope, error } =
            self.ladder.jackknife(|left_out| fit_line(self.ladder.batches_without(left_out).map(floor_of)).slope);
        let batches = &self.ladder.batches;
        let change = slope * (batches[batches.len() - 1].time - batches[0].time);
        let message =
            format!("the floor moved {change:+.3} dB during calibration, which hides a weak PU; let the radio warm up");
        let is_harmful = slope.abs() > CLEARLY * error && change.abs() > HARMFUL_DRIFT_DB;
        let estimate = interval::student(slope, error, self.ladder.freedom() - 1.0, self.confidence);
        (estimate, is_harmful.then(|| Warning::new(Doubt::Drift, message)))
    }
}

/// `noise` is in units of full scale.
pub(crate) fn misfit_warning(leakage: &Leakage, is_residual: bool, noise: f64, more_rx_gain: &str) -> Option<Warning> {
    let residuals = leakage.ladder.iter().filter_map(|rung| rung.residual_db);
    let worst = residuals.map(|residual| residual.0.abs()).fold(0.0, f64::max);
    let advice = if is_residual {
        "what the canceller leaves has several causes; try more --cancel-taps, or --cancel nonlinear".to_owned()
    } else if Power(noise).to_decibels() < LOWEST_SMOOTH_FLOOR {
        format!("the floor is too near the converter's step, so {more_rx_gain}")
    } else {
        "the amplifier may be compressing, so try a lower --tx-level".to_owned()
    };
    let message = format!(
        "the power law does not fit: a level lies {worst:.2} dB from it, so ζ and ξ and their intervals mislead; {advice}"
    );
    (!leakage.fits).then(|| Warning::new(Doubt::LawMisfit, message))
}
