//! What the canceller leaves of injected leakage, measured, so that the model can be given it.

use super::{Injection, Sensor, Signal};
use crate::{Decibels, Result, Scenario};
use fdsense_dsp::{BLOCK, Block, Canceller, Gaussian};
use fdsense_model::impairments::{Cancel, Impairments};

const BLOCKS: u64 = 512;
/// Random streams that no trial has.
const NUMBER: u64 = 1 << 51;
/// A residual below this share of the noise is taken as this, so that it has a logarithm.
const LEAST: f64 = 1e-9;

/// The canceller that `scenario` asks for.
pub(crate) fn canceller_for(scenario: &Scenario, longest_delay: usize) -> Option<Canceller> {
    let (taps, nonlinear) = (scenario.cancel_taps as usize, scenario.cancel == Cancel::Nonlinear);
    (scenario.cancel != Cancel::Off).then(|| Canceller::new(taps, nonlinear, longest_delay))
}

/// `scenario`, with the power law that passes through the residuals at P_sen and at P_max.
pub(crate) fn with_measured_residual(scenario: &Scenario, seed: u64) -> Result<Scenario> {
    let mut measured = scenario.clone();
    if scenario.cancel != Cancel::Off {
        let (loud, quiet) = (scenario.max_power, scenario.sensing_power.unwrap_or(scenario.max_power));
        let (at_loud, at_quiet) = (residual(scenario, loud, seed)?, residual(scenario, quiet, seed)?);
        let xi = if loud.0 - quiet.0 > 0.5 { 10.0 * (at_loud / at_quiet).log10() / (loud.0 - quiet.0) } else { 0.0 };
        measured.residual = Some((at_quiet / quiet.to_power().0.powf(xi), xi));
    }
    Ok(measured)
}

/// How far the floor rises when the SU sends at `power`. Both runs get the same noise, so a small rise shows.
fn residual(scenario: &Scenario, power: Decibels, seed: u64) -> Result<f64> {
    let steady =
        Impairments { gain_drift: Decibels(0.0), noise_uncertainty: Decibels(0.0), ..scenario.impairments.clone() };
    let floor = |sensing_power: Option<Decibels>| {
        let scenario = scenario.with(|s| (s.sensing_power, s.impairments) = (sensing_power, steady.clone()));
        let mut sensor = Sensor::new(&scenario, seed, Injection { leakage: true, primary: false })?;
        let (mut noise, mut block) = (Gaussian::new(Signal::Noise.key(seed, NUMBER)), Block::boxed());
        sensor.warm_up(NUMBER);
        sensor.begin(NUMBER, None);
        for _ in 0..BLOCKS {
            noise.fill(&mut block.0, 1.0);
            sensor.feed(&mut block.0);
        }
        Ok(sensor.sum() / (BLOCKS * BLOCK as u64) as f64)
    };
    Ok((floor(Some(power))? - floor(None)?).max(LEAST))
}
