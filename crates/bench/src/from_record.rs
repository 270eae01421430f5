//! A calibration from a record of a transmitter and its receiver, in place of a radio's own.

use crate::calibration::{Calibration, Cancellation, FORMAT, LEAST_RESIDUAL, Leakage, Record, Rung, now};
use fdsense_model::{Decibels, Estimate, Hertz, LeakageColour, Power, PowerLaw, RecordedSpread, interval};
use fdsense_pipeline::cancel::{RecordStep, RecordedLeakage};
use fdsense_radio::Setup;
use fdsense_support::Result;
use fdsense_support::output::{self, Overwrite};
use std::path::Path;

/// A step lies on the power law if it is this near, or within its own interval.
const MOST_MISFIT: Decibels = Decibels(1.0);

/// What `cancel` found.
pub struct RecordFindings<'a> {
    pub name: &'a Path,
    pub sample_rate: Hertz,
    pub frequency: Option<Hertz>,
    pub noise: Decibels,
    pub noise_share: f64,
    pub full_scale: Option<Decibels>,
    pub canceller: &'a str,
    pub delay_samples: i64,
    pub leakage: &'a RecordedLeakage,
    pub confidence: f64,
}

impl RecordFindings<'_> {
    pub fn write_calibration(&self, path: &Path, overwrite: &Overwrite) -> Result<()> {
        output::write(path, self.calibration().text().as_bytes(), overwrite)
    }

    fn calibration(&self) -> Calibration {
        let &RecordedLeakage { power, power_source, zeta, xi, xi_source, raw_zeta, raw_xi, .. } = self.leakage;
        let law = PowerLaw { zeta: zeta.value, xi: xi.value };
        let ladder = Vec::from_iter(self.leakage.steps.iter().map(|step| rung(step, law)));
        let is_on_law = |rung: &Rung| {
            let is_near = rung.residual_db.is_none_or(|misfit| misfit.0.abs() < MOST_MISFIT.0);
            is_near || rung.leakage.covers(law.at(rung.power_db.to_power()).0)
        };
        let residual = law.at(power.to_power()).0;
        let (independent_share, colour) = self.colours(residual);
        let raw = PowerLaw { zeta: raw_zeta.value, xi: raw_xi.value }.at(power.to_power()).0;
        let depth =
            |zeta: f64| Power((1.0 + raw) / (1.0 + PowerLaw { zeta, ..law }.at(power.to_power()).0)).to_decibels().0;
        let mut radio = Setup::default();
        (radio.sample_rate_hz, radio.frequency_hz) = (self.sample_rate, self.frequency.unwrap_or_default());
        let file = self.name.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Calibration {
            format: FORMAT,
            created_unix_s: now(),
            radio,
            record: Some(Record { file, power_source, xi_source, spread: self.leakage.spread }),
            tx_level_dbfs: Decibels(0.0),
            max_power_db: power,
            confidence: self.confidence,
            noise_dbfs: self.noise,
            full_scale_dbm: self.full_scale,
            noise_tx_off_dbfs: self.noise,
            dc: [0.0; 2],
            independent_share,
            spectrum_dbfs: Vec::new(),
            drift_db_per_s: interval::spanning(0.0, 0.0, 0.0),
            leakage: Some(Leakage {
                zeta,
                xi,
                delay_samples: self.delay_samples,
                fits: ladder.iter().all(is_on_law),
                ladder,
                colour: Some(colour),
            }),
            cancellation: Some(Cancellation {
                canceller: self.canceller.to_owned(),
                depth_db: interval::spanning(depth(zeta.value), depth(zeta.low), depth(zeta.high)),
                raw_zeta,
                raw_xi,
            }),
        }
    }

    /// The noise's share of independent samples, and the colour that gives a `residual` the spread that was measured.
    fn colours(&self, residual: f64) -> (f64, LeakageColour) {
        let variance = self.leakage.spread.powi(2);
        let is_of_residual = residual >= LEAST_RESIDUAL;
        let of_noise = if is_of_residual { 1.0 / self.noise_share } else { variance.max(1.0 / self.noise_share) };
        let of_noise = of_noise.clamp(1.0, 1e4);
        let rest = variance * (1.0 + residual).powi(2) - of_noise * (1.0 + 2.0 * residual);
        let squared = if is_of_residual { (rest / (residual * residual)).max(1.0) } else { of_noise };
        let recorded =
            Some(RecordedSpread { window: self.leakage.spread_window, spike_share: self.leakage.spike_share });
        (1.0 / of_noise, LeakageColour { times_noise: of_noise, squared, recorded })
    }
}

fn rung(&RecordStep { power, residual, .. }: &RecordStep, law: PowerLaw) -> Rung {
    let Estimate { value, low, .. } = residual;
    let misfit = Power(value / law.at(power.to_power()).0).to_decibels();
    Rung { power_db: power, leakage: residual, residual_db: (low > 0.0 && misfit.0.is_finite()).then_some(misfit) }
}
