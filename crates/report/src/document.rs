//! One result, in a form that can be rendered as text or as an HTML page.

use fdsense_model::{Estimate, Scenario};
use fdsense_support::{Warning, text::printable, tidied_prose};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const TEXT_WIDTH: usize = 80;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self { header: header.iter().map(|&name| name.to_owned()).collect(), rows: Vec::new() }
    }

    pub fn row<const N: usize>(&mut self, cells: [&dyn std::fmt::Display; N]) {
        self.rows.push(cells.iter().map(|cell| tidied_prose(&cell.to_string())).collect());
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Document {
    pub title: String,
    /// Short `name, value` rows under the title.
    pub facts: Table,
    pub tables: Vec<Table>,
    /// What the numbers mean.
    pub verdict: String,
    pub warnings: Vec<Warning>,
    /// Headed blocks of plain text, shown only on the HTML page.
    pub appendices: Vec<Appendix>,
    /// Shown only on the HTML page.
    pub seed: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Appendix {
    pub heading: String,
    pub text: String,
}

impl Document {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn fact(&mut self, name: &str, value: impl std::fmt::Display) {
        self.facts.row([&name, &value]);
    }

    pub fn append(&mut self, heading: &str, text: impl Into<String>) {
        self.appendices.push(Appendix { heading: heading.to_owned(), text: text.into() });
    }

    /// For a terminal. Warnings are not in it: they go to standard error.
    pub fn text(&self) -> String {
        let head = format!("{}\n{}", self.title, self.facts.text());
        let parts = std::iter::once(head)
            .chain(self.tables.iter().map(Table::text))
            .chain([wrap(&tidied_prose(&self.verdict))]);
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

pub(crate) fn power_text(scenario: &Scenario) -> String {
    scenario.sensing_power.map_or("off".to_owned(), |power| format!("{:.2}dB", power.0))
}

/// Such as `2.3924 ± 0.0031`.
pub(crate) fn with_error(estimate: Estimate) -> String {
    format!("{:.4} ± {:.4}", estimate.value, (estimate.high - estimate.low) / 2.0)
}

pub(crate) fn file_names(files: &[PathBuf]) -> String {
    Vec::from_iter(files.iter().map(|file| file.display().to_string())).join(" and ")
}
