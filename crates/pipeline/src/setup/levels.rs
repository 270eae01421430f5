//! Each level, with its error and its source.

use super::full_scale::FullScale;
use fdsense_model::{ChosenKeys, Decibels, Hertz, PowerLaw, Residual, Scenario};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// How a [`Level`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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
    /// The relative standard error of the power, if it is known. For SI, that is the power at P_max.
    pub error: Option<f64>,
    /// How it is known.
    pub source: Source,
}

/// What a measurement took the signals to be. These, and not the scenario's own values, are what it rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// N₀, the noise floor, in dBFS. `None` in software loopback, which has no full scale.
    ///
    /// If it is [`Source::Assumed`], real self-interference (SI) hides it, and the noise plus SI stands in.
    pub noise: Option<Level<Decibels>>,
    /// What 0 dBFS is at the connector, where that is known.
    pub full_scale: Option<FullScale>,
    /// The SI as it reaches the receiver.
    pub leakage: Level<PowerLaw>,
    /// How its ξ is known.
    pub growth: Source,
    /// The residual SI, which the canceller leaves. `None` with no canceller, and where that is not known.
    pub residual: Option<Level<PowerLaw>>,
    /// The PU, over the noise.
    pub primary: Level<Decibels>,
    /// How much stronger an injected PU is at the connector, because the receive filter passes only part of it.
    pub passband_loss: Decibels,
    /// Set while `primary` is a level at the connector, and that loss is not known yet.
    pub(crate) is_primary_at_connector: bool,
    /// The rate of the samples that the detector sees.
    pub sample_rate: Level<Hertz>,
    /// The share of those that are independent.
    pub independent_share: Level<f64>,
}

impl Levels {
    /// Whether real SI hides the noise floor, so that the PU is relative to both.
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
        passband_loss: Decibels(0.0),
        is_primary_at_connector: false,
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
    levels.leakage.error = if keys.is_calibrated("zeta") { keys.leakage_error } else { None };
    levels.primary.source = source("pu-snr");
    levels.is_primary_at_connector = keys.primary_at_connector().is_some();
    levels.sample_rate.source = source("sample-rate");
    levels.independent_share.source = source("independent-share");
    levels
}
