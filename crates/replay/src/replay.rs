//! `replay`: a measurement on a capture.

use crate::capture::Capture;
use crate::info::CaptureInfo;
use crate::open::{Opened, OwnLabels};
use fdsense_model::ChosenKeys;
use fdsense_pipeline::truth::Truth;
use fdsense_pipeline::{Experiment, Outcome, Settings, measure};
use fdsense_support::Result;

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

fn add_warnings(outcome: &mut Outcome, experiment: &Experiment, truth: Option<&Truth>) {
    if let Some(mismatch) = truth.and_then(|truth| truth.leakage_warning(experiment)) {
        outcome.warnings.retain(|warning| warning.doubt != mismatch.doubt);
        outcome.warnings.push(mismatch);
    }
    let recorded = truth.map(|truth| truth.scenario.clone()).unwrap_or_default();
    outcome.warnings.extend(experiment.futile_impairments(&recorded));
}
