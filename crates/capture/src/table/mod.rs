//! Samples as text, as people and their programs save it.

mod cell;
mod clock;
mod form;
mod lines;
mod plan;
mod spreadsheet;

pub(crate) use lines::{is_printable, is_text};

use crate::facts::{self, Fact};
use crate::format::SampleScale;
use crate::input::Input;
use crate::reader::Decoder;
use crate::{CaptureMetadata, Known, Options, Reader, format};
use cell::{Cell, Delimiter, may_group_thousands};
use fdsense_dsp::{Complex32, Encoding, Reading, Scalar};
use fdsense_model::quantity;
use fdsense_support::{Doubt, Error, Result, bad_input};
use lines::Lines;
use plan::{Columns, TableLayout};

/// The layout is judged from this many bytes.
const HEAD: usize = 256 << 10;

pub(crate) fn open(input: Input, options: &Options) -> Result<Reader> {
    let mut lines = Lines::new(input)?;
    let bytes = lines.input.peek(HEAD)?;
    let goes_on = bytes.len() >= HEAD;
    let mut head = String::new();
    lines::decode(&bytes[..bytes.len().min(HEAD)], &mut head);
    let head = head.replace("\r\n", "\n");
    let first = Vec::from_iter(head.split(['\n', '\r']));
    let plan = TableLayout::new(&first, goes_on, options)?;

    let mut description = CaptureMetadata::new("text", Known::new(Encoding::little_endian(Scalar::F64), "its numbers"));
    let is_in_turn = matches!(plan.columns, Columns::InTurn);
    match options.format.filter(|format| plan.has_only_whole_numbers && !format.is_float()) {
        Some(format) => description.encoding = Known::new(format, "--format"),
        None if is_in_turn && options.format.is_some_and(|format| format.is_float()) => {}
        None => description.adopt_scale(options.format),
    }
    if is_in_turn && options.format.is_none() {
        let name = format::usual_name(plan::likely_encoding(plan.has_only_whole_numbers));
        let message =
            format!("its one row of real numbers was taken as I and Q in turn; if that is right, pass --format {name}");
        description.warn(Doubt::FormatDoubtful, message);
    }
    description.variable.clone_from(&plan.variable);
    facts::adopt(&stated_in(&first[..plan.title_lines]), &mut description);
    let by_clock = plan.clock.as_ref().and_then(|clock| clock.rate).map(|rate| Known::new(rate, "its time column"));
    description.sample_rate = description.sample_rate.or(by_clock);

    for _ in 0..plan.title_lines {
        lines.advance()?;
    }
    if plan.is_one_row {
        lines.extra_ending = Some(if let Delimiter::Mark(mark) = plan.delimiter { mark as u8 } else { b' ' });
    }
    let path = lines.input.path.clone();
    Ok(Reader::new(
        description,
        &path,
        None,
        Rows { lines, plan, row: Vec::new(), empty_rows: 0, gap: None, held: None, row_line: None },
    ))
}

fn stated_in(header: &[&str]) -> Vec<(Fact, f64)> {
    // A bare `Frequency` could be anything, but in a Tektronix analyser's export it is the centre.
    let is_tektronix = header.iter().any(|line| line.contains("AcquisitionBandwidth"));
    let in_line = |line: &&str| match line
        .trim_start_matches(['"', ' '])
        .strip_prefix("Frequency")
        .filter(|_| is_tektronix)
        .and_then(|rest| stated(&format!("fc{rest}")))
    {
        Some((_, hertz)) => vec![(facts::TEKTRONIX_FREQUENCY, hertz)],
        None => all_stated(line),
    };
    header.iter().flat_map(in_line).collect()
}

/// A line may hold several, as `# fs=1e6, fc=2.4e9` does.
fn all_stated(line: &str) -> Vec<(Fact, f64)> {
    match stated(line) {
        Some(one) => vec![one],
        None => line.split(", ").flat_map(|part| part.split(';')).filter_map(stated).collect(),
    }
}

/// From a line such as `# fs = 1e6` or `TimeColumn[Hz];32000000`.
fn stated(line: &str) -> Option<(Fact, f64)> {
    let (name, value) = line.split_once(['=', ':', ';', ',', '\t'])?;
    let value = value.trim_matches(|letter: char| ";,\"".contains(letter) || letter.is_whitespace());
    let number = match Cell::parse(value) {
        Cell::Real(number) => number,
        _ => quantity::frequency(value).ok()?.0,
    };
    Some((facts::fact(name)?, number))
}

struct Rows {
    lines: Lines,
    plan: TableLayout,
    row: Vec<Cell>,
    /// Rows of empty cells just before `row`, as pandas writes for a missing sample.
    empty_rows: u64,
    /// A gap that has yet to be reported, and the sample after it.
    gap: Option<u64>,
    held: Option<Complex32>,
    /// The line that holds all samples, where one does.
    row_line: Option<u64>,
}

impl Rows {
    /// Fills `row`. Returns false at the end.
    fn next_row(&mut self, description: &mut CaptureMetadata) -> Result<bool> {
        self.empty_rows = 0;
        while self.lines.advance()? {
            let line = self.lines.text.trim_end_matches(['\0', '\u{1a}']);
            if let Some(error) = spreadsheet::leading_error(line) {
                let cause = format!("has the spreadsheet error {error} in place of a number");
                return Err(self.fault(&cause, "write its value there, or nan if it is lost"));
            }
            if line.trim_start().starts_with(['#', '%']) {
                continue;
            }
            if self.plan.delimiter.split(line).all(str::is_empty) {
                let is_empty_cell = !line.trim().is_empty()
                    || self.plan.delimiter != Delimiter::Blanks
                        && self.lines.extra_ending.is_some_and(|mark| self.lines.ending == Some(mark));
                if is_empty_cell && matches!(self.plan.columns, Columns::InTurn) {
                    return Err(self.fault("has an empty cell, so I and Q may change places", "write nan in it"));
                }
                self.empty_rows += u64::from(!line.trim().is_empty());
                continue;
            }
            if self.plan.may_group_thousands && self.plan.delimiter.split(line).any(may_group_thousands) {
                return Err(self.fault(
                    "has a comma that may set thousands apart",
                    "save it with no such separator, or with a point for decimals",
                ));
            }
            if self.plan.is_one_row && *self.row_line.get_or_insert(self.lines.number) != self.lines.number {
                return Err(self.fault(
                    "begins a second long row, and which way time runs is not known",
                    "transpose it, so that each line has one sample",
                ));
            }
            self.plan.delimiter.parse(line, &mut self.row);
            if self.plan.form.fits(&self.row) {
                return Ok(true);
            }
            if self.lines.ending.is_some() {
                let cause = match self.plan.form.numbers() {
                    1 => "has a cell that is not a number".to_owned(),
                    numbers => format!("is not a row of {numbers} numbers, as the others are"),
                };
                return Err(self.fault(&cause, "mend it, or begin it with #"));
            }
            description.warn_of_cut();
        }
        if self.lines.input.is_cut_off {
            description.warn_of_cut();
        }
        Ok(false)
    }

    fn fault(&self, cause: &str, cure: &str) -> Error {
        let number = self.lines.number;
        bad_input!("line {number} {cause}", "{cure}").within(self.lines.input.path.display())
    }

    /// The next sample. `None` at the end.
    fn sample(&mut self, scale: SampleScale, description: &mut CaptureMetadata) -> Result<Option<Complex32>> {
        if !self.next_row(description)? {
            return Ok(None);
        }
        let [i, q] = match self.plan.columns {
            Columns::Complex(column) => self.row[column].parts(),
            Columns::Iq(iq) if iq.iter().any(|&column| self.row[column].is_complex()) => {
                return Err(self.fault("has a complex number in a real column", "mend it"));
            }
            Columns::Iq(iq) => iq.map(|column| self.row[column].parts()[0]),
            Columns::InTurn => {
                let i = self.row[0];
                if !self.next_row(description)? {
                    description.warn_of_cut();
                    return Ok(None);
                }
                let (Cell::Real(i), Cell::Real(q)) = (i, self.row[0]) else {
                    return Err(self.fault("has a complex number among real ones", "write all of them as a+bi"));
                };
                [i, q]
            }
        };
        Ok(Some(scale.sample(i, q)))
    }
}

impl Decoder for Rows {
    fn read(&mut self, out: &mut [Complex32], description: &mut CaptureMetadata) -> Result<Reading> {
        let scale = SampleScale::of(description.encoding.value);
        let mut count = 0;
        while count < out.len() && self.gap.is_none() {
            if let Some(sample) = self.held.take() {
                out[count] = sample;
                count += 1;
            } else if let Some(sample) = self.sample(scale, description)? {
                self.held = Some(sample);
                self.gap = match &mut self.plan.clock {
                    Some(clock) => clock.gap_before(self.row[clock.column].parts()[0]),
                    None => Some(self.empty_rows).filter(|&rows| rows > 0),
                };
            } else {
                break;
            }
        }
        description.has_gaps |= self.gap.is_some();
        Ok(if count > 0 { Reading::Samples(count) } else { self.gap.take().map_or(Reading::End, Reading::Gap) })
    }
}
