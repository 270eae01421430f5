//! The document of `mac`.

use crate::document::{Document, Table, interval_name, number, power_text, range, with_error};
use crate::levels::{add_levels, add_samples};
use crate::measurement::{add_with_bursts, scenario_document};
use fdsense_engine::protocol::{Accounting, Counts, Simulated, Simulations};
use fdsense_engine::{Agreement, Estimate, Finding, Rate};

pub fn simulations(simulations: &Simulations) -> Document {
    let mut document = simulation(&simulations.simulated);
    if !simulations.others.is_empty() {
        add_comparison(&mut document, simulations);
    }
    document
}

/// FDC-MAC's run first, each with its name.
pub(crate) fn named_runs(simulations: &Simulations) -> Vec<(&'static str, &Simulated)> {
    let mut runs = vec![("FDC-MAC", &simulations.simulated)];
    runs.extend(simulations.others.iter().map(|other| (other.name, &other.simulated)));
    runs
}

fn simulation(simulated: &Simulated) -> Document {
    let Simulated { scenario, predicted, measured, harm, .. } = simulated;
    let is_by_cycle = simulated.accounting == Accounting::Paper;
    let title = if is_by_cycle { "FDC-MAC, cycle by cycle as the paper counts" } else { "FDC-MAC on a timeline" };
    let mut document = scenario_document(title, scenario);
    if let Some(detector) = &simulated.other_detector {
        document.fact("detector", detector);
    }
    add_levels(&mut document, &simulated.levels, scenario);
    if let Some(stream) = &simulated.stream {
        add_samples(&mut document, stream);
    }
    let Counts { simulated_s, cycles, collisions, voided_attempts, fairness, .. } = simulated.counts;
    document.fact(
        "simulated",
        format!("{simulated_s:.4}: {cycles} cycles, {collisions} collisions, {voided_attempts} attempts voided"),
    );
    document.fact("fairness", format!("{fairness:.4} among {} users (Jain's index)", scenario.users));
    let [median, most] = [0.5, 0.99].map(|share| harm.leaving_quantile(share));
    document
        .fact("SUs leave", format!("in {median:.3} (median), {most:.3} (99%), {:.3} at worst", harm.longest_leaving));

    let formula = if simulated.other_detector.is_some() { "energy's formula" } else { "formula" };
    let mut table = Table::new(&["", formula, "measured", &interval_name(simulated.confidence), "out of"]);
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
    add_with_bursts(&mut table, measured);
    document.tables.push(table);

    let distance = simulated.distance_from_formula();
    let against_formula = match simulated.agreement {
        _ if simulated.other_detector.is_some() => "which is for the energy detector",
        Agreement::NotApplicable => "whose laws do not hold with these impairments",
        _ if measured.throughput.covers(predicted.throughput) => "which is within the interval",
        _ if !is_by_cycle => "which counts each cycle alone, and assumes ideal signals and an exponential PU",
        Agreement::Agrees | Agreement::Inconclusive => {
            "which is outside the interval, but not far enough to rule out chance"
        }
        _ => "so simulation and model disagree",
    };
    document.verdict = format!(
        "Throughput is {:+.1}% from the formula, {against_formula}. {}SUs send during {:.1}% of the PU's active time, and \
         {:.1}% of its arrivals still meet an SU after {}.",
        100.0 * distance,
        if is_by_cycle { "On a timeline, " } else { "" },
        100.0 * harm.overlap.value,
        100.0 * harm.past_evacuation.value,
        scenario.evacuation_time
    );
    if simulated.warnings.iter().any(|warning| warning.doubt.voids(Finding::Throughput)) {
        document.verdict += " Do not quote the throughput; the warnings say why.";
    }
    document.seed = Some(simulated.seed);
    document.warnings.extend_from_slice(&simulated.warnings);
    document
}

fn add_comparison(document: &mut Document, simulations: &Simulations) {
    let mut table = Table::new(&["", "sensing", "at", "bit/s/Hz", "primary overlap", "leaves in"]);
    for (name, Simulated { scenario, measured, harm, .. }) in named_runs(simulations) {
        table.row([
            &name,
            &format!("{:.4}", scenario.sensing_time),
            &power_text(scenario),
            &with_error(measured.throughput),
            &with_error(harm.overlap),
            &format!("{:.3}", harm.mean_leaving),
        ]);
    }
    document.tables.push(table);
    document.verdict += " The protocols meet the same PU, each at the setting that the formula finds best for it.";
    let best = &simulations.simulated.scenario;
    if best.sensing_time >= best.data_time {
        document.verdict += " Here FDC-MAC's best setting is the single-stage MAC itself.";
    }
}
