//! An outcome as JSON.

use crate::setup::{Levels, Source, with_dbm};
use crate::sink::{Agreement, CHECK_FALSE_FAILURE, Outcome, RealSamples};
use fdsense_model::{Decibels, Fusion, Power, Prediction, Scenario, contention, energy_correlation, keys, predict};
use fdsense_support::{ResultJson, serialize_with};
use serde_json::{Value, json};

/// What every result about one scenario opens with.
pub fn of_scenario(scenario: &Scenario, predicted: &Prediction, threshold: Power) -> ResultJson {
    let mut json = ResultJson::default();
    if let Some(rise) = scenario.floor_rise() {
        json.add(
            json!({"cancellation": {"floor_rise_db": rise.sensing, "floor_rise_at_max_power_db": rise.at_max_power}}),
        );
    }
    if scenario.fusion.sensors > 1 {
        let alone = predict(&scenario.with(|alone| alone.fusion = Fusion::ONE_SENSOR));
        json.add(
            json!({"fusion": {"one_sensor": alone, "si_correlation": energy_correlation(scenario.floor().0 - 1.0)}}),
        );
    }
    json.add(json!({
        "target": scenario.target().fixed("pf", "pd"),
        "scenario": keys::to_json(scenario),
        "samples_per_window": scenario.samples_per_window(),
        "threshold": threshold,
        "overhead_s": contention::overhead(scenario),
        "predicted": predicted,
    }));
    json
}

/// At the sensing power. The residual is all that the detector is given on an idle channel, with the noise.
pub fn of_levels(levels: &Levels, scenario: &Scenario) -> Value {
    let is_known = !levels.is_floor_unknown();
    let in_dbfs = |power: Power| levels.noise.map(|noise| Decibels(noise.value.0 + power.to_decibels().0));
    let noise = if is_known { levels.noise } else { None };
    let leakage = Some(scenario.raw_leakage(scenario.sensing_level())).filter(|leakage| is_known && leakage.0 > 0.0);
    let residual_source = if is_known { levels.residual.unwrap_or(levels.leakage).source } else { Source::Measured };
    let mut in_json = json!({
        "noise_dbfs": noise.map(|noise| noise.value),
        "noise_source": noise.map(|noise| noise.source),
        "leakage_dbfs": leakage.and_then(in_dbfs),
        "leakage_over_noise_db": leakage.map(Power::to_decibels),
        "leakage_source": is_known.then_some(levels.leakage.source),
        "residual_dbfs": in_dbfs(scenario.floor()),
        "residual_over_noise_db": is_known.then(|| scenario.floor().to_decibels()),
        "residual_source": residual_source,
    });
    if levels.full_scale.is_some() {
        in_json["pu_dbfs"] = json!(in_dbfs(Decibels(scenario.pu_snr.0 + levels.passband_loss.0).to_power()));
        in_json["passband_loss_db"] = json!(levels.passband_loss);
    }
    with_dbm(in_json, levels.full_scale, Some(levels.sample_rate.value))
}

fn of_outcome(outcome: &Outcome) -> ResultJson {
    let agrees = match outcome.agreement {
        Agreement::Agrees | Agreement::Inconclusive => Some(true),
        Agreement::Disagrees => Some(false),
        Agreement::NotApplicable => None,
    };
    let mut json = of_scenario(&outcome.scenario, &outcome.predicted, outcome.threshold);
    json.add(json!({
        "measured": outcome.measured,
        "seed": outcome.seed,
        "confidence": outcome.confidence,
        "threshold_rule": outcome.threshold_rule,
        "levels": of_levels(&outcome.levels, &outcome.scenario),
        "check": {"agrees": agrees, "judged": outcome.agreement.not_checked().is_none(), "false_failure_chance": CHECK_FALSE_FAILURE},
    }));
    if let Some(detector) = &outcome.other_detector {
        json.add(json!({"detector": detector}));
    }
    if let Some(RealSamples { noise_dbfs, stream, leakage, primary, spread, channel, is_filtered, .. }) = &outcome.real
    {
        if let Some(channel) = channel {
            json.add(json!({"channel": channel}));
        }
        json.add(json!({
            "noise_dbfs": noise_dbfs,
            "noise_spread": spread,
            "leakage": leakage,
            "primary": primary,
            "passband": if *is_filtered { "measured" } else { "flat" },
            "stream": stream,
        }));
    }
    json.warn(&outcome.caveats);
    json.warn(&outcome.warnings);
    json
}

serialize_with!(Outcome, of_outcome);
