//! What fdsense stores with the samples that it makes or records, so that a replay can measure as it did.

use crate::condition::Transmission;
use crate::experiment::{Experiment, Origins};
use crate::schedule::Schedule;
use crate::settings::{Origin, Settings, Threshold};
use fdsense_model::{PowerLaw, Scenario, keys};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

pub const SCENARIO_FIELD: &str = "fdsense:scenario";

pub struct Truth {
    pub scenario: Scenario,
    pub seed: u64,
    /// Set for a radio's recording. An emulated one holds both leakage and PU.
    pub live: Option<LiveTruth>,
    /// The name of a capture beside this one that holds what was sent.
    pub reference: Option<String>,
}

/// How the live run measured.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct LiveTruth {
    real_leakage: bool,
    real_primary: bool,
    #[serde(with = "StoredThreshold")]
    threshold: Threshold,
    trials: u64,
    confidence: f64,
    schedule: Schedule,
    pub transmission: Option<Transmission>,
    /// ζ and ξ of what the live canceller left.
    residual: Option<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Threshold", rename_all = "lowercase")]
enum StoredThreshold {
    Theory,
    Calibrated,
    Tracking,
}

fn origin(is_real: bool) -> Origin {
    if is_real { Origin::Real } else { Origin::Injected }
}

impl Truth {
    pub fn of_experiment(experiment: &Experiment, transmission: Option<Transmission>, settings: &Settings) -> Self {
        let scenario = experiment.modelled();
        let live = experiment.schedule.map(|schedule| LiveTruth {
            real_leakage: experiment.origins.leakage == Origin::Real,
            real_primary: experiment.origins.primary == Origin::Real,
            threshold: settings.threshold.unwrap_or(Threshold::Calibrated),
            trials: settings.trials,
            confidence: settings.confidence,
            schedule,
            transmission,
            residual: scenario.residual.map(|law| (law.zeta, law.xi)),
        });
        Self { scenario, seed: settings.seed, live, reference: None }
    }

    /// As fields of SigMF's `global` object.
    pub fn to_fields(&self) -> Vec<(&'static str, Value)> {
        let mut fields = vec![(SCENARIO_FIELD, keys::to_text_json(&self.scenario)), ("fdsense:seed", json!(self.seed))];
        if let Some(name) = &self.reference {
            fields.push(("fdsense:reference", json!(name)));
        }
        if let Some(live) = self.live {
            fields.push(("fdsense:live", json!(live)));
        }
        fields
    }

    /// `None` for a capture that fdsense did not write. `format` is the version of the fields that it writes now.
    pub fn from_fields(fields: &Map<String, Value>, format: u64) -> Result<Option<Self>> {
        let Some(stored_scenario) = fields.get(SCENARIO_FIELD) else { return Ok(None) };
        let whole =
            |name: &str| fields.get(name).and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()));
        if whole("fdsense:format") != Some(format) {
            let stored = fields.get("fdsense:format").unwrap_or(&Value::Null);
            return Err(bad_input!("fdsense:format is {stored}, and this fdsense reads {format}", "upgrade fdsense"));
        }
        let mut scenario = keys::from_text_json(stored_scenario).map_err(|e| e.within(SCENARIO_FIELD))?;
        let live = fields.get("fdsense:live").map(|live| read_live(live, &scenario)).transpose()?;
        match live {
            Some(live) => scenario.residual = live.residual.map(|(zeta, xi)| PowerLaw { zeta, xi }),
            // An emulated capture's impairments are in its samples already.
            None => scenario.impairments = Default::default(),
        }
        let reference = fields.get("fdsense:reference").and_then(Value::as_str);
        let reference = reference.filter(|name| !name.contains(['/', '\\'])).map(str::to_owned);
        Ok(Some(Self { scenario, seed: whole("fdsense:seed").unwrap_or(1), live, reference }))
    }

    pub fn origins(&self) -> Origins {
        Origins {
            leakage: origin(self.live.is_none_or(|live| live.real_leakage)),
            primary: origin(self.live.is_none_or(|live| live.real_primary)),
        }
    }

    /// `settings`, with the live run's in place of those that are at their defaults.
    pub fn settings_under(&self, settings: &Settings) -> Settings {
        let mut merged = settings.clone();
        let Some(live) = self.live else { return merged };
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

    /// The live run's schedule, if it cuts the trials that `experiment` asks for.
    pub fn schedule_for(&self, experiment: &Experiment, settings: &Settings) -> Option<Schedule> {
        let live = self.live?;
        let scenario = experiment.modelled();
        let timing = |s: &Scenario| (s.sample_rate, s.sensing_time, s.mean_idle, s.onset, s.pu_snr);
        let same_references = (settings.threshold == Some(Threshold::Theory)) == (live.threshold == Threshold::Theory);
        let same_arrivals =
            timing(&scenario) == timing(&self.scenario) && settings.seed == self.seed && same_references;
        let same_windows = scenario.samples_per_window() == self.scenario.samples_per_window();
        let same_trials = if live.real_primary { same_arrivals } else { same_windows };
        (experiment.origins.primary == self.origins().primary && same_trials).then_some(live.schedule)
    }

    /// Warns if `experiment` describes other leakage than the samples hold.
    pub fn leakage_warning(&self, experiment: &Experiment) -> Option<Warning> {
        let in_samples = |scenario: &Scenario, origins: Origins| match origins.leakage {
            Origin::Real => scenario.raw_leakage(scenario.sensing_level()).0,
            Origin::Injected => 0.0,
        };
        let held = in_samples(&self.scenario, self.origins());
        let assumed = in_samples(&experiment.modelled(), experiment.origins);
        let message = format!(
            "the capture holds leakage of {held:.4} N₀ and this run assumes {assumed:.4} N₀, so N₀ and the levels are off"
        );
        ((held - assumed).abs() > 1e-6).then(|| Warning::new(Doubt::LeakageMismatch, message))
    }
}

fn read_live(stored: &Value, scenario: &Scenario) -> Result<LiveTruth> {
    let damaged = |why: &str| bad_input!("fdsense:live is damaged: {why}", "restore the metadata from a copy");
    let live = LiveTruth::deserialize(stored).map_err(|e| damaged(&e.to_string()))?;
    if live.schedule.slot < scenario.samples_per_window() || live.schedule.noise <= 0.0 {
        return Err(damaged("its slots or its noise are too small"));
    }
    Ok(live)
}
