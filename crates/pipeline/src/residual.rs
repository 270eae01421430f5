//! What the canceller leaves of injected leakage, measured, so that the model can be given it.

use crate::detector::AnyDetector;
use crate::detectors::energy::Energy;
use crate::experiment::Origins;
use crate::levels::{self, Levels};
use crate::sensor::Sensor;
use crate::settings::{Origin, Settings};
use crate::stream::Emulator;
use crate::windows::{Request, Windows};
use fdsense_dsp::BLOCK;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, PowerLaw, Scenario};
use fdsense_support::Result;

const LENGTH: u64 = 512 * BLOCK as u64;
/// Random streams that no trial has.
const NUMBER: u64 = 1 << 51;
/// A residual below this share of the noise is taken as this, so that it has a logarithm.
const LEAST: f64 = 1e-9;

/// `levels`, with the power law that passes through the residuals at P_sen and at P_max.
pub fn with_measured_residual(asked: &Scenario, mut levels: Levels, settings: &Settings) -> Result<Levels> {
    if asked.cancel == Cancel::Off {
        return Ok(levels);
    }
    let scenario = levels::modelled(asked, &levels);
    let loud = scenario.max_power;
    let quiet = scenario.sensing_power.unwrap_or(loud);
    // Each run gets the same noise, so a small rise shows.
    let silent = floor(&scenario, None, settings)?;
    let at_loud = (floor(&scenario, Some(loud), settings)? - silent).max(LEAST);
    let at_quiet = (floor(&scenario, Some(quiet), settings)? - silent).max(LEAST);
    let xi = if loud.0 - quiet.0 > 0.5 { 10.0 * (at_loud / at_quiet).log10() / (loud.0 - quiet.0) } else { 0.0 };
    let zeta = at_quiet / quiet.to_power().0.powf(xi);
    levels.residual = Some(levels::measured(PowerLaw { zeta, xi }, None));
    Ok(levels)
}

/// The idle power behind the canceller, while the SU sends at `power`.
fn floor(scenario: &Scenario, power: Option<Decibels>, settings: &Settings) -> Result<f64> {
    let mut steady = scenario.clone();
    steady.sensing_power = power;
    steady.impairments.gain_drift = Decibels(0.0);
    steady.impairments.noise_uncertainty = Decibels(0.0);
    let leakage_alone = Origins { leakage: Origin::Injected, primary: Origin::Real };
    let sensor = Sensor::new(&steady, leakage_alone, settings)?.warmed_up(NUMBER);
    let mut windows = Windows::on_request(sensor, AnyDetector::new(Energy::default()));
    let request = Request { number: NUMBER, length: LENGTH, ..Request::default() };
    Ok(windows.listen(&mut Emulator::white(settings.seed), request)?.unwrap_or_default())
}
