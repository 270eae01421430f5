//! A capture's idle samples as a receiver's noise.

use crate::capture::Capture;
use crate::open::OpenCapture;
use fdsense_model::{ChosenKeys, Hertz, Scenario};
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::inject::{Origin, Origins};
use fdsense_pipeline::setup::{Levels, ResolvedScenario, Settings};
use fdsense_support::{Result, Stop};

/// The rate of the samples that the detector would see.
pub fn rate_of(capture: &Capture, keys: &ChosenKeys, stop: &Stop) -> Result<Hertz> {
    Ok(OpenCapture::repeatable(capture, keys, stop)?.stream.rate())
}

/// For a simulation of `asked`, to which `wanted` samples would be plenty.
pub fn recorded_noise(
    capture: &Capture,
    keys: &ChosenKeys,
    asked: &Scenario,
    levels: Levels,
    wanted: u64,
    settings: &Settings,
) -> Result<RecordedNoise> {
    let mut opened = OpenCapture::repeatable(capture, keys, &settings.stop)?;
    let leakage = settings.leakage.unwrap_or(usual_si_origin(&opened, capture, &ResolvedScenario::new(asked, &levels)));
    if leakage == Origin::Injected || opened.truth.is_none() {
        opened.levels = levels;
    }
    opened.scenario = asked.clone();
    let experiment = opened.experiment_with(capture, Origins { leakage, primary: Origin::Injected }, settings)?;
    let mismatch = opened.truth.and_then(|truth| truth.si_warning(&experiment));
    let mut noise = RecordedNoise::new(experiment, opened.stream, wanted)?;
    noise.files = opened.description.files;
    noise.estimation.warnings.extend(mismatch);
    Ok(noise)
}

/// Real where it is to be cancelled, or is the very SI of `scenario`. Otherwise it is part of the noise.
fn usual_si_origin(opened: &OpenCapture, capture: &Capture, scenario: &Scenario) -> Origin {
    let sensed = |scenario: &Scenario| scenario.raw_leakage(scenario.sensing_level()).0;
    let held = opened.truth.as_ref().filter(|truth| truth.origins().leakage == Origin::Real);
    let held = held.map_or(0.0, |truth| sensed(&truth.scenario));
    let is_cancelled = opened.stream.cancels_si();
    let is_real = capture.has_reference() || (held > 0.0 && (is_cancelled || held == sensed(scenario)));
    if is_real { Origin::Real } else { Origin::Injected }
}
