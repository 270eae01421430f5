//! One measurement, as it is asked for.

use super::levels::{Level, Levels};
use super::resolved_scenario::ResolvedScenario;
use super::settings::{self, NoiseAlone, Settings};
use crate::frame::SlotTiming;
use crate::inject::{Origin, Origins, ReceiveFilter};
use fdsense_model::{Decibels, Scenario, ignored, keys};
use fdsense_support::{Result, Warning};
use std::fmt::Debug;
use std::path::Path;

/// What is said of the noise floor N₀, apart from the samples. Samples that hold real SI cannot show it.
#[derive(Clone, Copy, Debug, Default)]
pub enum StatedNoiseFloor {
    #[default]
    Nothing,
    /// In dBFS.
    At(Level<Decibels>),
    /// Of a capture that fdsense made. Its stored level holds unless its gain drifted, or it was scaled.
    Generated { h0_over_noise: f64, stored: Option<Decibels> },
}

#[derive(Clone)]
pub struct Experiment {
    /// Of the source, for a heading.
    pub name: String,
    /// What was asked. Nothing changes it.
    pub scenario: Scenario,
    /// What is known before the samples are looked at.
    pub levels: Levels,
    pub floor: StatedNoiseFloor,
    /// `None` takes it from the idle samples.
    pub filter: Option<ReceiveFilter>,
    /// The mean gain of the whole band's filter in the selected channel, where that is known.
    pub channel_gain: Option<f64>,
    pub origins: Origins,
    /// Set where the trials lie in time slots and the noise floor is known, as on a radio.
    pub slots: Option<SlotTiming>,
    pub settings: Settings,
    /// On real samples: the same for each further sensor, as if it were alone.
    pub other_sensors: Vec<Experiment>,
    /// Of what was settled before the samples are looked at.
    pub warnings: Vec<Warning>,
}

impl Experiment {
    /// As in software loopback: every signal is injected, and nothing is stated of the noise.
    pub fn new(asked: &Scenario, levels: Levels, settings: &Settings) -> Self {
        Self {
            name: "Software loopback".to_owned(),
            scenario: asked.clone(),
            levels,
            floor: StatedNoiseFloor::Nothing,
            filter: None,
            channel_gain: None,
            origins: Origins::INJECTED,
            slots: None,
            settings: settings.clone(),
            other_sensors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Takes the noise floor, and any receive filter, from what the settings say of them. `read` reads a capture of noise.
    pub fn with_chosen_noise(mut self, read: impl FnOnce(&Path) -> Result<NoiseAlone>) -> Result<Self> {
        let (floor, alone) = settings::chosen_floor(&self.settings, read)?;
        self.floor = floor.map_or(self.floor, StatedNoiseFloor::At);
        if let Some(alone) = alone {
            self.filter = Some(alone.filter);
            self.channel_gain = alone.channel_gain;
            self.warnings.extend(alone.warnings);
        }
        Ok(self)
    }

    /// At the levels that are known before the samples are looked at.
    pub fn as_stated(&self) -> ResolvedScenario {
        ResolvedScenario::new(&self.scenario, &self.levels)
    }

    /// Warns of impairments that ask more of a real signal than it has in `recorded`.
    pub fn futile_impairments(&self, recorded: &Scenario) -> Option<Warning> {
        let is_on_real_signal = |name: &str| {
            let is_of_primary = name.starts_with("pu-") || ["rician-k", "nakagami-m"].contains(&name);
            let is_of_leakage =
                ["leakage-", "su-", "distortion", "tx-", "reference-snr", "carrier-offset", "phase-noise-"]
                    .iter()
                    .any(|start| name.starts_with(start));
            (self.origins.primary == Origin::Real && is_of_primary)
                || (self.origins.leakage == Origin::Real && is_of_leakage)
        };
        let changed = keys::impairments().filter(|key| key.text(&self.scenario) != key.text(recorded));
        let names = changed.map(|key| key.name).filter(|name| is_on_real_signal(name));
        ignored(names, "on a real signal, so the result is without it; --primary injected or --leakage injected has it")
    }
}
