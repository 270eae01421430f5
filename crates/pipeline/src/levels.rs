//! What was found, kept apart from what was asked.

use fdsense_model::{ChosenKeys, Decibels, Hertz, PowerLaw, Scenario};

/// How a [`Level`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// From samples.
    Measured,
    /// By the word of the user, a capture or a driver.
    Given,
    /// Nobody said, so it is the default.
    Assumed,
}

/// A quantity, with how well it is known and how.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level<T> {
    /// The quantity.
    pub value: T,
    /// Its standard error, as a share of the power that it stands for. `None` where that is not known.
    pub error: Option<f64>,
    /// How it is known.
    pub source: Source,
}

/// What a measurement took the signals to be. These, and not the scenario's own values, are what it rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// N₀, the thermal floor, in dBFS. `None` in software loopback, which has no full scale.
    pub noise: Option<Level<Decibels>>,
    /// The leakage as it reaches the receiver.
    pub leakage: Level<PowerLaw>,
    /// What the canceller leaves. `None` with no canceller, and where that is not known.
    pub residual: Option<Level<PowerLaw>>,
    /// The PU, over the noise.
    pub primary: Level<Decibels>,
    /// The rate of the samples that the detector sees.
    pub sample_rate: Level<Hertz>,
    /// The share of those that are independent.
    pub independent_share: Level<f64>,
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
        leakage: given(PowerLaw { zeta: scenario.zeta, xi: scenario.xi }),
        residual: scenario.residual.map(given),
        primary: given(scenario.pu_snr),
        sample_rate: given(scenario.sample_rate),
        independent_share: given(scenario.independent_share),
    }
}

/// The same, for a scenario that `keys` made from the defaults.
pub fn chosen_in(scenario: &Scenario, keys: &ChosenKeys) -> Levels {
    let source = |name: &str| {
        if keys.is_calibrated(name) {
            Source::Measured
        } else if keys.has(name) {
            Source::Given
        } else {
            Source::Assumed
        }
    };
    let mut levels = stated_in(scenario);
    levels.leakage.source = source("zeta");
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
    modelled.residual = levels.residual.map(|residual| residual.value);
    modelled.pu_snr = levels.primary.value;
    modelled.sample_rate = levels.sample_rate.value;
    modelled.independent_share = levels.independent_share.value;
    modelled
}
