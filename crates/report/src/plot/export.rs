//! A figure as PNG, and its data as CSV.

use super::{Figure, Mark, raster};
use fdsense_support::{Error, Result};

/// 1800 pixels across: 300 dots an inch at a width of six inches.
const PNG_SCALE: f32 = 3.0;

/// Labels as they are drawn, each with the name that it has in CSV. Scripts select columns and series by those names,
/// so they stay as they were released when a label is reworded.
const CSV_NAMES: [(&str, &str); 14] = [
    ("H0, measured", "idle, measured"),
    ("H0, theory", "idle, theory"),
    ("H1, measured", "arrival, measured"),
    ("H1, theory", "arrival, theory"),
    ("energy detector, theory", "theory of energy"),
    ("noise floor N₀", "floor"),
    ("self-interference", "leakage"),
    ("self-interference, dB over the noise", "leakage, dB over the noise"),
    ("SIC depth, dB", "depth, dB"),
    ("PU collision ratio, %", "primary overlap, %"),
    ("aborted", "voided"),
    ("listen-and-talk", "listening throughout"),
    ("share of arrivals, cumulative", "share of arrivals left alone"),
    ("Allan deviation, relative to the noise power", "Allan deviation, relative to the floor"),
];

fn csv_name(label: &str) -> &str {
    CSV_NAMES.iter().find(|(drawn, _)| *drawn == label).map_or(label, |(_, name)| name)
}

impl Figure {
    /// Drawn with a built-in font, so that it looks the same on every machine.
    pub fn png(&self) -> Result<Vec<u8>> {
        let failed = |why: String| Error::failed(format!("cannot draw {}: {why}", self.name), "report this as a bug");
        let pixels = raster::paint(&self.svg(), PNG_SCALE).map_err(failed)?;
        pixels.encode_png().map_err(|e| failed(e.to_string()))
    }

    /// One row for each point. `low` and `high` are its interval, or the ends of a bar.
    pub fn csv(&self) -> Vec<u8> {
        let mut rows = csv::Writer::from_writer(Vec::new());
        let y_label = if self.y.label.is_empty() { "item" } else { &self.y.label };
        let mut header = vec!["series", &self.x.label, y_label, "low", "high"];
        header.extend(self.heat.as_ref().map(|heat| heat.label.as_str()));
        let columns = header.len();
        // Writing into a vector cannot fail.
        let mut write = |mut row: Vec<String>| {
            row.resize(columns, String::new());
            rows.write_record(row.iter().map(|cell| fdsense_support::text::as_cell(csv_name(cell)))).ok();
        };
        write(header.into_iter().map(str::to_owned).collect());
        let y_text = |y: f64| self.y.categories.get(y as usize).cloned().unwrap_or_else(|| y.to_string());
        let mut label = "";
        for series in &self.series {
            // Markers with no label of their own are the measured side of the line before them.
            let name = match (series.label.as_str(), series.mark) {
                ("", Mark::Markers) => format!("{label} (measured)"),
                ("", Mark::Bars) => "event".to_owned(),
                ("", _) => format!("{label} (interval)"),
                (own, _) => own.to_owned(),
            };
            label = if series.label.is_empty() { label } else { &series.label };
            for point in &series.points {
                let ends = point.interval.into_iter().flatten().map(|end| end.to_string());
                write([name.trim().to_owned(), point.x.to_string(), y_text(point.y)].into_iter().chain(ends).collect());
            }
        }
        if let Some(heat) = &self.heat {
            for (x, column) in heat.xs.iter().zip(&heat.values) {
                for (y, value) in heat.ys.iter().zip(column).filter(|(_, value)| !value.is_nan()) {
                    write(vec![
                        "grid".to_owned(),
                        x.to_string(),
                        y.to_string(),
                        String::new(),
                        String::new(),
                        value.to_string(),
                    ]);
                }
            }
        }
        rows.into_inner().unwrap_or_default()
    }
}
