//! A PU's periods, from the detections in a capture.

use crate::input_name::{Input, split};
use fdsense_capture::sigmf::PRIMARY_LABEL;
use fdsense_capture::{Annotation, Options};
use fdsense_model::{Hertz, quantity};
use fdsense_pipeline::inject::{Period, Periods};
use fdsense_support::{Error, Result, Stop, bad_input, text};
use std::ops::Range;
use std::path::Path;

const SIZE_LIMIT: u64 = 64 << 20;
/// What a row of units may say.
const SECONDS: [&str; 4] = ["s", "sec", "second", "seconds"];

/// An error lists at most so many channels.
const MOST_LISTED: usize = 16;

/// One detection.
struct Marked {
    active: Range<f64>,
    channel: TraceChannel,
}

/// As much as the file says of it.
#[derive(Clone, Copy, PartialEq)]
struct TraceChannel {
    number: Option<f64>,
    edges: Option<[Hertz; 2]>,
}

/// Reads the CSV or the SigMF annotations that `detect` writes. `FILE:3` or `FILE:-1MHz` names one of several channels.
pub fn read_trace(name: &Path, stop: &Stop) -> Result<Periods> {
    let (path, wanted) = split(name);
    stop.record().note_input(path);
    let is_sigmf =
        path.extension().is_some_and(|extension| extension.to_string_lossy().to_lowercase().starts_with("sigmf"));
    let within = |error: Error| error.within(path.display());
    let marked = if is_sigmf {
        annotated(path, stop)?
    } else {
        tabulated(&text::read_table(path, SIZE_LIMIT)?).map_err(within)?
    };
    let active = merged(of_one_channel(marked, wanted).map_err(within)?);
    if active.len() < 2 {
        let error = bad_input!("it has fewer than two detections", "make it with `fdsense detect --detections`");
        return Err(error.within(name.display()));
    }
    // The idle time before the first detection was cut short by the capture's start, so it is not used.
    let period = |(before, this): (&Range<f64>, &Range<f64>)| Period {
        idle: this.start - before.end,
        active: this.end - this.start,
    };
    Ok(Periods::Trace(active.iter().zip(&active[1..]).map(period).collect()))
}

/// `wanted` is a channel's number, or an offset from the centre frequency that lies in it.
fn of_one_channel(marked: Vec<Marked>, wanted: Option<&str>) -> Result<Vec<Range<f64>>> {
    let mut channels = Vec::from_iter(marked.iter().map(|each| each.channel));
    let centre = |channel: &TraceChannel| channel.edges.map(|[low, high]| Hertz((low.0 + high.0) / 2.0));
    let order = |channel: &TraceChannel| channel.number.or(centre(channel).map(|centre| centre.0)).unwrap_or_default();
    channels.sort_by(|a, b| order(a).total_cmp(&order(b)));
    channels.dedup();
    let name = |channel: &TraceChannel| match (channel.number, centre(channel)) {
        (Some(number), _) => number.to_string(),
        (None, centre) => format!("{:.7}", centre.unwrap_or_default()),
    };
    let listed = Vec::from_iter(channels.iter().take(MOST_LISTED).map(name)).join(", ");
    let cure = match channels.first().filter(|first| first.number.is_some() || first.edges.is_some()) {
        Some(first) => {
            format!("name one after a colon, as in FILE:{}; those with detections include {listed}", name(first))
        }
        None => "name the file alone".to_owned(),
    };
    if let Some(wanted) = wanted {
        let number = wanted.parse::<u32>().ok().map(f64::from);
        let offset = number.map_or_else(|| quantity::frequency(wanted).map(Some), |_| Ok(None))?;
        let holds = |[low, high]: [Hertz; 2]| offset.is_some_and(|offset| (low..high).contains(&offset));
        channels.retain(|channel| (number.is_some() && channel.number == number) || channel.edges.is_some_and(holds));
        if channels.is_empty() {
            return Err(bad_input!("it has no detection in a channel `{wanted}`", "{cure}"));
        }
    }
    // Other programs give each burst of one signal edges of its own, which overlap.
    let edges = || channels.iter().filter_map(|channel| channel.edges);
    let [highest_start, lowest_end] = [
        edges().map(|[low, _]| low.0).fold(f64::MIN, f64::max),
        edges().map(|[_, high]| high.0).fold(f64::MAX, f64::min),
    ];
    if channels.len() > 1 && (highest_start >= lowest_end || channels[0].number.is_some()) {
        let count = channels.len();
        return Err(bad_input!("its detections are of {count} channels, and a PU has one", "{cure}"));
    }
    let is_wanted = |each: &Marked| wanted.is_none() || channels.contains(&each.channel);
    Ok(marked.into_iter().filter(is_wanted).map(|each| each.active).collect())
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

fn annotated(path: &Path, stop: &Stop) -> Result<Vec<Marked>> {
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
    let of_annotation = |annotation: &Annotation| Marked {
        active: annotation.start as f64 / rate..annotation.end as f64 / rate,
        channel: TraceChannel { number: None, edges: annotation.band },
    };
    Ok(marked.map(of_annotation).collect())
}

/// So that `time_s`, `Time S` and `Time (s)` are one name.
fn letters_of(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

fn tabulated(table: &str) -> Result<Vec<Marked>> {
    const CURE: &str = "give the columns time_s and length_s, in seconds, as `fdsense detect --detections` writes them";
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
    // A column `channel` without edges is somebody else's, and may mean anything.
    let of_channel =
        ["channel", "lower_edge_hz", "upper_edge_hz"].map(|name| column("lower_edge_hz").and(column(name)).ok());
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
            let named = |column: usize| number(column).map_err(|e| e.within(format!("{line}, {}", &names[column])));
            let [start, length] = columns.map(named);
            let start = start?;
            let length = length?;
            if length < 0.0 {
                return Err(bad_input!("{line}: a length is below 0", "{CURE}"));
            }
            let [channel, low, high] = of_channel.map(|column| column.map(named).transpose());
            let channel = channel?;
            let edges = low?.zip(high?).map(|(low, high)| [Hertz(low), Hertz(high)]);
            periods.push(Marked { active: start..start + length, channel: TraceChannel { number: channel, edges } });
        }
    }
    Ok(periods)
}
