//! The document of `mac`.

use crate::document::{interval_name, number, range};
use crate::measurement::scenario_document;
use crate::study::power_text;
use crate::{Document, Table};
use fdsense_engine::internal::{Accounting, Counts, Simulated};
use fdsense_engine::{Estimate, Rate, Settings};
use fdsense_model::keys;
use serde_json::{Value, json};

pub fn simulation(simulated: &Simulated, accounting: Accounting, settings: &Settings) -> Document {
    let Simulated { scenario, predicted, measured, harm, .. } = simulated;
    let title = if accounting == Accounting::Paper {
        "FDC-MAC, cycle by cycle as the paper counts"
    } else {
        "FDC-MAC on a timeline"
    };
    let mut document = scenario_document(title, scenario, predicted, simulated.threshold);
    let Counts { simulated_s, cycles, collisions, voided_attempts, fairness } = simulated.counts;
    document.fact(
        "simulated",
        format!("{simulated_s:.4}: {cycles} cycles, {collisions} collisions, {voided_attempts} attempts voided"),
    );
    document.fact("fairness", format!("{fairness:.4} among {} users (Jain's index)", scenario.users));
    let [median, most] = [0.5, 0.99].map(|share| harm.leaving_quantile(share));
    document
        .fact("SUs leave", format!("in {median:.3} (median), {most:.3} (99%), {:.3} at worst", harm.longest_leaving));

    let mut table = Table::new(&["", "formula", "measured", &interval_name(settings.confidence), "out of"]);
    let mut row = |name: &str, formula: Option<f64>, estimate: Estimate, count: u64| {
        let value = if count > 0 { number(estimate.value) } else { "none".to_owned() };
        table.row([&name, &formula.map(number).unwrap_or_default(), &value, &range(estimate), &count]);
    };
    for (name, formula, Rate { estimate, trials, .. }) in [
        ("false alarm, P_f", predicted.false_alarm, measured.false_alarm),
        ("detection, P_d", predicted.detection, measured.detection),
    ] {
        row(name, Some(formula.0), estimate, trials);
    }
    row("throughput, bit/s/Hz", Some(predicted.throughput), measured.throughput, cycles.max(1));
    row("primary overlap", None, harm.overlap, harm.arrivals);
    row("past evacuation", None, harm.past_evacuation, harm.arrivals);
    document.tables.push(table);

    let distance = measured.throughput.value / predicted.throughput - 1.0;
    let against_formula = match (simulated.agrees_with_formula(), accounting) {
        (None, _) => "whose laws do not hold with these impairments",
        _ if measured.throughput.covers(predicted.throughput) => "which is within the interval",
        (Some(true), Accounting::Paper) => "which is outside the interval, but not far enough to rule out chance",
        (Some(false), Accounting::Paper) => "so simulation and model disagree",
        (Some(_), Accounting::Timeline) => {
            "which counts each cycle alone, and assumes ideal signals and an exponential PU"
        }
    };
    document.verdict = format!(
        "Throughput is {:+.1}% from the formula, {against_formula}. {}SUs send during {:.1}% of the PU's active time, and \
         {:.1}% of its arrivals still meet an SU after {}.",
        100.0 * distance,
        if accounting == Accounting::Paper { "On a timeline, " } else { "" },
        100.0 * harm.overlap.value,
        100.0 * harm.past_evacuation.value,
        scenario.evacuation_time
    );
    document.fields(results(simulated));
    document.fields(json!({"accounting": accounting, "distance_from_formula": distance, "seed": settings.seed, "confidence": settings.confidence}));
    document.warnings.extend_from_slice(&simulated.warnings);
    document
}

fn results(Simulated { scenario, predicted, measured, harm, counts, .. }: &Simulated) -> Value {
    let mut measured = json!(measured);
    measured["primary_overlap"] = json!(harm.overlap);
    measured["past_evacuation"] = json!(harm.past_evacuation);
    let [median_s, p90_s, p99_s] = [0.5, 0.9, 0.99].map(|share| harm.leaving_quantile(share));
    json!({
        "scenario": keys::to_json(scenario),
        "predicted": predicted,
        "measured": measured,
        "protocol": counts,
        "time_to_leave": {
            "arrivals": harm.arrivals, "mean_s": harm.mean_leaving, "median_s": median_s, "p90_s": p90_s, "p99_s": p99_s,
            "max_s": harm.longest_leaving,
        },
    })
}

/// Adds the table of `--compare`. Each run has its JSON key and its name.
pub fn add_comparison(document: &mut Document, runs: &[(&str, &str, Simulated)]) {
    let mut table = Table::new(&["", "sensing", "at", "bit/s/Hz", "primary overlap", "leaves in"]);
    for (_, name, Simulated { scenario, measured, harm, .. }) in runs {
        let with_error = |e: Estimate| format!("{:.4} ± {:.4}", e.value, (e.high - e.low) / 2.0);
        let (time, leaving) = (format!("{:.4}", scenario.sensing_time), format!("{:.3}", harm.mean_leaving));
        table.row([
            name,
            &time,
            &power_text(scenario),
            &with_error(measured.throughput),
            &with_error(harm.overlap),
            &leaving,
        ]);
    }
    document.tables.push(table);
    let corner = runs[0].2.scenario.sensing_time >= runs[0].2.scenario.data_time;
    document.verdict += " The protocols meet the same PU, each at the setting that the formula finds best for it.";
    document.verdict += if corner { " Here FDC-MAC's best setting is the single-stage MAC itself." } else { "" };
    document.fields(json!({"comparison": Value::from_iter(runs.iter().map(|(key, _, run)| (*key, results(run))))}));
}
