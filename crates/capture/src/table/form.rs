//! Which lines of a text are its table, and which delimiter separates their cells.

use super::cell::{Cell, DELIMITERS, Delimiter};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A line of more cells is a row of samples.
pub(super) const MOST_COLUMNS: usize = 64;

/// How many cells a row has up to its last number, and which of those are text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RowShape {
    pub width: usize,
    text: u64,
}

impl RowShape {
    pub const ONE_CELL: Self = Self { width: 1, text: 0 };

    /// `None` unless it could hold a sample.
    pub fn of(row: &[Cell]) -> Option<Self> {
        let width = 1 + row.iter().rposition(|&cell| cell != Cell::Text).filter(|&last| last < MOST_COLUMNS)?;
        let text = (0..width).filter(|&column| row[column] == Cell::Text).fold(0, |text, column| text | 1 << column);
        let form = Self { width, text };
        (form.numbers() > 1 || row.iter().any(|cell| cell.is_complex())).then_some(form)
    }

    pub fn numbers(self) -> usize {
        self.width - self.text.count_ones() as usize
    }

    pub fn has_number(self, column: usize) -> bool {
        column < self.width && self.text >> column & 1 == 0
    }

    /// A complex column may hold a real number.
    pub fn fits(self, row: &[Cell]) -> bool {
        Self::of(row) == Some(self) || self.width == 1 && matches!(row, [Cell::Real(_)])
    }
}

/// The lines that have the commonest row shape under one delimiter.
pub(super) struct TextTable {
    pub delimiter: Delimiter,
    pub form: RowShape,
    pub first_line: usize,
    pub rows: Vec<Vec<Cell>>,
}

impl TextTable {
    /// Of the delimiters that split most lines alike, chooses the one that leaves the fewest text cells.
    pub fn find(lines: &[&str]) -> Option<Self> {
        let mut tables = Vec::from_iter(DELIMITERS.into_iter().filter_map(|delimiter| Self::new(lines, delimiter)));
        let most = tables.iter().map(|table| table.rows.len()).max()?;
        tables.retain(|table| 2 * table.rows.len() > most);
        tables.into_iter().min_by_key(|table| (table.text_cells(), Reverse(table.rows.len())))
    }

    fn new(lines: &[&str], delimiter: Delimiter) -> Option<Self> {
        let cells = |line: &&str| Vec::from_iter(delimiter.split(line).take(MOST_COLUMNS + 1).map(Cell::parse));
        let all = Vec::from_iter(lines.iter().map(cells));
        let mut counts = BTreeMap::new();
        for form in all.iter().filter_map(|row| RowShape::of(row)) {
            *counts.entry(form).or_insert(0) += 1;
        }
        let (form, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        let mut first_line = all.iter().position(|row| form.fits(row))?;
        if is_pandas_title(&all[first_line..]) {
            first_line += 1;
        } else if is_damaged_row(&all[..first_line], form) {
            first_line -= 1;
        }
        let rows = Vec::from_iter(all.into_iter().skip(first_line).filter(|row| form.fits(row)));
        Some(Self { delimiter, form, first_line, rows })
    }

    fn text_cells(&self) -> usize {
        self.rows[0].iter().filter(|&&cell| cell == Cell::Text).count()
    }

    pub fn column(&self, column: usize) -> Vec<f64> {
        self.rows.iter().map(|row| row[column].parts()[0]).collect()
    }

    pub fn is_complex(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row.get(column).is_some_and(|cell| cell.is_complex()))
    }
}

/// Whether `rows` start with `0,1`, as a data frame with no names does, before numbers that are not whole.
fn is_pandas_title(rows: &[Vec<Cell>]) -> bool {
    let is_fraction = |cell: &Cell| matches!(cell, Cell::Real(value) if value.fract() != 0.0);
    rows[0] == [Cell::Real(0.0), Cell::Real(1.0)]
        && rows.len() > 2
        && rows[1..].iter().take(8).all(|row| row.iter().any(is_fraction))
}

/// Whether the last of the lines `before` the table is a row of it, and must not pass for a title.
fn is_damaged_row(before: &[Vec<Cell>], form: RowShape) -> bool {
    let is_all_text = |row: &Vec<Cell>| row.iter().all(|&cell| cell == Cell::Text);
    let Some((last, earlier)) = before.split_last() else { return false };
    let follows_a_title = earlier.last().is_some_and(|title| is_all_text(title) && title.len() == form.width);
    !is_all_text(last) && last.len() == form.width && (follows_a_title || last[0] != Cell::Text)
}
