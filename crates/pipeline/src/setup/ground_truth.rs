//! What fdsense stores with the samples that it makes or records, so that a replay can measure as it did.

use super::experiment::{Experiment, StatedNoiseFloor};
use super::levels::{self, Source};
use super::settings::Settings;
use crate::cancel::{ReferenceTap, Transmission};
use crate::frame::SlotTiming;
use crate::inject::{Origin, Origins, ReceiveFilter};
use crate::threshold::Threshold;
use fdsense_model::impairments::Impairments;
use fdsense_model::{Decibels, Power, PowerLaw, Residual, Scenario, keys, quantity};
use fdsense_support::{Doubt, Result, Warning, bad_input, text};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

pub const SCENARIO_FIELD: &str = "fdsense:scenario";
pub const FULL_SCALE_FIELD: &str = "fdsense:full_scale_dbm";
const NOISE_FIELD: &str = "fdsense:noise_dbfs";

pub struct GroundTruth {
    pub scenario: Scenario,
    /// Those that an emulated capture was made with. They are in its samples already, and so not in `scenario`.
    pub made_with: Impairments,
    pub seed: u64,
    /// N₀. Older captures lack it.
    pub noise_dbfs: Option<Decibels>,
    /// What 0 dBFS was at the connector, in dBm.
    pub full_scale: Option<Decibels>,
    /// Set for a radio's recording. An emulated one holds both SI and PU.
    pub live: Option<LiveRun>,
    /// The name of a capture beside this one that holds what was sent.
    pub reference: Option<String>,
    /// Set for a recording with a reference channel.
    pub tap: Option<ReferenceTap>,
}

/// How the live run measured.
#[derive(Clone, Serialize, Deserialize)]
pub struct LiveRun {
    real_leakage: bool,
    real_primary: bool,
    threshold: Threshold,
    trials: u64,
    confidence: f64,
    schedule: SlotTiming,
    pub transmission: Option<Transmission>,
    /// ζ and ξ of what the live canceller left.
    residual: Option<(f64, f64)>,
    /// The relative error of the SI that the detector was left with.
    #[serde(default)]
    pub leakage_error: Option<f64>,
    /// The relative error of the schedule's noise.
    #[serde(default)]
    noise_error: Option<f64>,
    #[serde(default)]
    pub filter: Option<ReceiveFilter>,
}

fn origin(is_real: bool) -> Origin {
    if is_real { Origin::Real } else { Origin::Injected }
}

impl GroundTruth {
    pub fn of_experiment(experiment: &Experiment, transmission: Option<Transmission>) -> Self {
        let settings = &experiment.settings;
        let scenario = experiment.as_stated().to_scenario();
        let levels = experiment.levels;
        let floor = if let StatedNoiseFloor::At(level) = experiment.floor { Some(level) } else { None };
        let live = experiment.slots.map(|schedule| LiveRun {
            real_leakage: experiment.origins.leakage == Origin::Real,
            real_primary: experiment.origins.primary == Origin::Real,
            threshold: settings.threshold.unwrap_or(Threshold::Calibrated),
            trials: settings.trials,
            confidence: settings.confidence,
            schedule,
            transmission,
            residual: levels.residual.map(|residual| (residual.value.zeta, residual.value.xi)),
            leakage_error: experiment.as_stated().si_error(),
            noise_error: floor.and_then(|floor| floor.error),
            filter: experiment.filter.clone(),
        });
        let noise_dbfs = floor.map(|floor| floor.value);
        let full_scale = levels.full_scale.map(|scale| scale.dbm);
        Self {
            scenario,
            made_with: Impairments::default(),
            seed: settings.seed,
            noise_dbfs,
            full_scale,
            live,
            reference: None,
            tap: None,
        }
    }

    /// As fields of SigMF's `global` object.
    pub fn to_fields(&self) -> Vec<(&'static str, Value)> {
        let mut fields = vec![(SCENARIO_FIELD, keys::to_text_json(&self.scenario)), ("fdsense:seed", json!(self.seed))];
        if let Some(level) = self.noise_dbfs {
            fields.push((NOISE_FIELD, json!(level)));
        }
        if let Some(level) = self.full_scale {
            fields.push((FULL_SCALE_FIELD, json!(level)));
        }
        if let Some(name) = &self.reference {
            fields.push(("fdsense:reference", json!(name)));
        }
        if let Some(live) = &self.live {
            fields.push(("fdsense:live", json!(live)));
        }
        fields
    }

    /// `None` for a capture that fdsense did not write. `format` is the version of the fields that it writes now.
    pub fn from_fields(fields: &Map<String, Value>, format: u64) -> Result<Option<Self>> {
        let Some(stored_scenario) = fields.get(SCENARIO_FIELD) else { return Ok(None) };
        let whole = |name: &str| {
            fields.get(name).and_then(|value| value.as_u64().or_else(|| quantity::count(value.as_str()?).ok()))
        };
        if whole("fdsense:format") != Some(format) {
            let stored = fields.get("fdsense:format").unwrap_or(&Value::Null);
            return Err(bad_input!("fdsense:format is {stored}, and this fdsense reads {format}", "upgrade fdsense"));
        }
        let mut scenario = keys::from_text_json(stored_scenario).map_err(|e| e.within(SCENARIO_FIELD))?;
        let live = fields.get("fdsense:live").map(|live| read_live(live, &scenario)).transpose()?;
        let made_with = if live.is_none() { std::mem::take(&mut scenario.impairments) } else { Impairments::default() };
        if let Some((zeta, xi)) = live.as_ref().and_then(|live| live.residual) {
            scenario.residual = Residual::Found(PowerLaw { zeta, xi });
        }
        let noise_dbfs = fields.get(NOISE_FIELD).and_then(Value::as_f64).map(Decibels);
        let full_scale = fields.get(FULL_SCALE_FIELD).and_then(Value::as_f64).map(Decibels);
        let reference = fields.get("fdsense:reference").and_then(Value::as_str);
        let reference = reference.filter(|name| !name.contains(['/', '\\'])).map(str::to_owned);
        Ok(Some(Self {
            scenario,
            made_with,
            seed: whole("fdsense:seed").unwrap_or(1),
            noise_dbfs,
            full_scale,
            live,
            reference,
            tap: fields.get("fdsense:radio").and_then(|radio| ReferenceTap::deserialize(radio.get("reference")?).ok()),
        }))
    }

    pub fn origins(&self) -> Origins {
        Origins {
            leakage: origin(self.live.as_ref().is_none_or(|live| live.real_leakage)),
            primary: origin(self.live.as_ref().is_none_or(|live| live.real_primary)),
        }
    }

    /// N₀ of the whole band.
    pub fn floor(&self) -> StatedNoiseFloor {
        match &self.live {
            Some(live) => StatedNoiseFloor::At(levels::known(
                Power(live.schedule.noise).to_decibels(),
                live.noise_error,
                Source::Metadata,
            )),
            None => StatedNoiseFloor::Generated {
                h0_over_noise: 1.0 + self.scenario.raw_leakage(self.scenario.sensing_level()).0,
                stored: self.noise_dbfs,
            },
        }
    }

    /// `settings`, with the live run's in place of those that are at their defaults.
    pub fn settings_under(&self, settings: &Settings) -> Settings {
        let mut merged = settings.clone();
        let Some(live) = &self.live else { return merged };
        let usual = Settings::default();
        if settings.seed == usual.seed {
            merged.seed = self.seed;
        }
        if settings.trials == usual.trials {
            merged.trials = live.trials;
        }
        if settings.confidence == usual.confidence {
            merged.confidence = live.confidence;
        }
        merged.threshold.get_or_insert(live.threshold);
        merged
    }

    /// The live run's time slots, if they hold the trials that `experiment` asks for.
    pub fn slots_for(&self, experiment: &Experiment) -> Option<SlotTiming> {
        let settings = &experiment.settings;
        let live = self.live.as_ref()?;
        let scenario = experiment.as_stated();
        let timing = |s: &Scenario| (s.sample_rate, s.sensing_time, s.mean_idle, s.onset, s.pu_snr);
        let same_calibration = (settings.threshold == Some(Threshold::Theory)) == (live.threshold == Threshold::Theory);
        let same_h1_trials =
            timing(&scenario) == timing(&self.scenario) && settings.seed == self.seed && same_calibration;
        let same_windows = scenario.samples_per_window() == self.scenario.samples_per_window();
        let same_trials = if live.real_primary { same_h1_trials } else { same_windows };
        (experiment.origins.primary == self.origins().primary && same_trials).then_some(live.schedule)
    }

    /// Warns if `experiment` describes other SI than the samples hold.
    pub fn si_warning(&self, experiment: &Experiment) -> Option<Warning> {
        let in_samples = |scenario: &Scenario, origins: Origins| match origins.leakage {
            Origin::Real => scenario.raw_leakage(scenario.sensing_level()).0,
            Origin::Injected => 0.0,
        };
        let held = in_samples(&self.scenario, self.origins());
        let assumed = in_samples(&experiment.as_stated(), experiment.origins);
        let message = format!(
            "the capture holds self-interference of {held:.4} N₀ and this run assumes {assumed:.4} N₀, so the levels are off"
        );
        ((held - assumed).abs() > 1e-6).then(|| Warning::new(Doubt::LeakageMismatch, message))
    }
}

fn read_live(stored: &Value, scenario: &Scenario) -> Result<LiveRun> {
    let damaged = |why: &str| bad_input!("fdsense:live is damaged: {why}", "restore the metadata from a copy");
    let live = text::from_json::<LiveRun>(stored).map_err(|why| damaged(&why))?;
    if live.schedule.slot < scenario.samples_per_window() || live.schedule.noise <= 0.0 {
        return Err(damaged("its slots or its noise are too small"));
    }
    if !live.filter.as_ref().is_none_or(ReceiveFilter::is_sound) {
        return Err(damaged("its filter's gains are out of range"));
    }
    Ok(live)
}
