//! Each level, with its error and its source.

use super::full_scale::FullScale;
use fdsense_model::impairments::Cancel;
use fdsense_model::special::two_sided_z;
use fdsense_model::throughput::Throughput;
use fdsense_model::{ChosenKeys, Decibels, Estimate, Hertz, PowerLaw, Residual, Scenario, interval};
use std::fmt::Debug;

/// How a [`Level`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// From samples.
    Measured,
    /// By the word of the user or a driver.
    Given,
    /// From a radio's calibration.
    Calibration,
    /// From what fdsense stored with the capture.
    Metadata,
    /// From a capture of the noise alone.
    NoiseCapture,
    /// Nobody said, so it is the default.
    Assumed,
}

/// A quantity, with how well it is known and how.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level<T> {
    /// The quantity.
    pub value: T,
    /// Its standard error, as a share of the power that it stands for, a leakage's at P_max. `None` where that is not known.
    pub error: Option<f64>,
    /// How it is known.
    pub source: Source,
}

/// What a measurement took the signals to be. These, and not the scenario's own values, are what it rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// N₀, the thermal floor, in dBFS. `None` in software loopback, which has no full scale.
    ///
    /// If it is [`Source::Assumed`], real leakage hides it, and the whole idle power stands in.
    pub noise: Option<Level<Decibels>>,
    /// What 0 dBFS is at the connector, where that is known.
    pub full_scale: Option<FullScale>,
    /// The leakage as it reaches the receiver.
    pub leakage: Level<PowerLaw>,
    /// How its ξ is known.
    pub growth: Source,
    /// What the canceller leaves. `None` with no canceller, and where that is not known.
    pub residual: Option<Level<PowerLaw>>,
    /// The PU, over the noise.
    pub primary: Level<Decibels>,
    /// The rate of the samples that the detector sees.
    pub sample_rate: Level<Hertz>,
    /// The share of those that are independent.
    pub independent_share: Level<f64>,
}

impl Levels {
    /// Whether real leakage hides the thermal floor, so that the PU is relative to both.
    pub fn is_floor_unknown(&self) -> bool {
        self.noise.is_some_and(|noise| noise.source == Source::Assumed)
    }
}

pub fn known<T>(value: T, error: Option<f64>, source: Source) -> Level<T> {
    Level { value, error, source }
}

pub fn measured<T>(value: T, error: Option<f64>) -> Level<T> {
    Level { value, error, source: Source::Measured }
}

pub fn given<T>(value: T) -> Level<T> {
    Level { value, error: None, source: Source::Given }
}

/// The levels that `scenario` states.
pub fn stated_in(scenario: &Scenario) -> Levels {
    Levels {
        noise: None,
        full_scale: None,
        leakage: given(PowerLaw { zeta: scenario.zeta, xi: scenario.xi }),
        growth: Source::Given,
        residual: match scenario.residual {
            Residual::Found(law) => Some(given(law)),
            _ => None,
        },
        primary: given(scenario.pu_snr),
        sample_rate: given(scenario.sample_rate),
        independent_share: given(scenario.independent_share),
    }
}

/// The same, for a scenario that `keys` made from the defaults.
pub fn chosen_in(scenario: &Scenario, keys: &ChosenKeys) -> Levels {
    let source = |name: &str| {
        if keys.is_calibrated(name) {
            Source::Calibration
        } else if keys.has(name) {
            Source::Given
        } else {
            Source::Assumed
        }
    };
    let mut levels = stated_in(scenario);
    levels.leakage.source = source("zeta");
    levels.growth = source("xi");
    levels.leakage.error = keys.leakage_error.filter(|_| keys.is_calibrated("zeta"));
    levels.primary.source = source("pu-snr");
    levels.sample_rate.source = source("sample-rate");
    levels.independent_share.source = source("independent-share");
    levels
}

/// What injection, the threshold and the model are given: what was `asked`, at the levels that were found.
pub fn modelled(asked: &Scenario, levels: &Levels) -> Scenario {
    let mut modelled = asked.clone();
    modelled.zeta = levels.leakage.value.zeta;
    modelled.xi = levels.leakage.value.xi;
    modelled.residual = match (levels.residual, asked.residual) {
        _ if levels.is_floor_unknown() => Residual::InTheNoise,
        (Some(found), _) => Residual::Found(found.value),
        (None, Residual::AsStated) => Residual::AsStated,
        (None, _) => Residual::Unmeasured,
    };
    modelled.pu_snr = levels.primary.value;
    modelled.sample_rate = levels.sample_rate.value;
    modelled.independent_share = levels.independent_share.value;
    modelled
}

/// `throughput`, which was measured with `false_alarm`, with the error of the leakage that it rests on.
pub fn with_leakage_error(
    throughput: Estimate,
    false_alarm: f64,
    modelled: &Scenario,
    levels: &Levels,
    confidence: f64,
) -> Estimate {
    let error = match modelled.residual {
        Residual::Found(_) if modelled.cancel != Cancel::Off => levels.residual.and_then(|residual| residual.error),
        _ => levels.leakage.error,
    };
    let Some(error) = error else { return throughput };
    let with_leakage_times = |factor: f64| {
        let mut changed = modelled.clone();
        changed.zeta *= factor;
        if let Residual::Found(law) = &mut changed.residual {
            law.zeta *= factor;
        }
        Throughput::new(&changed).at(false_alarm, 0.0).max(f64::MIN_POSITIVE)
    };
    let value = throughput.value;
    let at_end = |factor: f64| value * with_leakage_times(factor.max(0.0)) / with_leakage_times(1.0);
    let reach = two_sided_z(confidence) * error;
    let from_leakage = interval::spanning(value, at_end(1.0 - reach), at_end(1.0 + reach));
    interval::clamp(interval::combine(value, &[throughput, from_leakage]), 0.0, f64::INFINITY)
}
