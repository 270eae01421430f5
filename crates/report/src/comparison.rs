//! The document of `compare`.

use crate::document::{Document, Table, interval_name, number, range};
use crate::levels::{add_levels, add_samples};
use crate::measurement::scenario_document;
use crate::verdict::overlap_text;
use fdsense_engine::Finding;
use fdsense_engine::study::{Comparison, Contender};

pub fn document(comparison: &Comparison) -> Document {
    let Comparison { outcome, detectors, .. } = comparison;
    let mut document = scenario_document(&format!("Detectors compared: {}", outcome.front_end), &outcome.scenario);
    let trials = outcome.measured.false_alarm.trials;
    let target = outcome.scenario.target_pd.0;
    document.fact(
        "trials",
        format!("{trials} idle; thresholds for P_d {target} from {} others", outcome.reference_windows),
    );
    if let Some(real) = &outcome.real {
        add_levels(&mut document, &outcome.levels, &outcome.scenario);
        add_samples(&mut document, &real.stream);
    }
    let interval = interval_name(outcome.confidence);
    let mut table = Table::new(&["detector", "condition", "P_f", &interval, "P_d", "bit/s/Hz", &interval]);
    for Contender { detector, condition, measured, .. } in detectors {
        let false_alarm = measured.false_alarm.estimate;
        table.row([
            detector,
            condition,
            &number(false_alarm.value),
            &range(false_alarm),
            &format!("{:.3}", measured.detection.estimate.value),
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
    document.verdict = verdict(comparison) + &on_unequal_terms(comparison) + caution;
    document.warnings = [&outcome.caveats[..], &outcome.warnings].concat();
    document.seed = Some(outcome.seed);
    document
}

fn on_unequal_terms(comparison: &Comparison) -> String {
    let best = &comparison.detectors[0];
    let remark = |contender: &Contender| {
        let name = contender.name();
        if !contender.is_ranked {
            format!(" `{name}` is not ranked: its statistic has too few values to meet the target P_d.")
        } else if contender.is_own && contender.is_beaten && contender.condition != best.condition {
            format!(" --condition {} would give `{name}` the windows that the leader had.", best.condition)
        } else {
            String::new()
        }
    };
    comparison.detectors.iter().map(remark).collect()
}

fn verdict(comparison: &Comparison) -> String {
    let detectors = comparison.ranked();
    let false_alarm = |contender: &Contender| number(contender.measured.false_alarm.estimate.value);
    let harm = |contender: &Contender| {
        let overlap = contender.measured.primary_overlap(&comparison.outcome.scenario).value;
        format!("At that P_f the primary overlap is {}.", overlap_text(overlap))
    };
    let beaten_energy = detectors.iter().find(|contender| contender.is_beaten && contender.name() == "energy");
    let against = beaten_energy.map(|energy| format!(", against energy's {}", false_alarm(energy))).unwrap_or_default();
    if let Some(winner) = comparison.winner() {
        return format!(
            "The winner is `{}`, with P_f {}{against}. {}",
            winner.name(),
            false_alarm(winner),
            harm(winner)
        );
    }
    let level = Vec::from_iter(detectors.iter().filter(|contender| !contender.is_beaten));
    match level.len() {
        _ if comparison.detectors.len() == 1 => "No other detector suits this scenario.".to_owned(),
        _ if detectors.len() < 2 => "There is no winner.".to_owned(),
        count if count == detectors.len() => "There is no winner: the differences may all be chance.".to_owned(),
        _ => {
            let names = Vec::from_iter(level.iter().map(|contender| format!("`{}`", contender.name()))).join(", ");
            let lowest = false_alarm(level[0]);
            format!(
                "There is no one winner. These lead, within chance for so many detectors: {names}. Their best P_f is {lowest}{against}. {}",
                harm(level[0])
            )
        }
    }
}
