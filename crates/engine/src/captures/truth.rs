//! What fdsense stores in the SigMF recordings that it makes.

use crate::bench::Program;
use crate::samples::{Experiment, Schedule, Sent};
use crate::{Origin, Scenario, Settings, Threshold};
use fdsense_capture::Description;
use fdsense_capture::sigmf::{EXTENSION_FORMAT, Notes};
use fdsense_model::keys;
use fdsense_support::{Result, Warning, bad_input};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The label of the stretches in which the PU is on.
pub(crate) const PRIMARY: &str = "primary";

pub(crate) struct Truth {
    pub scenario: Scenario,
    pub seed: u64,
    /// Set for a radio's recording. An emulated one holds both leakage and PU.
    pub live: Option<Live>,
    /// The name of a capture beside this one that holds what was sent.
    pub reference: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum StoredRule {
    Theory,
    Calibrated,
    Tracking,
}

const RULES: [(StoredRule, Threshold); 3] = [
    (StoredRule::Theory, Threshold::Theory),
    (StoredRule::Calibrated, Threshold::Calibrated),
    (StoredRule::Tracking, Threshold::Tracking),
];

/// How the live run measured.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Live {
    pub real_leakage: bool,
    pub real_primary: bool,
    pub threshold: StoredRule,
    pub trials: u64,
    pub confidence: f64,
    pub schedule: Schedule,
    pub transmission: Option<Transmission>,
    /// ζ and ξ of what the live canceller left.
    pub residual: Option<(f64, f64)>,
}

/// What a radio's SU sent, from which it can be made again.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Transmission {
    pub seed: u64,
    pub program: u64,
    /// In units of full scale.
    pub power: f64,
    /// Where its sample 0 lies on the stream's clock, a little before its leakage.
    pub start: i64,
    /// Whether the live canceller checked its fit after each gap. A replay does as it did.
    #[serde(default)]
    pub rechecks_after_gaps: bool,
}

impl Transmission {
    pub fn sent(self) -> Sent {
        Sent::Program {
            program: Program::of_secondary(self.seed, self.program, self.power),
            start: self.start.clamp(i64::MIN / 4, i64::MAX / 4),
            rechecks_after_gaps: self.rechecks_after_gaps,
        }
    }
}

fn origin(real: bool) -> Origin {
    if real { Origin::Real } else { Origin::Injected }
}

impl Truth {
    pub fn of_experiment(
        Experiment { scenario, settings, leakage, primary, schedule, .. }: &Experiment<'_>,
        transmission: Option<Transmission>,
    ) -> Self {
        let live = schedule.map(|schedule| Live {
            real_leakage: *leakage == Origin::Real,
            real_primary: *primary == Origin::Real,
            threshold: RULES
                .iter()
                .find(|rule| Some(rule.1) == settings.threshold)
                .map_or(StoredRule::Calibrated, |rule| rule.0),
            transmission,
            residual: scenario.residual,
            trials: settings.trials,
            confidence: settings.confidence,
            schedule,
        });
        Self { scenario: scenario.clone(), seed: settings.seed, live, reference: None }
    }

    pub fn store(&self, notes: &mut Notes) {
        notes.set("fdsense:scenario", keys::to_text_json(&self.scenario));
        notes.set("fdsense:seed", json!(self.seed));
        if let Some(name) = &self.reference {
            notes.set("fdsense:reference", json!(name));
        }
        if let Some(live) = self.live {
            notes.set("fdsense:live", json!(live));
        }
    }

    pub fn stored_in(description: &Description) -> Result<Option<Self>> {
        let field = |name: &str| description.global.get(name).cloned();
        let Some(scenario) = field("fdsense:scenario") else { return Ok(None) };
        let whole = |name: &str| field(name).and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()));
        if whole("fdsense:format") != Some(EXTENSION_FORMAT) {
            let format = field("fdsense:format").unwrap_or(Value::Null);
            return Err(bad_input!(
                "fdsense:format is {format}, and this fdsense reads {EXTENSION_FORMAT}",
                "upgrade fdsense"
            ));
        }
        let mut scenario = keys::from_text_json(&scenario).map_err(|e| e.within("fdsense:scenario"))?;
        let damaged = |why: String| bad_input!("fdsense:live is damaged: {why}", "restore the metadata from a copy");
        let live: Option<Live> =
            field("fdsense:live").map(serde_json::from_value).transpose().map_err(|e| damaged(e.to_string()))?;
        if live.is_some_and(|live| live.schedule.slot < scenario.samples_per_window() || live.schedule.noise <= 0.0) {
            return Err(damaged("its slots or its noise are too small".to_owned()));
        }
        match live {
            Some(live) => scenario.residual = live.residual,
            // An emulated capture's impairments are in its samples already.
            None => scenario.impairments = Default::default(),
        }
        let reference = field("fdsense:reference")
            .and_then(|name| name.as_str().filter(|name| !name.contains(['/', '\\'])).map(str::to_owned));
        Ok(Some(Self { scenario, seed: whole("fdsense:seed").unwrap_or(1), live, reference }))
    }

    pub fn leakage(&self) -> Origin {
        origin(self.live.is_none_or(|live| live.real_leakage))
    }

    pub fn primary(&self) -> Origin {
        origin(self.live.is_none_or(|live| live.real_primary))
    }

    /// `settings`, with the live run's in place of those that are at their defaults.
    pub fn settings_under(&self, settings: &Settings) -> Settings {
        let (mut merged, usual) = (settings.clone(), Settings::default());
        if let Some(live) = self.live {
            merged.seed = if settings.seed == usual.seed { self.seed } else { settings.seed };
            merged.trials = if settings.trials == usual.trials { live.trials } else { settings.trials };
            merged.confidence =
                if settings.confidence == usual.confidence { live.confidence } else { settings.confidence };
            merged.threshold =
                settings.threshold.or(RULES.iter().find(|rule| rule.0 == live.threshold).map(|rule| rule.1));
        }
        merged
    }

    /// The live run's schedule, if it cuts the trials that `experiment` asks for.
    pub fn schedule_for(&self, experiment: &Experiment<'_>) -> Option<Schedule> {
        let (live, Experiment { scenario, settings, .. }) = (self.live?, experiment);
        let timing = |s: &Scenario| (s.sample_rate, s.sensing_time, s.mean_idle, s.onset, s.pu_snr);
        let same_arrivals = timing(scenario) == timing(&self.scenario)
            && (settings.seed, settings.threshold == Some(Threshold::Theory))
                == (self.seed, live.threshold == StoredRule::Theory);
        let same_windows = scenario.samples_per_window() == self.scenario.samples_per_window();
        (experiment.primary == self.primary() && if live.real_primary { same_arrivals } else { same_windows })
            .then_some(live.schedule)
    }

    /// Warns if the run describes other leakage than the samples hold.
    pub fn leakage_warning(&self, scenario: &Scenario, leakage: Origin) -> Option<Warning> {
        let in_samples = |scenario: &Scenario, origin: Origin| {
            if origin == Origin::Real { scenario.raw_leakage(scenario.sensing_level()).0 } else { 0.0 }
        };
        let (held, assumed) = (in_samples(&self.scenario, self.leakage()), in_samples(scenario, leakage));
        let message = format!(
            "the capture holds leakage of {held:.4} N₀ and this run assumes {assumed:.4} N₀, so N₀ and the levels are off"
        );
        ((held - assumed).abs() > 1e-6).then(|| Warning::new("leakage_mismatch", message))
    }
}
