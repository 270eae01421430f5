//! A PU's periods, from the detections in a capture.

use crate::input_name::Input;
use fdsense_capture::Options;
use fdsense_capture::sigmf::PRIMARY_LABEL;
use fdsense_model::quantity;
use fdsense_pipeline::inject::{Period, Periods};
use fdsense_support::{Error, Result, Stop, bad_input, text};
use std::ops::Range;
use std::path::Path;

const SIZE_LIMIT: u64 = 64 << 20;
/// What a row of units may say.
const SECONDS: [&str; 4] = ["s", "sec", "second", "seconds"];

/// Reads the CSV or the SigMF annotations that `replay --detect-only` writes.
pub fn read_trace(path: &Path, stop: &Stop) -> Result<Periods> {
    stop.record().note_input(path);
    let is_sigmf =
        path.extension().is_some_and(|extension| extension.to_string_lossy().to_lowercase().starts_with("sigmf"));
    let within = |error: Error| error.within(path.display());
    let active = if is_sigmf {
        annotated(path, stop)?
    } else {
        tabulated(&text::read_table(path, SIZE_LIMIT)?).map_err(within)?
    };
    let active = merged(active);
    if active.len() < 2 {
        let error = bad_input!("it has fewer than two detections", "make it with `replay --detect-only --detections`");
        return Err(within(error));
    }
    // The idle time before the first detection was cut short by the capture's start, so it is not used.
    let period = |(before, this): (&Range<f64>, &Range<f64>)| Period {
        idle: this.start - before.end,
        active: this.end - this.start,
    };
    Ok(Periods::Trace(active.iter().zip(&active[1..]).map(period).collect()))
}

/// In order, with those that touch made one.
fn merged(mut active: Vec<Range<f64>>) -> Vec<Range<f64>> {
    active.retain(|period| period.start < period.end);
    active.sort_by(|a, b| a.start.total_cmp(&b.start));
    active.dedup_by(|next, kept| {
        let joins = next.start <= kept.end + 1e-9;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
    active
}

fn annotated(path: &Path, stop: &Stop) -> Result<Vec<Range<f64>>> {
    let description = Input::open(path, &Options { stop: stop.clone(), ..Options::default() })?.1.description;
    let name = path.display();
    let rate =
        description.sample_rate.ok_or_else(|| bad_input!("{name} has no sample rate", "add core:sample_rate"))?.value.0;
    if description.has_gaps {
        return Err(bad_input!("{name} has gaps, which its annotations do not count", "write the detections as CSV"));
    }
    let marks_the_pu = |label: &str| ["detection", PRIMARY_LABEL].contains(&label);
    let marked = description
        .annotations
        .iter()
        .filter(|annotation| marks_the_pu(&annotation.label) && annotation.end < u64::MAX);
    Ok(marked.map(|annotation| annotation.start as f64 / rate..annotation.end as f64 / rate).collect())
}

/// So that `time_s`, `Time S` and `Time (s)` are one name.
fn letters_of(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

fn tabulated(table: &str) -> Result<Vec<Range<f64>>> {
    const CURE: &str =
        "give the columns time_s and length_s, in seconds, as `replay --detect-only --detections` writes them";
    let has_the_header = |line: &&str| letters_of(line).contains("times") && letters_of(line).contains("length");
    let has_time = |line: &&str| letters_of(line).contains("times");
    let first = |fits: &dyn Fn(&&str) -> bool| table.lines().enumerate().find(|(_, line)| fits(line));
    let (skipped, header) = first(&has_the_header).or_else(|| first(&has_time)).unwrap_or_default();
    let delimiter = [b';', b'\t', b'|'].into_iter().find(|&byte| header.contains(char::from(byte))).unwrap_or(b',');
    let body = table.splitn(skipped + 1, '\n').last().unwrap_or_default();
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).trim(csv::Trim::All).flexible(true).from_reader(body.as_bytes());
    let names = reader.headers().cloned().unwrap_or_default();
    let column = |name: &str| {
        names
            .iter()
            .position(|own| letters_of(own) == letters_of(name))
            .ok_or_else(|| bad_input!("it has no column {name}", "{CURE}"))
    };
    let columns = [column("time_s")?, column("length_s")?];
    let mut periods = Vec::new();
    for row in reader.records() {
        let row = row.map_err(|e| bad_input!("it is not a table: {e}", "{CURE}"))?;
        let is_seconds = |&column: &usize| row.get(column).is_some_and(|cell| SECONDS.contains(&&*letters_of(cell)));
        let is_units = periods.is_empty() && columns.iter().all(is_seconds);
        if row.iter().any(|cell| !cell.is_empty()) && !is_units {
            let line = format!("line {}", skipped as u64 + row.position().map_or(0, csv::Position::line));
            if row.len() != names.len() {
                return Err(bad_input!(
                    "{line} has another number of cells than the header",
                    "{CURE}; decimal commas need semicolons between the cells"
                ));
            }
            // A comma that is left within a cell is a decimal one.
            let number = |column: usize| quantity::number(&row[column].replace(',', "."));
            let [start, length] =
                columns.map(|column| number(column).map_err(|e| e.within(format!("{line}, {}", &names[column]))));
            let start = start?;
            let length = length?;
            if length < 0.0 {
                return Err(bad_input!("{line}: a length is below 0", "{CURE}"));
            }
            periods.push(start..start + length);
        }
    }
    Ok(periods)
}
