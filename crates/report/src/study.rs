//! The documents of `optimize`, `sweep`, `merge` and `paper`.

use crate::document::{interval_name, number};
use crate::{Document, Table, measurement, prediction};
use fdsense_engine::Outcome;
use fdsense_engine::internal::{Claim, Paper, Point, Shard, Swept};
use fdsense_model::optimize::{Optimum, critical_power};
use fdsense_model::{Scenario, keys, predict, scenario_file};
use fdsense_support::Warning;
use serde_json::{Map, Value, json};

/// The optimum, and the settings that it is compared with: each with its JSON key and its name.
pub fn optimum(best: &Optimum, others: &[(&str, &str, Optimum)], verified: Option<&Outcome>) -> Document {
    let scenario = &best.scenario;
    let mut document = verified.map_or_else(|| prediction(scenario, &predict(scenario)), measurement);
    document.title = "Optimum".to_owned();
    let critical = critical_power(scenario);
    document.fact("critical", format!("a sensing power of {critical:.6} carries as much as the FDTx stage"));
    document.fact("protocol", format!("T = {:.5}, p = {:.5}", scenario.data_time, scenario.access_probability.0));

    let mut table = Table::new(&["", "sensing time", "sensing power", "P_f", "bit/s/Hz"]);
    let mut row = |name: &str, setting: &Scenario| {
        let predicted = predict(setting);
        table.row([
            &name,
            &format!("{:.5}", setting.sensing_time),
            &power_text(setting),
            &number(predicted.false_alarm.0),
            &number(predicted.throughput),
        ]);
        json!({"scenario": keys::to_json(setting), "predicted": predicted})
    };
    row("optimum", scenario);
    let baselines: Map<String, Value> =
        others.iter().map(|(key, name, other)| ((*key).to_owned(), row(name, &other.scenario))).collect();
    document.tables.insert(0, table);
    document.tables.truncate(if verified.is_some() { 2 } else { 1 });

    let corner = scenario.sensing_time >= scenario.data_time;
    if corner {
        let message = "the optimum is the corner T_S = T, where sensing decides nothing: the SU sends for the whole data \
                       phase whatever it hears, and the PU is not protected. `fdsense mac --compare` shows the harm";
        document.warnings.push(Warning::new("corner", message));
    }
    let meaning = if corner {
        "That is a corner where sensing decides nothing, and no limit on P_f protects the PU there."
    } else {
        &document.verdict
    };
    document.verdict =
        format!("Sense for {:.5} with the SU at {}. {meaning}", scenario.sensing_time, power_text(scenario));
    document.fields(json!({"critical_sensing_power_db": critical, "corner": corner, "baselines": baselines}));
    document
}

pub(crate) fn power_text(scenario: &Scenario) -> String {
    scenario.sensing_power.map_or("off".to_owned(), |power| format!("{:.2}dB", power.0))
}

/// Measured where it was, and otherwise predicted.
pub(crate) fn throughput_of(point: &Point) -> Option<f64> {
    point.measured.map(|measured| measured.throughput.value).or(point.predicted.map(|[_, _, throughput]| throughput))
}

pub fn sweep(swept: &Swept) -> Document {
    let (Shard(share, of), count, results) = (swept.shard, swept.points.len(), swept.results.display().to_string());
    let mut document = Document::new(if of > 1 { format!("Sweep, shard {share}/{of}") } else { "Sweep".to_owned() });
    for axis in &swept.axes {
        document.fact(
            &axis.key,
            format!("{} values, {} to {}", axis.values.len(), axis.values[0], axis.values[axis.values.len() - 1]),
        );
    }
    document.fact("points", format!("{count}, of which {} were done before", swept.resumed));
    document.fact("results", &results);
    let best =
        swept.points.iter().filter_map(|point| Some((throughput_of(point)?, point))).max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((throughput, point)) = best {
        let place: Vec<String> = swept
            .axes
            .iter()
            .zip(swept.positions(point))
            .map(|(axis, at)| format!("{} {}", axis.key, axis.values[at]))
            .collect();
        let caution = if point.measured.is_some() {
            " The highest of many measurements runs high, so measure that point again."
        } else {
            ""
        };
        document.verdict =
            format!("The most throughput is {} bit/s/Hz, at {}.{caution}", number(throughput), place.join(", "));
    }
    document.appendices.push(("Method".to_owned(), format!("{:#}", swept.method)));
    document.appendices.push(("Scenario, before the swept keys".to_owned(), scenario_file::write(&swept.scenario)));
    document
        .fields(json!({"points": count, "resumed_points": swept.resumed, "shard": swept.shard, "results": results}));
    document.warnings.clone_from(&swept.warnings);
    document
}

pub fn paper(paper: &Paper, confidence: f64) -> Document {
    let mut document = Document::new("Tan and Le's results, from their equations and from samples");
    let mut table = Table::new(&["quantity", "paper", "equations", "samples: NT", "reproduces"]);
    for Claim { quantity, paper, equations, samples, reproduces, .. } in &paper.claims {
        let measured: Vec<String> =
            samples.iter().map(|e| format!("{:.4} ± {:.4}", e.value, (e.high - e.low) / 2.0)).collect();
        let measured = if measured.is_empty() { "a closed form".to_owned() } else { measured.join(" / ") };
        table.row([quantity, paper, equations, &measured, &if *reproduces { "yes" } else { "no" }]);
    }
    document.tables.push(table);
    let reproduced = paper.claims.iter().filter(|claim| claim.reproduces).count();
    document.verdict = format!(
        "{reproduced} of the {} numbers that the paper quotes follow from its equations, and {} do not. The samples column \
         is the measured throughput with its {}: at the paper's setting, and after a slash at the equations' own.",
        paper.claims.len(),
        paper.claims.len() - reproduced,
        interval_name(confidence)
    );
    let left_out: Vec<String> =
        paper.figures.iter().map(|figure| format!("fig. {}: {}", figure.number, figure.assumed)).collect();
    let mut assumed = Table::new(&["left out by the paper"]);
    left_out.iter().for_each(|line| assumed.row([line]));
    document.tables.push(assumed);
    document.fields(json!({"claims": paper.claims, "settings_left_out": left_out}));
    document
}
