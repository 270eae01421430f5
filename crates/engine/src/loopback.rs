//! Theory, software loopback, and samples that the library's user supplies.

use crate::choices::Choices;
use crate::setup::with_files;
use fdsense_bench::Calibration;
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Prediction, Scenario, Seconds, caveats};
use fdsense_pipeline::inject::{Origin, Origins};
use fdsense_pipeline::setup::{Experiment, Settings, levels, settings};
use fdsense_pipeline::sink::Outcome;
use fdsense_pipeline::source::{Borrowed, FrontEnd, ReceivedStream};
use fdsense_support::{Result, ResultJson, Warning, serialize_with};
use serde_json::json;

/// What theory expects of a scenario.
pub fn predict(scenario: &Scenario) -> Result<Prediction> {
    scenario.validate()?;
    Ok(fdsense_model::predict(scenario))
}

/// Measures a scenario in software loopback.
pub fn emulate(scenario: &Scenario, settings: &Settings) -> Result<Outcome> {
    fdsense_pipeline::emulate(scenario, levels::stated_in(scenario), &with_files(settings))
}

/// Measures a scenario on the noise of a front end, into which the PU is injected.
///
/// The noise floor and DC come from the first four million samples. Clear bursts are left out. Reading stops when there are
/// enough trials, or at [`Reading::End`](crate::Reading::End).
pub fn measure(front_end: &mut dyn FrontEnd, scenario: &Scenario, settings: &Settings) -> Result<Outcome> {
    let settings = &with_files(settings);
    let experiment = Experiment {
        name: "Front end".to_owned(),
        origins: Origins { leakage: settings.leakage.unwrap_or(Origin::Injected), primary: Origin::Injected },
        ..Experiment::new(scenario, levels::stated_in(scenario), settings)
    };
    let read = |path: &std::path::Path| settings::captures(settings)?.noise_alone(path, front_end.sample_rate());
    let experiment = experiment.with_chosen_noise(read)?;
    let mut stream = ReceivedStream::new(Borrowed(front_end), None, &settings.stop);
    fdsense_pipeline::measure(&experiment, &mut stream)
}

/// A prediction, with what it is for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Modelled {
    /// What it is for.
    pub scenario: Scenario,
    /// What theory expects.
    pub predicted: Prediction,
    /// Set for listen-and-talk.
    pub false_alarm_interval: Option<Seconds>,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

/// `fdsense model`: [`predict`], with its warnings.
pub fn model(choices: &Choices) -> Result<Modelled> {
    let scenario = choices.scenario()?;
    let mut warnings = caveats(&scenario);
    warnings.extend(choices.warnings_when_complete()?);
    Ok(Modelled { predicted: predict(&scenario)?, false_alarm_interval: None, scenario, warnings })
}

/// `fdsense model --listen throughout`: the same for listen-and-talk, with this mean time between false alarms.
pub fn model_listen_and_talk(choices: &Choices, false_alarm_interval: Seconds) -> Result<Modelled> {
    let how = ListenAndTalk { false_alarm_interval };
    let scenario = choices.keys.over(Scenario::default())?.with(|whole| whole.sensing_time = whole.data_time);
    scenario.validate()?;
    how.validate(&scenario)?;
    let mut warnings = caveats(&scenario);
    warnings.extend(how.caveat(&scenario));
    warnings.extend(choices.warnings_when_complete()?);
    let unused = ["sensing-time", "onset", "mode", "law", "target-pd", "target-pf"];
    warnings.extend(choices.keys.ignored_flags(unused, "for an SU that listens throughout"));
    Ok(Modelled {
        predicted: how.predict(&scenario),
        false_alarm_interval: Some(false_alarm_interval),
        scenario,
        warnings,
    })
}

/// A measurement in software loopback.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emulated {
    /// The measurement.
    pub outcome: Outcome,
    /// The calibration that its self-interference came from, if any.
    pub calibration: Option<Calibration>,
}

/// `fdsense run`: [`emulate`], from choices that may include files.
pub fn run(choices: &Choices, settings: &Settings) -> Result<Emulated> {
    let scenario = choices.scenario()?;
    let levels = levels::chosen_in(&scenario, &choices.keys);
    let mut outcome = fdsense_pipeline::emulate(&scenario, levels, &with_files(settings))?;
    outcome.warnings.extend(choices.warnings_when_complete()?);
    Ok(Emulated { outcome, calibration: choices.calibration.clone() })
}

serialize_with!(Modelled, json_of_modelled);
serialize_with!(Emulated, json_of_emulated);

fn json_of_modelled(Modelled { scenario, predicted, false_alarm_interval, warnings }: &Modelled) -> ResultJson {
    let mut json = fdsense_pipeline::json::of_scenario(scenario, predicted, predicted.threshold);
    if let Some(interval) = false_alarm_interval {
        json.add(json!({"listen": "throughout", "listening": {"false_alarm_interval_s": interval}}));
    }
    json.warn(warnings);
    json
}

fn json_of_emulated(emulated: &Emulated) -> ResultJson {
    let mut json = ResultJson::around(&emulated.outcome);
    if let Some(leakage) = emulated.calibration.as_ref().and_then(|calibration| calibration.leakage.as_ref()) {
        json.add(json!({"calibrated_leakage": leakage}));
    }
    json
}
