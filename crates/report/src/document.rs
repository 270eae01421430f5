//! One result, in a form that every output is made from.

use fdsense_model::Estimate;
use fdsense_support::{Warning, text::printable};
use serde_json::{Map, Value, json};

const JSON_FORMAT: u32 = 1;
const TEXT_WIDTH: usize = 80;

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self { header: header.iter().map(|&name| name.to_owned()).collect(), rows: Vec::new() }
    }

    pub fn row<const N: usize>(&mut self, cells: [&dyn std::fmt::Display; N]) {
        self.rows.push(cells.iter().map(ToString::to_string).collect());
    }

    pub(crate) fn text(&self) -> String {
        let lines = || std::iter::once(&self.header).filter(|header| !header.is_empty()).chain(&self.rows);
        let width =
            |column: usize| lines().filter_map(|row| row.get(column)).map(|c| c.chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..lines().map(Vec::len).max().unwrap_or(0)).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:<width$}")).collect();
            format!("{}\n", cells.trim_end())
        };
        lines().map(line).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub title: String,
    /// Short `name, value` rows under the title.
    pub facts: Table,
    pub tables: Vec<Table>,
    /// What the numbers mean.
    pub verdict: String,
    pub warnings: Vec<Warning>,
    /// Headed blocks of plain text, for the page alone.
    pub appendices: Vec<(String, String)>,
    fields: Map<String, Value>,
}

impl Document {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn fact(&mut self, name: &str, value: impl std::fmt::Display) {
        self.facts.row([&name, &value]);
    }

    /// Adds the members of `object` to the JSON output.
    pub fn fields(&mut self, object: Value) {
        if let Value::Object(members) = object {
            self.fields.extend(members);
        }
    }

    pub fn json(&self) -> Value {
        let mut object = Map::from_iter([("format".to_owned(), json!(JSON_FORMAT))]);
        object.extend(self.fields.clone());
        object.insert("warnings".to_owned(), json!(self.warnings));
        Value::Object(object)
    }

    /// For a terminal. Warnings are not in it: they go to standard error.
    pub fn text(&self) -> String {
        let head = format!("{}\n{}", self.title, self.facts.text());
        let parts = std::iter::once(head).chain(self.tables.iter().map(Table::text)).chain([wrap(&self.verdict)]);
        printable(&parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
    }
}

fn wrap(paragraph: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split(' ').filter(|word| !word.is_empty()) {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < TEXT_WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| format!("{line}\n")).collect()
}

/// Four decimals, or scientific notation where they would hide the value.
pub(crate) fn number(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-3 { format!("{value:.2e}") } else { format!("{value:.4}") }
}

pub(crate) fn range(estimate: Estimate) -> String {
    format!("{} to {}", number(estimate.low), number(estimate.high))
}

/// Such as `95% interval`.
pub(crate) fn interval_name(confidence: f64) -> String {
    format!("{}% interval", (confidence * 1e6).round() / 1e4)
}
