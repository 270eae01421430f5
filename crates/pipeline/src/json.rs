//! An outcome as JSON.

use crate::outcome::{Agreement, Outcome, RealSamples};
use crate::settings::{Origin, Threshold};
use crate::tally::CHECK_FALSE_FAILURE;
use fdsense_model::{Power, Prediction, Scenario, contention, keys};
use fdsense_support::{ResultJson, serialize_with};
use serde_json::json;

/// What every result about one scenario opens with.
pub fn of_scenario(scenario: &Scenario, predicted: &Prediction, threshold: Power) -> ResultJson {
    let mut json = ResultJson::default();
    if let Some(rise) = scenario.floor_rise() {
        json.add(
            json!({"cancellation": {"floor_rise_db": rise.sensing, "floor_rise_at_max_power_db": rise.at_max_power}}),
        );
    }
    json.add(json!({
        "scenario": keys::to_json(scenario),
        "samples_per_window": scenario.samples_per_window(),
        "threshold": threshold,
        "overhead_s": contention::overhead(scenario),
        "predicted": predicted,
    }));
    json
}

pub fn threshold_word(rule: Threshold) -> &'static str {
    match rule {
        Threshold::Theory => "theory",
        Threshold::Calibrated => "calibrated",
        Threshold::Tracking => "tracking",
    }
}

pub fn origin_word(origin: Origin) -> &'static str {
    match origin {
        Origin::Real => "real",
        Origin::Injected => "injected",
    }
}

fn of_outcome(outcome: &Outcome) -> ResultJson {
    let agrees = match outcome.agreement {
        Agreement::Agrees => Some(true),
        Agreement::Disagrees => Some(false),
        Agreement::NotApplicable => None,
    };
    let mut json = of_scenario(&outcome.scenario, &outcome.predicted, outcome.threshold);
    json.add(json!({
        "measured": outcome.measured,
        "seed": outcome.seed,
        "confidence": outcome.confidence,
        "threshold_rule": threshold_word(outcome.threshold_rule),
        "check": {"agrees": agrees, "false_failure_chance": CHECK_FALSE_FAILURE},
    }));
    if let Some(detector) = &outcome.other_detector {
        json.add(json!({"detector": detector}));
    }
    if let Some(RealSamples { noise_dbfs, stream, leakage, primary, spread, channel }) = &outcome.real {
        if let Some(channel) = channel {
            json.add(json!({"channel": channel}));
        }
        json.add(json!({
            "noise_dbfs": noise_dbfs,
            "noise_spread": spread,
            "leakage": origin_word(*leakage),
            "primary": origin_word(*primary),
            "stream": stream,
        }));
    }
    json.warn(&outcome.caveats);
    json.warn(&outcome.warnings);
    json
}

serialize_with!(Outcome, of_outcome);
