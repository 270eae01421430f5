//! The document of `compare`.

use crate::detector_names::full_name;
use crate::document::{Document, Table, interval_name, number, range};
use crate::levels::{add_levels, add_samples};
use crate::measurement::scenario_document;
use crate::verdict::collision_ratio_text;
use fdsense_engine::Finding;
use fdsense_engine::study::{Comparison, Contender};
use std::collections::BTreeSet;

pub fn document(comparison: &Comparison) -> Document {
    let Comparison { outcome, detectors, .. } = comparison;
    let mut document = scenario_document(&format!("Detectors compared: {}", outcome.front_end), &outcome.scenario);
    let trials = outcome.measured.false_alarm.trials;
    let target = outcome.scenario.target();
    document.fact(
        "trials",
        format!("{trials} H0; thresholds for {target} from {} calibration windows", outcome.reference_windows),
    );
    if let Some(real) = &outcome.real {
        add_levels(&mut document, &outcome.levels, &outcome.scenario);
        add_samples(&mut document, &real.stream);
    }
    add_full_names(&mut document, detectors);
    let interval = interval_name(outcome.confidence);
    let mut table = Table::new(&[
        "detector",
        "condition",
        target.free("P_f", "P_d"),
        &interval,
        target.fixed("P_f", "P_d"),
        "bit/s/Hz",
        &interval,
    ]);
    for Contender { detector, condition, measured, .. } in detectors {
        let (false_alarm, detection) = (measured.false_alarm.estimate, measured.detection.estimate);
        let free = target.free(false_alarm, detection);
        table.row([
            detector,
            condition,
            &number(free.value),
            &range(free),
            &target.fixed(number(false_alarm.value), format!("{:.3}", detection.value)),
            &number(measured.throughput.value),
            &range(measured.throughput),
        ]);
    }
    document.tables.push(table);
    let caution = match [Finding::Rates, Finding::Throughput].map(|finding| outcome.voided_by(finding)) {
        [Some(_), _] => " Do not quote these figures; the warnings say why.",
        [None, Some(_)] => " Do not quote the throughput; the warnings say why.",
        [None, None] => "",
    };
    document.verdict = verdict(comparison) + &fairness_remarks(comparison) + caution;
    document.warnings = [&outcome.caveats[..], &outcome.warnings].concat();
    document.seed = Some(outcome.seed);
    document
}

/// One line for each built-in detector in the table whose name is an abbreviation.
fn add_full_names(document: &mut Document, detectors: &[Contender]) {
    let built_in = detectors.iter().filter(|entry| !entry.is_own).map(|entry| entry.detector.as_str());
    for detector in BTreeSet::from_iter(built_in) {
        if let Some(name) = full_name(detector) {
            document.fact(detector, name);
        }
    }
}

fn fairness_remarks(comparison: &Comparison) -> String {
    let best = &comparison.detectors[0];
    let remark = |entry: &Contender| {
        let name = entry.name();
        if !entry.is_ranked {
            format!(" `{name}` is not ranked: its statistic has too few values to meet the target.")
        } else if entry.is_own && entry.is_beaten && entry.condition != best.condition {
            format!(" --condition {} would give `{name}` the same conditioning as the best detector.", best.condition)
        } else {
            String::new()
        }
    };
    comparison.detectors.iter().map(remark).collect()
}

fn verdict(comparison: &Comparison) -> String {
    if let Some(doubt) = comparison.ranking_undermined_by() {
        return format!("There is no winner, since the warning `{}` undermines these rates.", doubt.code());
    }
    let detectors = comparison.ranked();
    let target = comparison.outcome.scenario.target();
    let symbol = target.free("P_f", "P_d");
    let rate =
        |entry: &Contender| number(target.free(entry.measured.false_alarm, entry.measured.detection).estimate.value);
    let collision_sentence = |entry: &Contender| {
        let ratio = entry.measured.primary_overlap.map_or(f64::NAN, |ratio| ratio.value);
        format!("At that {symbol} the PU collision ratio is {}.", collision_ratio_text(ratio))
    };
    let beaten_energy = detectors.iter().find(|entry| entry.is_beaten && entry.name() == "energy");
    let against = beaten_energy.map(|energy| format!(", against energy's {}", rate(energy))).unwrap_or_default();
    if let Some(winner) = comparison.winner() {
        return format!(
            "The winner is `{}`, with {symbol} {}{against}. {}",
            winner.name(),
            rate(winner),
            collision_sentence(winner)
        );
    }
    let tied = Vec::from_iter(detectors.iter().filter(|entry| !entry.is_beaten));
    match tied.len() {
        _ if comparison.detectors.len() == 1 => "No other detector suits this scenario.".to_owned(),
        _ if detectors.len() < 2 => "There is no winner.".to_owned(),
        count if count == detectors.len() => "There is no winner: the differences may all be chance.".to_owned(),
        _ => {
            let names = Vec::from_iter(tied.iter().map(|entry| format!("`{}`", entry.name()))).join(", ");
            let best = rate(tied[0]);
            format!(
                "There is no single winner. Allowing for multiple comparisons, these are tied: {names}. \
                 Their best {symbol} is {best}{against}. {}",
                collision_sentence(tied[0])
            )
        }
    }
}
