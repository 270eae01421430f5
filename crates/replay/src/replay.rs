//! `replay`: a measurement on a capture.

use crate::capture::Capture;
use crate::info::CaptureInfo;
use crate::labelling::labels_in;
use crate::open::{Opened, OwnLabels};
use fdsense_model::ChosenKeys;
use fdsense_pipeline::stream::Labels;
use fdsense_pipeline::truth::Truth;
use fdsense_pipeline::{Experiment, Origin, Origins, Outcome, Settings, measure};
use fdsense_support::{Doubt, Result, Warning, bad_input};

/// A measurement on a capture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replayed {
    /// The measurement.
    pub outcome: Outcome,
    /// How the capture was read.
    pub capture: CaptureInfo,
}

pub fn replay(capture: &Capture, keys: &ChosenKeys, settings: &Settings) -> Result<Replayed> {
    let mut opened = Opened::new(capture, keys, OwnLabels::Take, &settings.stop)?;
    let settings = opened.settings_under(settings);
    let experiment = opened.experiment(capture, &settings)?;
    let mut outcome = measure(&experiment, &mut opened.stream, &settings)?;
    add_warnings(&mut outcome, &experiment, opened.truth.as_ref());
    Ok(Replayed { outcome, capture: CaptureInfo::new(&capture.path, &opened.description) })
}

impl Opened {
    /// `settings`, with those of the live run that recorded it where the user gives none.
    pub(crate) fn settings_under(&self, settings: &Settings) -> Settings {
        self.truth.as_ref().map_or_else(|| settings.clone(), |truth| truth.settings_under(settings))
    }

    /// Also gives the stream the labels that this needs.
    pub(crate) fn experiment(&mut self, capture: &Capture, settings: &Settings) -> Result<Experiment> {
        let mut experiment = Experiment {
            name: format!("Replay of {}", capture.path.display()),
            scenario: self.scenario.clone(),
            levels: self.levels,
            origins: self.origins(capture, settings)?,
            schedule: None,
        };
        let is_as_recorded = !capture.labels_the_primary() && capture.idle.is_none() && capture.channel.is_none();
        if let Some(truth) = self.truth.as_ref().filter(|_| is_as_recorded) {
            experiment.schedule = truth.schedule_for(&experiment, settings);
        }
        self.stream.labels = if experiment.schedule.is_some() { Labels::default() } else { self.labels.clone() };
        Ok(experiment)
    }

    fn origins(&self, capture: &Capture, settings: &Settings) -> Result<Origins> {
        let mut usual = self.truth.as_ref().map_or(Origins::INJECTED, Truth::origins);
        if capture.labels_the_primary() {
            usual.primary = Origin::Real;
        }
        if capture.reference.is_some() {
            usual.leakage = Origin::Real;
        }
        let primary = capture.primary.unwrap_or(usual.primary);
        if primary == Origin::Real && !self.labels.has_busy() {
            let labels = labels_in(&self.description);
            return Err(bad_input!(
                "nothing says when the recorded PU is on",
                "pass --busy RANGES, or --label with the annotations that mark it (the capture has {labels}), \
                 or --primary injected"
            ));
        }
        Ok(Origins { leakage: settings.leakage.unwrap_or(usual.leakage), primary })
    }
}

fn add_warnings(outcome: &mut Outcome, experiment: &Experiment, truth: Option<&Truth>) {
    if let Some(mismatch) = truth.and_then(|truth| truth.leakage_warning(experiment)) {
        outcome.warnings.retain(|warning| warning.doubt != mismatch.doubt);
        outcome.warnings.push(mismatch);
    }
    let recorded = truth.map(|truth| truth.scenario.clone()).unwrap_or_default();
    outcome.warnings.extend(experiment.futile_impairments(&recorded));
    if experiment.origins.leakage == Origin::Real && truth.is_none() && outcome.scenario.floor().0 > 1.0 {
        let message = "a capture cannot tell leakage from noise, so N₀ is its floor less the scenario's ζ·P^ξ";
        outcome.warnings.push(Warning::new(Doubt::LeakageAssumed, message));
    }
}
