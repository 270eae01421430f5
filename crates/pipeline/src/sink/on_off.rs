//! A channel's decisions over time: its occupancy, and the lengths of its active and idle periods.

use crate::frame::Window;
use fdsense_model::interval::{self, Batches};
use fdsense_model::{Estimate, RunningStatistics, Seconds};
use std::fmt::Debug;
use std::ops::Range;

/// The shape of a distribution is judged from this many periods on, if they last this many windows on average.
const FEWEST_PERIODS: u64 = 20;
const FEWEST_WINDOWS: f64 = 3.0;
/// A coefficient of variation counts as 1 within this many standard errors, and this much more.
const STANDARD_ERRORS: f64 = 2.5;
const TOLERANCE: f64 = 0.1;
const MOST_PICTURED: usize = 200;

/// How the lengths of periods compare with exponential ones, whose standard deviation equals their mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PeriodShape {
    /// They vary about as much.
    Exponential,
    /// They vary clearly less, as slots and beacons do.
    Regular,
    /// They vary clearly more: many are short, and a few are very long.
    HeavyTailed,
    /// They are too few to tell, or too short for the window.
    Unknown,
}

/// The active or the idle periods of a channel. Those that the start, the end or a gap cut short are left out.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PeriodLengths {
    /// How many there were.
    pub count: u64,
    /// `None` if there was none.
    pub mean: Option<Seconds>,
    /// Their standard deviation over their mean. `None` with fewer than two.
    pub variation: Option<f64>,
    /// What that says of their distribution.
    pub shape: PeriodShape,
}

#[derive(Default)]
pub struct OnOffTimes {
    busy: Batches,
    /// Of the idle periods and of the active ones, in windows.
    lengths: [RunningStatistics; 2],
    current: Option<Run>,
    /// The active periods on the sample clock, if pictures are wanted.
    pub pictured: Option<Vec<Range<u64>>>,
    /// Those that are nearer than this are pictured as one, so that memory stays flat.
    joined_within: u64,
}

/// Consecutive windows with one decision.
#[derive(Clone, Copy)]
struct Run {
    is_busy: bool,
    windows: u64,
    segment: u64,
    /// Whether its start was seen.
    is_whole: bool,
}

impl OnOffTimes {
    pub fn new(wants_pictures: bool) -> Self {
        Self { pictured: wants_pictures.then(Vec::new), ..Self::default() }
    }

    pub fn add(&mut self, window: &Window, is_busy: bool) {
        self.busy.push(f64::from(is_busy), 1.0);
        let before = self.current.filter(|run| run.segment == window.segment);
        self.current = Some(match before {
            Some(run) if run.is_busy == is_busy => Run { windows: run.windows + 1, ..run },
            _ => {
                if let Some(ended) = before.filter(|run| run.is_whole) {
                    self.lengths[usize::from(ended.is_busy)].push(ended.windows as f64);
                }
                Run { is_busy, windows: 1, segment: window.segment, is_whole: before.is_some() }
            }
        });
        if is_busy {
            self.picture(window.start.saturating_add(window.lost)..window.end.saturating_add(window.lost));
        }
    }

    fn picture(&mut self, busy: Range<u64>) {
        let Some(spans) = &mut self.pictured else { return };
        match spans.last_mut() {
            Some(last) if busy.start - last.end <= self.joined_within => last.end = busy.end,
            _ => spans.push(busy),
        }
        while spans.len() > MOST_PICTURED {
            self.joined_within = self.joined_within.saturating_mul(2).max(1);
            spans.dedup_by(|next, kept| {
                let joins = next.start - kept.end <= self.joined_within;
                kept.end = if joins { next.end } else { kept.end };
                joins
            });
        }
    }

    /// The share of busy windows. Its interval allows for their coming in runs.
    pub fn occupancy(&self, confidence: f64) -> Estimate {
        interval::binomial(self.busy.ratio(), self.busy.effective_trials(confidence), confidence)
    }

    /// The active periods, or else the idle ones, with windows of this length.
    pub fn periods(&self, active: bool, window: Seconds) -> PeriodLengths {
        let lengths = &self.lengths[usize::from(active)];
        let variation = (lengths.count > 1).then(|| lengths.deviation() / lengths.mean);
        // Whole windows add up to one to each length, or take it away.
        let reach = STANDARD_ERRORS / (lengths.count as f64).sqrt() + TOLERANCE.max(1.0 / lengths.mean);
        let shape = match variation.filter(|_| lengths.count >= FEWEST_PERIODS && lengths.mean >= FEWEST_WINDOWS) {
            None => PeriodShape::Unknown,
            Some(variation) if variation < 1.0 - reach => PeriodShape::Regular,
            Some(variation) if variation > 1.0 + reach => PeriodShape::HeavyTailed,
            Some(_) => PeriodShape::Exponential,
        };
        let mean = (lengths.count > 0).then_some(Seconds(lengths.mean * window.0));
        PeriodLengths { count: lengths.count, mean, variation, shape }
    }
}
