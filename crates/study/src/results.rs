//! A sweep's `results.csv`.

use crate::axis::{Axis, positions};
use crate::point::Point;
use fdsense_model::{Scenario, keys};
use fdsense_support::{Error, Result, text};

const PREDICTED: [&str; 5] =
    ["samples_per_window", "threshold_n0", "predicted_pf", "predicted_pd", "predicted_throughput_bps_per_hz"];
const MEASURED: [&str; 12] = [
    "measured_pf",
    "measured_pf_low",
    "measured_pf_high",
    "measured_pd",
    "measured_pd_low",
    "measured_pd_high",
    "measured_throughput_bps_per_hz",
    "measured_throughput_low_bps_per_hz",
    "measured_throughput_high_bps_per_hz",
    "pf_trials",
    "pd_trials",
    "seed",
];

/// Ten digits: the last ones of a float can differ between two machines' maths libraries.
fn cell(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded != 0.0 && rounded.abs() < 1e-6 { format!("{rounded:e}") } else { rounded.to_string() }
}

type Column = (&'static str, fn(&Point) -> Option<f64>);

/// These follow the notes, so that earlier columns keep their places. Each is there if any point has it.
const OPTIONAL: [Column; 13] = [
    ("measured_pf_with_bursts", |point| Some(point.measured?.false_alarm_with_bursts?.estimate.value)),
    ("measured_pd_with_bursts", |point| Some(point.measured?.detection_with_bursts?.estimate.value)),
    ("measured_auc", |point| Some(point.measured?.auc?.value)),
    ("measured_auc_low", |point| Some(point.measured?.auc?.low)),
    ("measured_auc_high", |point| Some(point.measured?.auc?.high)),
    ("measured_timeline_throughput_bps_per_hz", |point| Some(point.measured?.timeline_throughput?.value)),
    ("measured_timeline_throughput_low_bps_per_hz", |point| Some(point.measured?.timeline_throughput?.low)),
    ("measured_timeline_throughput_high_bps_per_hz", |point| Some(point.measured?.timeline_throughput?.high)),
    ("measured_primary_overlap", |point| Some(point.measured?.primary_overlap?.value)),
    ("measured_primary_overlap_low", |point| Some(point.measured?.primary_overlap?.low)),
    ("measured_primary_overlap_high", |point| Some(point.measured?.primary_overlap?.high)),
    ("predicted_timeline_throughput_bps_per_hz", |point| Some(point.predicted_timeline?[0])),
    ("predicted_primary_overlap", |point| Some(point.predicted_timeline?[1])),
];

pub(crate) fn csv(axes: &[Axis], points: &[Point]) -> Result<Vec<u8>> {
    let keys = axes.iter().map(|axis| keys::find(&axis.key)).collect::<Result<Vec<_>>>()?;
    let measured_columns = if points.iter().any(|point| point.measured.is_some()) { MEASURED.len() } else { 0 };
    let optional =
        Vec::from_iter(OPTIONAL.into_iter().filter(|(_, of)| points.iter().any(|point| of(point).is_some())));
    let last = Vec::from_iter(std::iter::once("notes").chain(optional.iter().map(|(name, _)| *name)));
    let fixed = PREDICTED.iter().chain(&MEASURED[..measured_columns]).chain(&last).map(|&name| name.to_owned());
    let header: Vec<String> = keys.iter().map(|key| key.json_name()).chain(fixed).collect();
    let failed = |why: String| Error::failed(format!("cannot make results.csv: {why}"), "report this as a bug");

    let mut table = csv::Writer::from_writer(Vec::new());
    let mut scenario = Scenario::default();
    table.write_record(&header).map_err(|e| failed(e.to_string()))?;
    for point in points {
        let mut row = Vec::new();
        for ((key, axis), position) in keys.iter().zip(axes).zip(positions(axes, point.index)) {
            key.set(&mut scenario, axis.setting(position))?;
            let name = if axis.is_own_detector(position) { axis.values[position].clone() } else { key.text(&scenario) };
            row.push(key.number(&scenario).map_or(name, |number| number.to_string()));
        }
        row.extend(point.samples_per_window.map(|samples| samples.to_string()));
        row.extend(point.threshold.map(|threshold| cell(threshold.0)));
        if let Some(predicted) = point.predicted {
            row.extend([predicted.false_alarm, predicted.detection, predicted.throughput].map(cell));
        }
        if let Some(measured) = point.measured {
            for estimate in [measured.false_alarm.estimate, measured.detection.estimate, measured.throughput] {
                row.extend([estimate.value, estimate.low, estimate.high].map(cell));
            }
            row.extend(
                [measured.false_alarm.trials, measured.detection.trials, point.seed].map(|count| count.to_string()),
            );
        }
        row.resize(header.len() - last.len(), String::new());
        row.push(point.notes.join(" "));
        row.extend(optional.iter().map(|(_, of)| of(point).map(cell).unwrap_or_default()));
        table.write_record(row.iter().map(|cell| text::as_cell(cell))).map_err(|e| failed(e.to_string()))?;
    }
    table.into_inner().map_err(|e| failed(e.to_string()))
}
