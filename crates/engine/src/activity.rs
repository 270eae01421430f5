//! When the PU is on.

use crate::pipeline::Signal;
use crate::{Scenario, Seconds};
use fdsense_capture::Options;
use fdsense_dsp::Uniform;
use fdsense_model::quantity;
use fdsense_support::{Error, Result, bad_input, text};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

const TRACE_LIMIT: u64 = 64 << 20;

/// The law of the PU's idle and active periods. All but a trace take their means from the scenario.
#[derive(Clone, Debug, Default)]
pub enum Periods {
    #[default]
    Exponential,
    Fixed,
    /// With this shape, which is over 1.
    Pareto(f64),
    /// Pairs of an idle time and the active time after it, repeated as often as needed.
    Trace(Arc<[[f64; 2]]>),
}

impl Periods {
    /// Reads the detections of a capture: the CSV or the SigMF annotations that `replay --detect-only` writes.
    pub fn read_trace(path: &Path) -> Result<Self> {
        let is_sigmf =
            path.extension().is_some_and(|extension| extension.to_string_lossy().to_lowercase().starts_with("sigmf"));
        let within = |error: Error| error.within(path.display());
        let mut active =
            if is_sigmf { annotated(path)? } else { tabulated(&text::read(path, TRACE_LIMIT)?).map_err(within)? };
        active.retain(|period| period.start < period.end);
        active.sort_by(|a, b| a.start.total_cmp(&b.start));
        active.dedup_by(|next, kept| {
            let joins = next.start <= kept.end + 1e-9;
            kept.end = if joins { kept.end.max(next.end) } else { kept.end };
            joins
        });
        // The idle time before the first detection was cut short by the capture's start, so it is not used.
        let pairs: Arc<[[f64; 2]]> =
            active.windows(2).map(|pair| [pair[1].start - pair[0].end, pair[1].end - pair[1].start]).collect();
        if pairs.is_empty() {
            return Err(within(bad_input!(
                "it has fewer than two detections",
                "make it with `replay --detect-only --detections`"
            )));
        }
        Ok(Self::Trace(pairs))
    }

    /// The mean idle and active time of a trace.
    pub(crate) fn own_means(&self) -> Option<[Seconds; 2]> {
        let Self::Trace(pairs) = self else { return None };
        Some([0, 1].map(|state| Seconds(pairs.iter().map(|pair| pair[state]).sum::<f64>() / pairs.len() as f64)))
    }
}

fn annotated(path: &Path) -> Result<Vec<Range<f64>>> {
    let (description, name) = (fdsense_capture::open(path, &Options::default())?.description, path.display());
    let rate =
        description.sample_rate.ok_or_else(|| bad_input!("{name} has no sample rate", "add core:sample_rate"))?.value.0;
    if description.has_gaps {
        return Err(bad_input!("{name} has gaps, which its annotations do not count", "write the detections as CSV"));
    }
    let marks_the_pu = |label: &str| ["detection", crate::captures::PRIMARY].contains(&label);
    let marked = description
        .annotations
        .iter()
        .filter(|annotation| marks_the_pu(&annotation.label) && annotation.end < u64::MAX);
    Ok(marked.map(|annotation| annotation.start as f64 / rate..annotation.end as f64 / rate).collect())
}

fn tabulated(table: &str) -> Result<Vec<Range<f64>>> {
    const CURE: &str =
        "give the columns time_s and length_s, in seconds, as `replay --detect-only --detections` writes them";
    let has_the_header = |line: &&str| line.to_lowercase().contains("time_s");
    let (skipped, header) = table.lines().enumerate().find(|(_, line)| has_the_header(line)).unwrap_or_default();
    let delimiter = [b';', b'\t', b'|'].into_iter().find(|&byte| header.contains(char::from(byte))).unwrap_or(b',');
    let body = table.splitn(skipped + 1, '\n').last().unwrap_or_default();
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).trim(csv::Trim::All).flexible(true).from_reader(body.as_bytes());
    let names = reader.headers().cloned().unwrap_or_default();
    let column = |name: &str| {
        names
            .iter()
            .position(|own| own.eq_ignore_ascii_case(name))
            .ok_or_else(|| bad_input!("it has no column {name}", "{CURE}"))
    };
    let (columns, mut periods) = ([column("time_s")?, column("length_s")?], Vec::new());
    for row in reader.records() {
        let row = row.map_err(|e| bad_input!("it is not a table: {e}", "{CURE}"))?;
        if row.iter().any(|cell| !cell.is_empty()) {
            let line = format!("line {}", skipped as u64 + row.position().map_or(0, csv::Position::line));
            if row.len() != names.len() {
                return Err(bad_input!(
                    "{line} has another number of cells than the header",
                    "{CURE}, with decimal points"
                ));
            }
            let [start, length] = columns.map(|column| quantity::number(&row[column]).map_err(|e| e.within(&line)));
            let (start, length) = (start?, length?);
            if length < 0.0 {
                return Err(bad_input!("{line}: a length is below 0", "{CURE}"));
            }
            periods.push(start..start + length);
        }
    }
    Ok(periods)
}

/// The PU's active periods in order, in seconds. It starts idle.
pub(crate) struct Activity {
    periods: Periods,
    random: Uniform,
    means: [f64; 2],
    now: f64,
    count: usize,
}

impl Activity {
    pub fn new(periods: Periods, scenario: &Scenario, seed: u64) -> Self {
        let means = [scenario.mean_idle.0, scenario.mean_active.0];
        Self { periods, random: Uniform::new(Signal::Activity.key(seed, 0)), means, now: 0.0, count: 0 }
    }

    pub fn next_active(&mut self) -> Range<f64> {
        let [idle, active] = match &self.periods {
            Periods::Exponential => self.means.map(|mean| self.random.exponential(mean)),
            Periods::Fixed => self.means,
            Periods::Pareto(shape) => {
                self.means.map(|mean| mean * (shape - 1.0) / shape * self.random.draw().powf(-1.0 / shape))
            }
            Periods::Trace(pairs) => pairs[self.count % pairs.len()],
        };
        let start = self.now + idle;
        (self.now, self.count) = (start + active, self.count + 1);
        start..self.now
    }
}
