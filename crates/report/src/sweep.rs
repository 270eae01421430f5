//! The document of `sweep` and `merge`.

use crate::document::{Document, number};
use crate::verdict::collision_ratio_text;
use fdsense_engine::study::{Point, Shard, Swept};
use fdsense_model::scenario_file;

/// Predictions this close together, as a share of their value, are the same.
const SAME_PREDICTION: f64 = 1e-9;

pub fn document(swept: &Swept) -> Document {
    let Shard { number: share, of } = swept.shard;
    let count = swept.points.len();
    let mut document = Document::new(if of > 1 { format!("Sweep, shard {share}/{of}") } else { "Sweep".to_owned() });
    for axis in &swept.axes {
        document.fact(
            &axis.key,
            format!("{} values, {} to {}", axis.values.len(), axis.values[0], axis.values[axis.values.len() - 1]),
        );
    }
    document.fact("points", format!("{count}, of which {} were done before", swept.resumed));
    if !swept.results.as_os_str().is_empty() {
        document.fact("results", swept.results.display());
    }
    document.verdict = verdict(swept);
    document.append("Method", &swept.method);
    document.append("Scenario, before the swept keys", scenario_file::write(&swept.scenario));
    document.warnings.clone_from(&swept.warnings);
    document
}

fn fixes_false_alarms(swept: &Swept) -> bool {
    swept.scenario.target_pf.is_some() || swept.axes.iter().any(|axis| axis.key == "target-pf")
}

/// Of the points that are not in doubt: the one with the highest throughput, and how many others are tied with it.
pub(crate) fn highest(swept: &Swept) -> Option<(&Point, usize)> {
    let is_comparable = !fixes_false_alarms(swept);
    let sound = || swept.points.iter().filter(|point| is_comparable && !point.is_in_doubt());
    let (most, best) =
        sound().filter_map(|point| Some((point.throughput()?, point))).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_tied = |point: &&Point| match (best.measured, point.measured) {
        (Some(best), Some(other)) => {
            let reach = (most - best.throughput.low).hypot(other.throughput.high - other.throughput.value);
            most - other.throughput.value <= reach
        }
        _ => point.throughput().is_some_and(|throughput| throughput >= (1.0 - SAME_PREDICTION) * most),
    };
    Some((best, sound().filter(is_tied).count().saturating_sub(1)))
}

fn verdict(swept: &Swept) -> String {
    if fixes_false_alarms(swept) {
        return "At a fixed P_f the result is P_d. No point is named the best, since missing the PU raises the throughput."
            .to_owned();
    }
    let in_doubt = swept.points.iter().filter(|point| point.predicted.is_some() && point.is_in_doubt()).count();
    let Some((point, tied)) = highest(swept) else {
        let refusal = "Every point's throughput is in doubt, so none is named the best; the warnings say why.";
        return if in_doubt > 0 { refusal.to_owned() } else { String::new() };
    };
    let throughput = number(point.throughput().unwrap_or_default());
    let places = swept.axes.iter().zip(swept.positions(point));
    let place = Vec::from_iter(places.map(|(axis, at)| format!("{} {}", axis.key, axis.values[at]))).join(", ");
    let mut verdict = match tied {
        0 => format!("The highest throughput is {throughput} bit/s/Hz, at {place}."),
        _ => format!(
            "No point is the best: {} are tied for the highest throughput. One of them, with {throughput} bit/s/Hz, is at {place}.",
            tied + 1
        ),
    };
    if let Some(share) = swept.primary_overlap(point) {
        verdict += &format!(" Its PU collision ratio is {}.", collision_ratio_text(share));
    }
    if in_doubt > 0 {
        verdict += &format!(" That leaves out {in_doubt} points whose throughput is in doubt.");
    }
    if point.measured.is_some() {
        verdict += " The highest of many measurements is biased upwards, so measure that point again.";
    }
    verdict
}
