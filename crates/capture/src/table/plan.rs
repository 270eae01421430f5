//! How a table is laid out, as its first lines show it.

use super::cell::{Cell, DELIMITERS, Delimiter, may_group_thousands};
use super::clock::TimeColumn;
use super::form::{MOST_COLUMNS, RowShape, TextTable};
use super::spreadsheet;
use crate::{Options, facts, format};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_support::{Error, Result, bad_input, text};

#[derive(Clone, Copy)]
pub(super) enum Columns {
    Complex(usize),
    Iq([usize; 2]),
    /// One number at a time: I, Q, I, Q.
    InTurn,
}

pub(super) struct TableLayout {
    pub delimiter: Delimiter,
    /// The lines before the first sample.
    pub title_lines: usize,
    /// Whether all samples stand in one line. Each is then read as a line of its own.
    pub is_one_row: bool,
    pub form: RowShape,
    pub columns: Columns,
    pub clock: Option<TimeColumn>,
    pub has_only_whole_numbers: bool,
    /// Whether every number is an integer if its comma is a thousands separator, and some have no comma.
    pub may_group_thousands: bool,
    /// Set where there was a choice.
    pub variable: Option<String>,
}

impl TableLayout {
    /// `lines` are the first. The last of them is cut off if the file `goes_on`.
    pub fn new(lines: &[&str], goes_on: bool, options: &Options) -> Result<Self> {
        if let Some(plan) = Self::of_one_row(lines)? {
            return Ok(plan);
        }
        let lines = &lines[..lines.len().saturating_sub(usize::from(goes_on))];
        let Some(table) = TextTable::find(lines) else { return Self::of_one_column(lines, options) };
        let names = table.names(lines);
        let numbers = table.form.numbers();
        let is_clock = |&column: &usize| {
            let values = table.column(column);
            !table.is_complex(column)
                && facts::never_falls(&values)
                && (numbers > 2
                    || (0..names.len()).any(|other| table.is_complex(other))
                    || facts::rises_evenly(&values))
        };
        let clocks = Vec::from_iter((0..names.len()).filter(is_clock));
        let (columns, variable) = match &options.variable {
            Some(wanted) => (table.named(wanted, &names)?, Some(wanted.clone())),
            None => (table.likely(&names, &clocks)?, None),
        };
        let used = match columns {
            Columns::Complex(column) => [column; 2],
            Columns::Iq(iq) => iq,
            Columns::InTurn => [0; 2],
        };
        let clocks = clocks.into_iter().filter(|column| !used.contains(column));
        let clocks = clocks.filter_map(|column| TimeColumn::new(column, &names[column], &table.column(column)));
        let mut values = table.rows.iter().flat_map(|row| used.map(|column| row[column].parts())).flatten();
        Ok(Self {
            delimiter: table.delimiter,
            title_lines: before_errors(&lines[..table.first_line]),
            is_one_row: false,
            form: table.form,
            columns,
            clock: clocks.max_by_key(|clock| clock.rate.is_some()),
            has_only_whole_numbers: values.all(|value| value.fract() == 0.0),
            may_group_thousands: table.may_group_thousands(lines, used),
            variable,
        })
    }

    /// A column of real numbers is more often a real signal, so only `--format` makes it I and Q in turn.
    fn of_one_column(lines: &[&str], options: &Options) -> Result<Self> {
        let whole_line = Delimiter::Mark('\n');
        let number = |line: &&str| match whole_line.split(line).next().map(Cell::parse) {
            Some(Cell::Real(number)) => Some(number),
            _ => None,
        };
        let numbers = Vec::from_iter(lines.iter().filter_map(number));
        if 2 * numbers.len() <= lines.len() {
            return Err(bad_input!(
                "it is text, but no table of samples",
                "write I and Q as two columns, or one column of a+bi"
            ));
        }
        let has_only_whole_numbers = numbers.iter().all(|number| number.fract() == 0.0);
        if options.format.is_none() {
            return Err(format::real_or_interleaved(
                "it is one column of real numbers",
                likely_encoding(has_only_whole_numbers),
            ));
        }
        Ok(Self {
            delimiter: whole_line,
            title_lines: before_errors(&lines[..lines.iter().position(|line| number(line).is_some()).unwrap_or(0)]),
            is_one_row: false,
            form: RowShape::ONE_CELL,
            columns: Columns::InTurn,
            clock: None,
            has_only_whole_numbers,
            may_group_thousands: false,
            variable: None,
        })
    }

    fn of_one_row(lines: &[&str]) -> Result<Option<Self>> {
        for (index, line) in lines.iter().enumerate().filter(|(_, line)| line.len() > 2 * MOST_COLUMNS) {
            for delimiter in DELIMITERS {
                let cells = Vec::from_iter(delimiter.split(line).take(MOST_COLUMNS + 1).map(Cell::parse));
                if cells.len() <= MOST_COLUMNS || cells.contains(&Cell::Text) {
                    continue;
                }
                let is_complex = cells.iter().any(|cell| cell.is_complex());
                return Ok(Some(Self {
                    delimiter,
                    title_lines: before_errors(&lines[..index]),
                    is_one_row: true,
                    form: RowShape::ONE_CELL,
                    columns: if is_complex { Columns::Complex(0) } else { Columns::InTurn },
                    clock: None,
                    has_only_whole_numbers: cells
                        .iter()
                        .flat_map(|cell| cell.parts())
                        .all(|number| number.fract() == 0.0),
                    may_group_thousands: false,
                    variable: None,
                }));
            }
        }
        Ok(None)
    }
}

/// The format to advise for numbers in turn.
pub(super) fn likely_encoding(has_only_whole_numbers: bool) -> Encoding {
    Encoding::little_endian(if has_only_whole_numbers { Scalar::I16 } else { Scalar::F64 })
}

/// The number of `lines` before a row of a spreadsheet's errors, which must not pass for a title.
fn before_errors(lines: &[&str]) -> usize {
    lines.iter().take_while(|line| spreadsheet::leading_error(line).is_none()).count()
}

impl TextTable {
    fn may_group_thousands(&self, lines: &[&str], columns: [usize; 2]) -> bool {
        let rows = lines[self.first_line..].iter();
        let cells =
            Vec::from_iter(rows.flat_map(|line| columns.map(|at| self.delimiter.split(line).nth(at))).flatten());
        let is_whole = |cell: &&str| cell.parse::<i64>().is_ok();
        cells.iter().any(is_whole) && cells.iter().all(|cell| is_whole(cell) || may_group_thousands(cell))
    }

    /// From the title rows, of which one may give units. A column with no title has an empty name.
    fn names(&self, lines: &[&str]) -> Vec<String> {
        let mut names = vec![String::new(); self.form.width];
        for line in lines[..self.first_line].iter().rev().filter(|line| !line.trim().is_empty()).take(2) {
            let line = line.trim_start_matches(['#', '%', ' ']);
            let splits = [self.delimiter, Delimiter::Mark(',')].map(|delimiter| Vec::from_iter(delimiter.split(line)));
            let Some(titles) =
                splits.iter().find(|titles| (names.len()..=self.rows[0].len() + 1).contains(&titles.len()))
            else {
                break;
            };
            // A setting such as `Frequency,915000000` names no column.
            if matches!(titles[..], [name, value] if !name.is_empty() && Cell::parse(name) == Cell::Text && Cell::parse(value) != Cell::Text)
            {
                break;
            }
            let has_names = !facts::iq_pairs(titles).is_empty();
            for (name, title) in names.iter_mut().zip(titles) {
                *name = text::printable(format!("{title} {name}").trim()).chars().take(64).collect();
            }
            if has_names {
                break;
            }
        }
        names
    }

    /// `wanted` is one column or two, each by its title or its number.
    fn named(&self, wanted: &str, names: &[String]) -> Result<Columns> {
        let find = |wanted: &str| {
            let by_number = wanted.trim().parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted.trim()))
                .or(by_number.map(|number| number - 1))
        };
        let found: Option<Vec<usize>> = wanted.split(',').map(find).collect();
        match found.as_deref() {
            Some(&[column]) if self.is_complex(column) => Ok(Columns::Complex(column)),
            Some(&[i, q]) if [i, q].iter().all(|&column| self.form.has_number(column) && !self.is_complex(column)) => {
                Ok(Columns::Iq([i, q]))
            }
            _ => Err(unclear("[key:variable] names neither a complex column nor two real ones", names)),
        }
    }

    fn likely(&self, names: &[String], clocks: &[usize]) -> Result<Columns> {
        let complex = Vec::from_iter((0..names.len()).filter(|&column| self.is_complex(column)));
        let mut pairs = facts::iq_pairs(&Vec::from_iter(names.iter().map(String::as_str)));
        pairs.retain(|pair| pair.iter().all(|&column| self.form.has_number(column)));
        let others = Vec::from_iter((0..names.len()).filter(|column| {
            self.form.has_number(*column) && !clocks.contains(column) && !facts::is_time(&names[*column])
        }));
        match (&complex[..], &pairs[..], &others[..]) {
            (&[column], [], _) => Ok(Columns::Complex(column)),
            ([], &[pair], _) => Ok(Columns::Iq(pair)),
            ([], [], _) if others.iter().any(|&column| facts::is_not_iq(&names[column])) => {
                Err(unclear("its titles speak of a magnitude, a phase or a spectrum, and not of I and Q", names))
            }
            ([], [], &[i, q]) => Ok(Columns::Iq([i, q])),
            ([], [], [] | [_]) => Err(format::not_iq("it is one real signal beside a time or an index")),
            _ => Err(unclear("several of its columns could be the samples", names)),
        }
    }
}

fn unclear(cause: &str, names: &[String]) -> Error {
    let listed =
        Vec::from_iter(names.iter().enumerate().map(|(index, name)| format!("{} {name}", index + 1).trim().to_owned()));
    let listed = listed.join(", ");
    bad_input!("{cause}", "pass [key:variable] with a complex column, or with I and Q as in 1,2; it has: {listed}")
}
