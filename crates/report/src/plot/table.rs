//! A figure's data as CSV.

use super::figure::{Figure, Mark, PlotAxis};
use fdsense_support::text::as_cell;

/// Ends the label of a curve that a logarithmic axis of P_m cannot show. It is no part of the name in CSV.
pub(crate) const NO_MISSES: &str = " (no misses)";

/// Series and rows as they are drawn, each with the name that it has in CSV. Scripts select by those names, so they
/// stay as they were released when a label is reworded.
const CSV_NAMES: [(&str, &str); 12] = [
    ("ideal model", "theory"),
    ("H0, measured", "idle, measured"),
    ("H0, theory", "idle, theory"),
    ("H0, ideal model", "idle, theory"),
    ("H1, measured", "arrival, measured"),
    ("H1, theory", "arrival, theory"),
    ("H1, ideal model", "arrival, theory"),
    ("energy detector, theory", "theory of energy"),
    ("noise floor N₀", "floor"),
    ("self-interference", "leakage"),
    ("aborted", "voided"),
    ("listen-and-talk", "listening throughout"),
];

fn csv_name(label: &str) -> &str {
    let label = label.strip_suffix(NO_MISSES).unwrap_or(label);
    CSV_NAMES.iter().find(|(drawn, _)| *drawn == label).map_or(label, |(_, name)| name)
}

fn cell(axis: &PlotAxis, value: f64) -> String {
    axis.categories.get(value as usize).map_or_else(|| value.to_string(), |name| csv_name(&name.text).to_owned())
}

impl Figure {
    /// One row for each point. `low` and `high` are its interval, or the ends of a bar.
    pub fn csv(&self) -> Vec<u8> {
        let rows = self.table.clone().unwrap_or_else(|| self.rows());
        let columns = rows.first().map_or(0, Vec::len);
        let mut writer = csv::Writer::from_writer(Vec::new());
        for mut row in rows {
            row.resize(columns, String::new());
            // Writing into a vector cannot fail.
            writer.write_record(row.iter().map(|cell| as_cell(cell))).ok();
        }
        writer.into_inner().unwrap_or_default()
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let mut header = vec!["series", &self.x.column, &self.y.column, "low", "high"];
        header.extend(self.colour.as_ref().map(|colour| colour.column.as_str()));
        let mut rows = vec![Vec::from_iter(header.into_iter().map(str::to_owned))];
        let mut label = "";
        for series in self.series() {
            // Markers with no label of their own are the measured side of the line before them.
            let name = match (series.label.text.as_str(), series.mark) {
                ("", Mark::Markers) => format!("{label} (measured)"),
                ("", Mark::Bars) => "event".to_owned(),
                ("", _) => format!("{label} (interval)"),
                (own, _) => csv_name(own).to_owned(),
            };
            label = if series.label.is_empty() { label } else { &series.label.text };
            for point in &series.points {
                let ends = point.interval.into_iter().flatten().map(|end| end.to_string());
                let cells = [name.trim().to_owned(), cell(&self.x, point.x), cell(&self.y, point.y)];
                rows.push(cells.into_iter().chain(ends).collect());
            }
        }
        for heat in self.panels.iter().filter_map(|panel| panel.heat.as_ref()) {
            for (&x, column) in heat.xs.iter().zip(&heat.values) {
                for (&y, value) in heat.ys.iter().zip(column) {
                    let cells = |value: f64| {
                        ["grid", &cell(&self.x, x), &cell(&self.y, y), "", "", &value.to_string()].map(str::to_owned)
                    };
                    rows.extend(value.map(|value| cells(value).to_vec()));
                }
            }
        }
        rows
    }
}
