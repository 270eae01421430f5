//! The results of this crate as JSON.

use crate::compare_detectors::{Comparison, Contender};
use crate::compare_protocols::Simulations;
use crate::folder::Swept;
use crate::optimize::Optimized;
use crate::paper::Paper;
use crate::search::Sought;
use crate::sensitivity::Sensed;
use fdsense_model::keys;
use fdsense_model::optimize::Protocol;
use fdsense_protocol::json::findings;
use fdsense_support::{ResultJson, serialize_with};
use serde_json::{Map, Value, json};

serialize_with!(Optimized, of_optimized);
serialize_with!(Sensed, of_sensed);
serialize_with!(Swept, of_swept);
serialize_with!(Paper, of_paper);
serialize_with!(Simulations, of_simulations);
serialize_with!(Comparison, of_comparison);

fn of_comparison(comparison: &Comparison) -> ResultJson {
    let named = |contender: &Contender| json!({"detector": contender.detector, "condition": contender.condition});
    let in_full = |contender: &Contender| {
        let mut json = named(contender);
        json["threshold"] = json!(contender.threshold);
        json["measured"] = json!(contender.measured);
        json["ranked"] = json!(contender.is_ranked);
        json["beaten"] = json!(contender.is_beaten);
        json
    };
    let mut json = ResultJson::around(&comparison.outcome);
    json.add(json!({
        "detectors": Vec::from_iter(comparison.detectors.iter().map(in_full)),
        "winner": comparison.winner().map(named),
    }));
    json
}

fn of_optimized(optimized: &Optimized) -> ResultJson {
    let Optimized { scenario, predicted, .. } = optimized;
    let mut json = match (&optimized.verified, &optimized.confirmed) {
        (Some(outcome), _) => ResultJson::around(outcome),
        (_, Some(confirmed)) => {
            let mut json = ResultJson::around(&confirmed.simulated);
            json.add(json!({"search": {
                "searched_periods": confirmed.trace_periods.map(|[searched, _]| searched),
                "unseen_periods": confirmed.trace_periods.map(|[_, unseen]| unseen),
                "overlap_if_mistimed": confirmed.overlap_if_mistimed,
            }}));
            json
        }
        _ => fdsense_pipeline::json::of_scenario(scenario, predicted, predicted.threshold),
    };
    let mut baselines = Map::new();
    for other in &optimized.alternatives {
        let mut setting = json!({"scenario": keys::to_json(&other.scenario), "predicted": other.predicted});
        if let Some(interval) = other.false_alarm_interval {
            setting["false_alarm_interval_s"] = json!(interval);
        }
        baselines.insert(other.key.to_owned(), setting);
    }
    json.add(json!({
        "critical_sensing_power_db": optimized.critical_power,
        "corner": optimized.is_corner,
        "max_overlap": optimized.max_overlap,
        "baselines": baselines,
    }));
    json.warn(&optimized.warnings);
    json
}

fn of_sensed(sensed: &Sensed) -> ResultJson {
    let Sensed { scenario, limit, asked, .. } = sensed;
    let answer = sensed.answer();
    let in_dbm = |snr: f64| sensed.primary_dbm(fdsense_model::Decibels(snr));
    let mut json = ResultJson::default();
    let key = match asked.sought {
        Sought::WeakestPrimary => {
            let samples = scenario.samples_per_window();
            json.add(json!({"min_pu_power_dbm": answer.and_then(in_dbm), "samples_per_window": samples}));
            "min_pu_snr_db"
        }
        Sought::ShortestTime => {
            let samples = answer.map(|seconds| (seconds * scenario.sample_rate.0).round() as u64);
            json.add(json!({"min_samples": samples, "pu_power_dbm": in_dbm(scenario.pu_snr.0)}));
            "min_sensing_time_s"
        }
    };
    if let Some(wall) = sensed.snr_wall {
        json.add(json!({"snr_wall_db": wall, "arrival_wall_db": sensed.arrival_wall}));
    }
    let mut curve = Vec::new();
    for point in &sensed.curve {
        let limit = point.limit;
        curve.push(
            json!({"sensing_time_s": point.sensing_time, "predicted": limit.predicted, "measured": limit.measured}),
        );
    }
    json.add(json!({
        "scenario": keys::to_json(scenario),
        "max_pf": asked.max_false_alarm,
        key: answer,
        "predicted": {key: limit.predicted},
        "curve": curve,
        "stability": sensed.stability,
    }));
    if sensed.was_measured {
        json.add(json!({"measured": {key: limit.measured}}));
    }
    if let Some(with_bursts) = sensed.with_bursts {
        json.add(json!({"measured_with_bursts": {key: with_bursts.measured}}));
    }
    if let Some(sample) = &sensed.sample {
        let mut levels = fdsense_pipeline::json::of_levels(&sample.levels, &sample.scenario);
        // That PU is only the last that the search tried.
        if let Some(fields) = levels.as_object_mut() {
            fields.retain(|name, _| !name.starts_with("pu_"));
        }
        json.add(json!({"levels": levels}));
        if let Some(real) = &sample.real {
            json.add(json!({"stream": real.stream}));
        }
    }
    if let Some(detector) = &sensed.other_detector {
        json.add(json!({"detector": detector}));
    }
    json.warn(&sensed.warnings);
    json
}

fn of_swept(swept: &Swept) -> ResultJson {
    let mut json = ResultJson::default();
    json.add(json!({
        "points": swept.points.len(),
        "resumed_points": swept.resumed,
        "shard": swept.shard,
        "results": swept.results.display().to_string(),
    }));
    json.warn(&swept.warnings);
    json
}

fn of_paper(paper: &Paper) -> ResultJson {
    let mut json = ResultJson::default();
    json.add(json!({"claims": paper.claims, "settings_left_out": paper.settings_left_out()}));
    json
}

fn of_simulations(simulations: &Simulations) -> ResultJson {
    let mut json = ResultJson::around(&simulations.simulated);
    if !simulations.others.is_empty() {
        let mut comparison = Map::new();
        comparison.insert(Protocol::TwoStage.key().to_owned(), findings(&simulations.simulated));
        for other in &simulations.others {
            comparison.insert(other.key.to_owned(), findings(&other.simulated));
        }
        json.add(json!({"comparison": Value::Object(comparison), "max_overlap": simulations.max_overlap}));
    }
    json
}
