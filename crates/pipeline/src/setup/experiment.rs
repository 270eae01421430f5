//! One measurement on real samples, as it is asked for.

use super::levels::{self, Levels};
use super::settings::{self, Origin, Settings};
use crate::estimate::StatedNoiseFloor;
use crate::frame::SlotTiming;
use crate::inject::ReceiveFilter;
use fdsense_model::{Scenario, ignored, keys};
use fdsense_support::{Result, Warning, bad_input};
use std::fmt::Debug;

/// Which signals are in the samples already.
#[derive(Clone, Copy, Debug)]
pub struct Origins {
    pub leakage: Origin,
    pub primary: Origin,
}

impl Origins {
    pub const INJECTED: Self = Self { leakage: Origin::Injected, primary: Origin::Injected };
}

pub struct Experiment {
    /// Of the front end, for a heading.
    pub name: String,
    /// What was asked. Nothing changes it.
    pub scenario: Scenario,
    /// What is known before the samples are looked at.
    pub levels: Levels,
    pub floor: StatedNoiseFloor,
    /// `None` takes it from the idle samples.
    pub filter: Option<ReceiveFilter>,
    pub origins: Origins,
    /// Set where the windows have fixed places and the floor is known, as on a radio.
    pub schedule: Option<SlotTiming>,
}

impl Experiment {
    pub fn modelled(&self) -> Scenario {
        levels::modelled(&self.scenario, &self.levels)
    }

    /// Whether arrivals are made of idle and busy samples from different places.
    pub(crate) fn joins_windows(&self) -> bool {
        self.schedule.is_none() && self.origins.primary == Origin::Real
    }

    /// A radio sends a white PU. A detector that was told of another would look for it in the wrong place.
    pub(crate) fn require_true_band(&self, settings: &Settings) -> Result<()> {
        let is_sent = self.schedule.is_some() && self.origins.primary == Origin::Real;
        let is_told = self.scenario.detector.uses_the_spectrum() || settings::compares(settings);
        if is_sent && is_told && self.scenario.impairments.pu_bandwidth < 1.0 {
            return Err(bad_input!(
                "the PU that the radio sends fills the band, and the detector would be told that it does not",
                "leave out [key:pu-bandwidth] and [key:pu-offset], or inject the PU"
            ));
        }
        Ok(())
    }

    /// Warns of impairments that ask more of a real signal than it has in `recorded`.
    pub fn futile_impairments(&self, recorded: &Scenario) -> Option<Warning> {
        let is_on_real_signal = |name: &str| {
            let is_of_leakage = ["leakage-", "su-", "distortion", "tx-", "carrier-offset", "phase-noise-"]
                .iter()
                .any(|start| name.starts_with(start));
            (self.origins.primary == Origin::Real && name.starts_with("pu-"))
                || (self.origins.leakage == Origin::Real && is_of_leakage)
        };
        let changed = keys::impairments().filter(|key| key.text(&self.scenario) != key.text(recorded));
        let names = changed.map(|key| key.name).filter(|name| is_on_real_signal(name));
        ignored(names, "on a real signal, so the result is without it; --primary injected or --leakage injected has it")
    }
}
