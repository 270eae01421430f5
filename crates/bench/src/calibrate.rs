//! `radio calibrate`: measures the noise floor, and the power law of the self-interference (SI).

use crate::calibration::{self, Calibration, Cancellation};
use crate::fit::{SweepFit, misfit_warning};
use crate::options::Bench;
use crate::path::SignalPath;
use crate::rig::{RadioDetails, Rig};
use crate::run_sweep::run_power_sweep;
use crate::test_signal::TxPowers;
use fdsense_dsp::Spectrum;
use fdsense_model::{Decibels, Power, Scenario, Seconds, keys};
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input, output};
use std::path::PathBuf;

const STEPS: usize = 8;
const STEP_SPACING_DB: f64 = 3.0;
const NOISE_SECONDS: f64 = 0.2;

/// How to calibrate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibrate {
    /// How long to spend on the power sweep.
    pub duration: Seconds,
    /// Where to save it. `None` is a new file in the current folder, named after the radio and its settings.
    pub file: Option<PathBuf>,
}

impl Default for Calibrate {
    fn default() -> Self {
        Self { duration: Seconds(8.0), file: None }
    }
}

/// A calibration that was just made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibrated {
    /// What was found.
    pub calibration: Calibration,
    /// Where it is saved.
    pub file: PathBuf,
    /// Why it could not be saved, if so.
    pub failure: Option<Error>,
    /// The radio, and what went wrong in its streams.
    pub radio: RadioDetails,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

pub fn calibrate(bench: &Bench, how: &Calibrate, asked: &Scenario, settings: &Settings) -> Result<Calibrated> {
    fdsense_radio::require_support()?;
    settings::validate(settings)?;
    // The power sweep sets its own powers.
    let scenario = asked.with(|scenario| scenario.sensing_power = None);
    scenario.validate()?;
    let duration = how.duration;
    if !(0.1..=3600.0).contains(&duration.0) {
        return Err(bad_input!("a calibration of {duration} is out of range", "pass [key:duration] from 0.1s to 1h"));
    }
    // A name that cannot be written should fail before the radio sends.
    if let Some(file) = &how.file {
        output::check_writable(file, &settings::overwrite(settings))?;
    }
    let mut rig = Rig::open(bench, scenario.sample_rate, settings)?;
    let (calibration, found) = rig.calibrate(&scenario, duration, settings)?;
    let mut warnings = Vec::from_iter(rig.rate_warning(scenario.sample_rate));
    warnings.extend(rig.warnings());
    warnings.extend(found);
    let file = how.file.clone().unwrap_or_else(|| calibration.unused_name());
    let failure = output::write(&file, calibration.text().as_bytes(), &settings::overwrite(settings)).err();
    Ok(Calibrated { calibration, file, failure, radio: rig.details(), warnings })
}

impl Rig {
    pub(crate) fn calibrate(
        &mut self,
        scenario: &Scenario,
        duration: Seconds,
        settings: &Settings,
    ) -> Result<(Calibration, Vec<Warning>)> {
        // A B2xx switches its front end when TX starts, so the noise floor is measured both before and after.
        let tx_off = self.measure_noise_floor(NOISE_SECONDS)?;
        self.start_transmitting()?;
        let noise = self.measure_noise_floor(NOISE_SECONDS)?;
        let is_received = self.bench.transmit
            && self.search_with_restart(SignalPath::Leakage, self.bench.tx_level.to_power().0)?.is_some();
        self.measure_tap(self.bench.tx_level.to_power().0)?;

        let powers = if is_received { step_powers(scenario) } else { Vec::new() };
        let mut steps = vec![TxPowers::default()];
        steps.extend(
            powers.iter().map(|power| SignalPath::Leakage.alone(self.bench.digital(power.to_power(), scenario))),
        );
        let canceller = if is_received { self.sweep_canceller(scenario) } else { None };
        let seconds = if canceller.is_some() { duration.0 / 2.0 } else { duration.0 };
        let sweep = run_power_sweep(self, &steps, seconds, None, &settings.progress)?;

        let silent = sweep.total(0);
        let fit = SweepFit {
            sweep: &sweep,
            powers: &powers,
            dc: silent.mean,
            delay_samples: self.alignments.leakage.delay,
            confidence: settings.confidence,
        };
        let mut leakage = fit.power_law();
        let mut warnings = self.check_sweep(&fit, leakage.is_some())?;

        let mut cancellation = None;
        if let Some((canceller, raw)) = canceller.zip(leakage.clone()) {
            let cancelled = run_power_sweep(self, &steps, seconds, Some(&canceller), &settings.progress)?;
            let of_residual = SweepFit { sweep: &cancelled, ..fit };
            leakage = Some(of_residual.residual_power_law());
            cancellation = Some(Cancellation {
                canceller: keys::find("cancel")?.text(scenario),
                depth_db: of_residual.depth_below(&raw),
                raw_zeta: raw.zeta,
                raw_xi: raw.xi,
            });
        }
        if let Some(leakage) = &leakage {
            warnings.extend(misfit_warning(leakage, cancellation.is_some(), silent.ac_power(), self.more_rx_gain()));
        }
        let (drift_db_per_s, drift_warning) = fit.drift();
        warnings.extend(drift_warning);
        warnings.extend(noise.shape().floor_warning(silent.ac_power()));
        let calibration = Calibration {
            format: calibration::FORMAT,
            record: None,
            created_unix_s: calibration::now(),
            radio: self.setup().clone(),
            tx_level_dbfs: self.bench.tx_level,
            max_power_db: scenario.max_power,
            confidence: settings.confidence,
            noise_dbfs: Power(silent.ac_power()).to_decibels(),
            full_scale_dbm: settings.full_scale.map(|scale| scale.dbm),
            noise_tx_off_dbfs: Power(tx_off.moments.ac_power()).to_decibels(),
            dc: [silent.mean.re, silent.mean.im],
            independent_share: noise.spectrum.independent_share(),
            spectrum_dbfs: in_hundredths_of_decibels(&noise.spectrum),
            drift_db_per_s,
            leakage,
            cancellation,
        };
        warnings.extend(calibration.transmitter_noise_warning());
        Ok((calibration, warnings))
    }

    /// Checks the sweep for clipping, and says why no power law could be fitted, if so.
    fn check_sweep(&self, SweepFit { sweep, powers, .. }: &SweepFit<'_>, has_power_law: bool) -> Result<Vec<Warning>> {
        let clipped = (0..=powers.len()).map(|level| sweep.total(level).clipped()).sum();
        let mut warnings = Vec::from_iter(self.clipping_warning(clipped, sweep.total(powers.len()).ac_power()));
        if !has_power_law && !powers.is_empty() && clipped > 0 {
            let less_gain = self.less_rx_gain();
            return Err(bad_input!(
                "the receiver clips at nearly every level",
                "{less_gain}, lower [key:tx-gain], or add attenuation"
            ));
        }
        if !has_power_law && self.bench.transmit {
            let message =
                format!("too little of the sent signal was received to fit ζ and ξ; {}", self.check_the_cable());
            warnings.push(Warning::new(Doubt::NoLeakage, message));
        }
        Ok(warnings)
    }
}

/// The sweep's transmit powers, rising to P_max.
fn step_powers(scenario: &Scenario) -> Vec<Decibels> {
    (0..STEPS).rev().map(|down| Decibels(scenario.max_power.0 - STEP_SPACING_DB * down as f64)).collect()
}

fn in_hundredths_of_decibels(spectrum: &Spectrum) -> Vec<f64> {
    let rounded = |power: f64| (100.0 * Power(power.max(1e-30)).to_decibels().0).round() / 100.0;
    spectrum.density().into_iter().map(rounded).collect()
}
