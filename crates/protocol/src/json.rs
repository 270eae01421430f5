//! A simulation as JSON.

use crate::simulated::Simulated;
use fdsense_model::keys;
use fdsense_support::{ResultJson, serialize_with};
use serde_json::{Value, json};

serialize_with!(Simulated, of_simulated);

fn of_simulated(simulated: &Simulated) -> ResultJson {
    of_run(simulated, true)
}

/// Unless it `knows_primary`, every measured figure that rests on the PU's true state is left out.
pub fn of_run(simulated: &Simulated, knows_primary: bool) -> ResultJson {
    let mut json = fdsense_pipeline::json::of_scenario(&simulated.scenario, &simulated.predicted, simulated.threshold);
    let mut findings = findings(simulated);
    if !knows_primary {
        findings["measured"] = json!({"throughput": simulated.measured.throughput});
        findings["time_to_leave"] = Value::Null;
        if let Some(listening) = findings["listening"].as_object_mut() {
            listening.retain(|key, _| key.ends_with("_s"));
        }
    }
    json.add(findings);
    json.add(json!({
        "accounting": simulated.accounting,
        "distance_from_formula": simulated.distance_from_formula(),
        "levels": fdsense_pipeline::json::of_levels(&simulated.levels, &simulated.scenario),
        "seed": simulated.seed,
        "confidence": simulated.confidence,
    }));
    if let Some(stream) = simulated.stream {
        json.add(json!({"stream": stream}));
    }
    if let Some(detector) = &simulated.other_detector {
        json.add(json!({"detector": detector}));
    }
    json.warn(&simulated.warnings);
    json
}

/// What differs from one protocol to another.
pub fn findings(Simulated { scenario, predicted, measured, harm, counts, listening, .. }: &Simulated) -> Value {
    let mut measured = json!(measured);
    measured["past_evacuation"] = json!(harm.past_evacuation);
    if let Some(listening) = listening {
        measured["time_between_false_alarms_s"] = json!(listening.time_between_false_alarms);
        measured["delay_to_detection_s"] = json!(listening.delay_to_detection);
    }
    let listen = listening.map(|listening| {
        json!({
            "false_alarm_interval_s": listening.false_alarm_interval,
            "reaction_time_s": listening.reaction_time,
            "false_alarms": listening.false_alarms,
            "detections": listening.detections,
        })
    });
    json!({
        "listen": if listening.is_some() { "throughout" } else { "first" },
        "listening": listen,
        "scenario": keys::to_json(scenario),
        "predicted": predicted,
        "measured": measured,
        "protocol": counts,
        "time_to_leave": {
            "arrivals": harm.arrivals,
            "mean_s": harm.mean_leaving,
            "median_s": harm.leaving_quantile(0.5),
            "p90_s": harm.leaving_quantile(0.9),
            "p99_s": harm.leaving_quantile(0.99),
            "max_s": harm.longest_leaving,
        },
    })
}
