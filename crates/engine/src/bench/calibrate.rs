//! `radio calibrate`: the floor, and the leakage law.

use super::ladder::Ladder;
use super::program::Levels;
use super::rig::{Bench, LONGEST_DELAY, REFERENCE_LEAD, RadioDetails, Rig};
use crate::calibration::{self, Calibration, Cancellation, Leakage, Rung};
use crate::pipeline::canceller_for;
use crate::{Decibels, Estimate, Power, Scenario, Seconds, Settings, Warning};
use fdsense_dsp::Complex64;
use fdsense_model::{fit_line, interval, keys};
use fdsense_support::{Result, bad_input};

const RUNGS: usize = 8;
const RUNG_SPACING_DB: f64 = 3.0;
/// A rung counts in the fit if its leakage is this many standard errors above nothing.
const CLEARLY: f64 = 5.0;
/// The power law fails where a rung is further from it than this, and than chance allows.
const TOLERATED_RESIDUAL_DB: f64 = 0.2;
/// A floor that moves by this much undoes the detector at −20 dB.
const HARMFUL_DRIFT_DB: f64 = 0.02;

pub struct Calibrated {
    pub calibration: Calibration,
    pub radio: RadioDetails,
    pub warnings: Vec<Warning>,
}

impl Bench {
    pub fn calibrate(&self, scenario: &Scenario, duration: Seconds, settings: &Settings) -> Result<Calibrated> {
        settings.validate()?;
        if !(0.1..=3600.0).contains(&duration.0) {
            return Err(bad_input!("a calibration of {duration} is out of range", "pass --duration from 0.1s to 1h"));
        }
        let mut rig = Rig::open(self, scenario.sample_rate, settings.seed)?;
        let (calibration, warnings) = rig.calibrate(scenario, duration, settings)?;
        Ok(Calibrated {
            calibration,
            radio: rig.details(),
            warnings: [rig.warnings(scenario.sample_rate), warnings].concat(),
        })
    }
}

impl Rig {
    pub(crate) fn calibrate(
        &mut self,
        scenario: &Scenario,
        duration: Seconds,
        settings: &Settings,
    ) -> Result<(Calibration, Vec<Warning>)> {
        // A B2xx switches its front end when TX starts, so the floor is taken both ways.
        let resting = self.floor(0.2)?;
        self.start_transmitting()?;
        let floor = self.floor(0.2)?;
        let full = Levels { secondary: self.bench.tx_level.to_power().0, primary: 0.0 };
        let found = if self.bench.transmit { self.locate(full, 0, LONGEST_DELAY, floor.dc())? } else { None };

        let rungs = if found.is_some() { RUNGS } else { 0 };
        let powers =
            Vec::from_iter((0..rungs).rev().map(|down| Decibels(scenario.max_power.0 - RUNG_SPACING_DB * down as f64)));
        let sent = powers
            .iter()
            .map(|power| Levels { secondary: self.bench.digital(power.to_power(), scenario), primary: 0.0 });
        let levels = Vec::from_iter(std::iter::once(Levels::default()).chain(sent));
        let delay_samples = found.map_or(0, |(delay, _)| delay);
        let canceller = canceller_for(scenario, 2 * REFERENCE_LEAD as usize).filter(|_| found.is_some());
        let seconds = duration.0 / if canceller.is_some() { 2.0 } else { 1.0 };
        let ladder = Ladder::climb(self, &levels, seconds, delay_samples, None, &settings.progress)?;

        let silent = ladder.total(0);
        let (noise, mut warnings) = (silent.ac_power(), Vec::new());
        let clipped = (0..levels.len()).map(|level| ladder.total(level).clipped).sum();
        warnings.extend(self.clipping_warning(clipped, ladder.total(rungs).ac_power()));
        let mut leakage = fit_leakage(&ladder, &powers, silent.mean, delay_samples, settings.confidence);
        warnings.extend(match &leakage {
            Some(leakage) => misfit_warning(leakage),
            None if clipped > 0 && found.is_some() => {
                return Err(bad_input!(
                    "the receiver clips at nearly every level",
                    "lower --rx-gain or --tx-gain, or add attenuation"
                ));
            }
            None if self.bench.transmit => Some(Warning::new(
                "no_leakage",
                "too little of the sent signal was received to fit ζ and ξ; check the cable, or raise --tx-gain",
            )),
            None => None,
        });

        let mut cancellation = None;
        if let Some((canceller, raw)) = canceller.zip(leakage.clone()) {
            let cancelled = Ladder::climb(self, &levels, seconds, delay_samples, Some(&canceller), &settings.progress)?;
            let (left, depth_db) = fit_residual(&cancelled, &powers, &raw, silent.mean, settings.confidence);
            warnings.retain(|warning| warning.code != "law_misfit");
            warnings.extend(misfit_warning(&left));
            let canceller = keys::find("cancel")?.text(scenario);
            (leakage, cancellation) =
                (Some(left), Some(Cancellation { canceller, depth_db, raw_zeta: raw.zeta, raw_xi: raw.xi }));
        }
        let (drift_db_per_s, drift_warning) = drift(&ladder, silent.mean, settings.confidence);
        warnings.extend(drift_warning);
        let calibration = Calibration {
            format: calibration::FORMAT,
            created_unix_s: calibration::now(),
            radio: self.radio.setup.clone(),
            tx_level_dbfs: self.bench.tx_level,
            max_power_db: scenario.max_power,
            confidence: settings.confidence,
            noise_dbfs: Power(noise).to_decibels(),
            noise_tx_off_dbfs: Power(resting.moments.ac_power()).to_decibels(),
            dc: [silent.mean.re, silent.mean.im],
            independent_share: floor.spectrum.independent_share(),
            spectrum_dbfs: floor
                .spectrum
                .density()
                .into_iter()
                .map(|power| (100.0 * Power(power.max(1e-30)).to_decibels().0).round() / 100.0)
                .collect(),
            drift_db_per_s,
            leakage,
            cancellation,
        };
        Ok((calibration, warnings))
    }
}

/// Fits ln I = ln ζ + ξ·ln P, with each rung weighted by its precision. Rungs that clip or are lost in noise stay out.
fn fit_leakage(
    ladder: &Ladder,
    powers: &[Decibels],
    dc: Complex64,
    delay_samples: i64,
    confidence: f64,
) -> Option<Leakage> {
    let leakage = |left_out: usize, rung: usize| ladder.leakage(left_out, rung + 1, dc);
    // From the sample counts, not the scatter: weights that share the data's noise would bias the fit.
    let relative_error = |rung: usize| {
        let level = leakage(usize::MAX, rung);
        (1.0 + level) / level * (2.0 / ladder.total(rung + 1).count as f64).sqrt()
    };
    let is_sound = |&rung: &usize| {
        let total = ladder.total(rung + 1);
        (0.0..1.0 / CLEARLY).contains(&relative_error(rung)) && total.clipped * 10_000 <= total.count
    };
    let used: Vec<(usize, f64)> =
        (0..powers.len()).filter(is_sound).map(|rung| (rung, relative_error(rung).powi(-2))).collect();
    let line = |left_out: usize| {
        fit_line(
            used.iter().map(|&(rung, weight)| (powers[rung].to_power().0.ln(), leakage(left_out, rung).ln(), weight)),
        )
    };
    let estimate = |of: &dyn Fn(usize) -> f64| ladder.estimate(of, confidence);
    if used.len() < 3 {
        return None;
    }
    let (ln_zeta, xi) = (estimate(&|left_out| line(left_out).0), estimate(&|left_out| line(left_out).1));
    let rung = |(rung, &power_db): (usize, &Decibels)| {
        let (leakage, fitted) =
            (estimate(&|left_out| leakage(left_out, rung)), ln_zeta.value.exp() * power_db.to_power().0.powf(xi.value));
        let is_used = used.iter().any(|used| used.0 == rung);
        Rung { power_db, leakage, residual_db: is_used.then(|| Power(leakage.value / fitted).to_decibels()) }
    };
    let zeta = interval::spanning(ln_zeta.value.exp(), ln_zeta.low.exp(), ln_zeta.high.exp());
    let ladder: Vec<Rung> = powers.iter().enumerate().map(rung).collect();
    let strays = |&(rung, weight): &(usize, f64)| {
        let chance_db = CLEARLY * weight.powf(-0.5) * 10.0 / std::f64::consts::LN_10;
        ladder[rung].residual_db.is_some_and(|residual| residual.0.abs() > chance_db.max(TOLERATED_RESIDUAL_DB))
    };
    let fits = !used.iter().any(strays);
    (zeta.high.is_finite() && xi.high.is_finite()).then_some(Leakage { zeta, xi, delay_samples, fits, ladder })
}

/// The law of what a canceller left, and the depth of cancellation at the top rung.
fn fit_residual(
    ladder: &Ladder,
    powers: &[Decibels],
    raw: &Leakage,
    dc: Complex64,
    confidence: f64,
) -> (Leakage, Estimate) {
    let left = |rung: usize| ladder.estimate(&|left_out| ladder.leakage(left_out, rung + 1, dc), confidence);
    let (top, before) = (left(powers.len() - 1), raw.ladder[powers.len() - 1].leakage.value);
    // A residual that is lost in the noise shows only that the depth is at least what the noise allows.
    let resolution = (top.high - top.value).max(1e-9);
    let depth = |residual: f64| Power(before / residual.max(resolution)).to_decibels().0;
    let depth_db = interval::spanning(depth(top.value), depth(top.high), depth(top.low));
    let law = fit_leakage(ladder, powers, dc, raw.delay_samples, confidence).unwrap_or_else(|| {
        // Too little is left to show a slope, so it is taken to be linear through the top rung.
        let [value, low, high] =
            [top.value, top.low, top.high].map(|level| level.max(0.0) / powers[powers.len() - 1].to_power().0);
        let ladder = powers
            .iter()
            .enumerate()
            .map(|(rung, &power_db)| Rung { power_db, leakage: left(rung), residual_db: None })
            .collect();
        Leakage {
            zeta: interval::spanning(value, low, high),
            xi: interval::spanning(1.0, 0.0, 3.0),
            delay_samples: raw.delay_samples,
            fits: true,
            ladder,
        }
    });
    (law, depth_db)
}

fn misfit_warning(leakage: &Leakage) -> Option<Warning> {
    let worst =
        leakage.ladder.iter().filter_map(|rung| rung.residual_db).map(|residual| residual.0.abs()).fold(0.0, f64::max);
    let message = format!(
        "the power law does not fit: a level lies {worst:.2} dB from it, so ζ and ξ and their intervals mislead; \
         the amplifier may be compressing, so try a lower --tx-level"
    );
    (!leakage.fits).then(|| Warning::new("law_misfit", message))
}

/// The slope of the silent floor.
fn drift(ladder: &Ladder, dc: Complex64, confidence: f64) -> (Estimate, Option<Warning>) {
    let (slope, error) = ladder.jackknife(|left_out| {
        let kept = ladder.batches.iter().enumerate().filter(|(index, _)| *index != left_out);
        fit_line(kept.map(|(_, batch)| (batch.time, Power(batch.levels[0].power_about(dc)).to_decibels().0, 1.0))).1
    });
    let change = slope * (ladder.batches[ladder.batches.len() - 1].time - ladder.batches[0].time);
    let message =
        format!("the floor moved {change:+.3} dB during calibration, which hides a weak PU; let the radio warm up");
    let harmful = slope.abs() > CLEARLY * error && change.abs() > HARMFUL_DRIFT_DB;
    (
        interval::student(slope, error, ladder.freedom() - 1.0, confidence),
        harmful.then(|| Warning::new("drift", message)),
    )
}
