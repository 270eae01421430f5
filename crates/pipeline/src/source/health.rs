//! Faults in the samples themselves.

use fdsense_dsp::Moments;
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};

/// A rail 30 dB below the other carries no signal.
const DEAD_RAIL: f64 = 1e-3;

pub fn warnings(health: &Moments, of_clipping: bool) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if health.not_finite > 0 {
        let message = format!(
            "{} samples are NaN, infinite or absurdly large, and were left out; check the format",
            health.not_finite
        );
        warnings.push(Warning::new(Doubt::NotFinite, message));
    }
    if health.ac_power() > 2.0 {
        warnings.push(Warning::new(
            Doubt::Unscaled,
            "the floats are not scaled to ±1, so dBFS is arbitrary and clipping cannot be seen",
        ));
    } else if of_clipping && health.clipped() > 0 {
        let percent = 100.0 * health.clipped() as f64 / health.count as f64;
        let message = format!(
            "{} samples ({percent:.3}%) reach full scale; if the converter clipped them, energy is understated, so lower \
             the RX gain (floats may pass 1 unharmed)",
            health.clipped()
        );
        warnings.push(Warning::new(Doubt::Clipping, message));
    }
    if let Some(rail) = dead_rail(health) {
        warnings.push(Warning::new(Doubt::DeadRail, format!("the {rail} rail is dead, so these are not IQ samples")));
    }
    warnings
}

/// None if the front end's `known` warnings doubt the format, since in the wrong format samples seem to have every fault.
pub fn warnings_beside(known: &[Warning], health: &Moments, of_clipping: bool) -> Vec<Warning> {
    let is_format_doubtful = known.iter().any(|warning| warning.doubt == Doubt::FormatDoubtful);
    if is_format_doubtful { Vec::new() } else { warnings(health, of_clipping) }
}

/// The same as [`require_usable`], with the format that fits as the cure, if the front end's `warnings` name one.
pub fn require_usable_from(health: &Moments, warnings: &[Warning]) -> Result<()> {
    require_usable(health).map_err(|error| {
        match warnings.iter().find(|warning| warning.doubt == Doubt::FormatDoubtful) {
            Some(doubt) => Error::bad_input(error.cause(), format!("{}: {}", doubt.code, doubt.message)),
            None => error,
        }
    })
}

/// Fails if no honest result can come from these samples.
pub fn require_usable(health: &Moments) -> Result<()> {
    let bad = health.not_finite;
    let all = health.count + health.not_finite;
    if bad * 1000 > all {
        return Err(bad_input!("{bad} of {all} samples are NaN, infinite or absurdly large", "check [key:format]"));
    }
    match dead_rail(health) {
        Some(rail) => Err(bad_input!(
            "the {rail} rail is dead, so these are not IQ samples",
            "check [key:format]; if it is right, recalibrate the radio and record again"
        )),
        None => Ok(()),
    }
}

fn dead_rail(health: &Moments) -> Option<&'static str> {
    let [i, q] = health.rail_powers();
    [("I", i < DEAD_RAIL * q), ("Q", q < DEAD_RAIL * i)].into_iter().find_map(|(rail, dead)| dead.then_some(rail))
}
