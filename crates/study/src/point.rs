//! One point of a sweep, and the share of the points that one machine does.

use crate::axis::MOST_POINTS;
use fdsense_model::Power;
use fdsense_pipeline::sink::Measured;
use fdsense_support::{Doubt, Finding, Result, bad_input};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// One of several shares of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[u64; 2]", into = "[u64; 2]")]
pub struct Shard {
    /// Counted from 1.
    pub number: u64,
    /// How many there are.
    pub of: u64,
}

impl From<[u64; 2]> for Shard {
    fn from([number, of]: [u64; 2]) -> Self {
        Self { number, of }
    }
}

impl From<Shard> for [u64; 2] {
    fn from(shard: Shard) -> Self {
        [shard.number, shard.of]
    }
}

impl Shard {
    /// All of a sweep.
    pub const WHOLE: Self = Self { number: 1, of: 1 };

    /// Reads `K/N`.
    pub fn parse(text: &str) -> Result<Self> {
        let read = |(number, of): (&str, &str)| {
            Some(Self { number: number.trim().parse().ok()?, of: of.trim().parse().ok()? })
        };
        text.split_once('/').and_then(read).filter(Self::is_valid).ok_or_else(|| Self::refusal(text))
    }

    pub(crate) fn refusal(text: &str) -> fdsense_support::Error {
        bad_input!("`{text}` is not a shard", "write K/N with K from 1 to N, as in 2/3")
    }

    pub(crate) fn is_valid(&self) -> bool {
        (1..=self.of).contains(&self.number) && self.of <= MOST_POINTS
    }

    /// Points are shared out in turn, so that each shard gets cheap and costly ones alike.
    pub(crate) fn indices(self, count: u64) -> impl Iterator<Item = u64> {
        (self.number - 1..count).step_by(self.of as usize)
    }
}

/// One scenario of a sweep, and what it gave.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Its place in the grid. The last axis changes fastest.
    pub index: u64,
    /// The seed that gives it again.
    pub seed: u64,
    /// N. `None`, like the next two, where the scenario is impossible.
    pub samples_per_window: Option<u64>,
    /// The threshold that was used, or else predicted.
    pub threshold: Option<Power>,
    /// What theory expects.
    pub predicted: Option<Predicted>,
    /// The throughput and the PU collision ratio that theory expects on a timeline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) predicted_timeline: Option<[f64; 2]>,
    /// `None` from the model alone.
    pub measured: Option<Measured>,
    /// The codes of its warnings, or why it has no result.
    pub notes: Vec<String>,
    /// The corrections that it was measured under.
    #[serde(default)]
    pub(crate) revision: u64,
}

impl Point {
    /// Whether one of its notes says not to quote its throughput as it stands.
    pub fn is_in_doubt(&self) -> bool {
        let has = |finding: Finding| self.notes.iter().any(|code| Doubt::from_code(code).undermines(finding));
        has(Finding::Throughput) || (self.measured.is_none() && has(Finding::Prediction))
    }

    /// Whether one of its notes says that `finding` must not be quoted at all.
    pub fn is_void(&self, finding: Finding) -> bool {
        self.notes.iter().any(|code| Doubt::from_code(code).voids(finding))
    }

    /// Measured where it was, and otherwise predicted.
    pub fn throughput(&self) -> Option<f64> {
        let measured = self.measured.map(|measured| measured.throughput.value);
        measured.or(self.predicted.map(|predicted| predicted.throughput))
    }
}

/// What theory expects at a point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
#[non_exhaustive]
pub struct Predicted {
    /// P_f.
    pub false_alarm: f64,
    /// P_d.
    pub detection: f64,
    /// In bit/s/Hz.
    pub throughput: f64,
}

impl From<[f64; 3]> for Predicted {
    fn from([false_alarm, detection, throughput]: [f64; 3]) -> Self {
        Self { false_alarm, detection, throughput }
    }
}

impl From<Predicted> for [f64; 3] {
    fn from(predicted: Predicted) -> Self {
        [predicted.false_alarm, predicted.detection, predicted.throughput]
    }
}
