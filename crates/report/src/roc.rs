//! The file of `--roc`: a measured ROC as CSV.

use fdsense_engine::study::Comparison;
use fdsense_engine::{Finding, Outcome, Probability, RocPoint};
use fdsense_model::Target;
use fdsense_model::detector::EnergyDistribution;
use fdsense_support::text::as_cell;

const COLUMNS: &str = "threshold,pf,pd,pf_low,pf_high,pd_low,pd_high";

/// The last column is theory's P_d at each P_f. It is empty where a warning undermines the prediction.
pub fn of_outcome(outcome: &Outcome) -> String {
    let theory =
        outcome.undermined_by(Finding::Prediction).is_none().then(|| EnergyDistribution::new(&outcome.scenario));
    let row = |point: &RocPoint| {
        let predicted = theory.as_ref().map(|theory| detection_at(theory, point.false_alarm.value).to_string());
        format!("{},{}\n", cells(point), predicted.unwrap_or_default())
    };
    format!("{COLUMNS},predicted_pd\n{}", String::from_iter(outcome.roc.points().iter().map(row)))
}

/// One detector after another.
pub fn of_comparison(comparison: &Comparison) -> String {
    let mut table = format!("{COLUMNS},detector,condition\n");
    for entry in &comparison.detectors {
        let [detector, condition] =
            [&entry.detector, entry.condition].map(|name| format!("\"{}\"", as_cell(name).replace('"', "\"\"")));
        table.extend(entry.roc.points().iter().map(|point| format!("{},{detector},{condition}\n", cells(point))));
    }
    table
}

pub(crate) fn detection_at(theory: &EnergyDistribution, false_alarm: f64) -> f64 {
    if false_alarm <= 0.0 || false_alarm >= 1.0 {
        return false_alarm;
    }
    theory.detection(theory.threshold(Target::FalseAlarm(Probability(false_alarm)))).0
}

fn cells(&RocPoint { threshold, false_alarm: pf, detection: pd, .. }: &RocPoint) -> String {
    [threshold, pf.value, pd.value, pf.low, pf.high, pd.low, pd.high].map(|value| format!("{value:?}")).join(",")
}
