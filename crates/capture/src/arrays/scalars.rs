//! Metadata about the samples, from the file's other variables.

use super::variable::{AxisSlice, Contents, Variable, plain};
use crate::facts::{self, Fact, Quantity};
use crate::{CaptureMetadata, Known};
use fdsense_model::Hertz;
use fdsense_support::Result;
use std::collections::VecDeque;

const MOST_GAPS: u64 = 1 << 20;
/// A scalar in a group that does not hold the samples applies to them only if the group has one of these names.
const SETTINGS: [&str; 14] = [
    "meta",
    "metadata",
    "config",
    "cfg",
    "param",
    "params",
    "parameters",
    "settings",
    "setup",
    "info",
    "header",
    "hdr",
    "radio",
    "sdr",
];

pub(super) struct Gap {
    /// The index of the sample that follows it.
    pub before: u64,
    pub lost: u64,
}

/// Splits a name into its groups, with their last separator, and the rest.
fn split(name: &str) -> (&str, &str) {
    name.split_at(name.rfind(['/', '.']).map_or(0, |at| at + 1))
}

pub(super) fn describe(contents: &Contents, samples: &Variable, description: &mut CaptureMetadata) {
    let named = contents.variables.iter().filter(|variable| facts::fact(split(&variable.plain_name()).1).is_some());
    let scalars = named.filter_map(|variable| Some((variable.plain_name(), variable.scalar()?)));
    let all = Vec::from_iter(scalars.chain(contents.attributes.iter().map(|(name, value)| (plain(name), *value))));
    // Each run of a file may have its own rate. One beside or above the samples wins, the nearest first.
    let own = samples.plain_name() + ".";
    let nearness = |group: &str| if own.starts_with(group) { 1 + group.len() } else { 0 };
    let is_of_settings = |group: &str| facts::words(group).iter().any(|word| SETTINGS.contains(&word.as_str()));
    let found = Vec::from_iter(all.iter().filter_map(|(name, value)| {
        let (group, name) = split(name);
        if nearness(group) == 0 && !is_of_settings(group) {
            return None;
        }
        Some((nearness(group), facts::fact(name)?, *value))
    }));
    let is_frequency = |fact: Fact| fact.quantity == Quantity::Frequency;
    let is_nearest = |near: usize, fact: Fact| {
        found.iter().all(|other| is_frequency(other.1) != is_frequency(fact) || other.0 <= near)
    };
    let nearest = found.iter().filter(|&&(near, fact, _)| is_nearest(near, fact));
    facts::adopt(&Vec::from_iter(nearest.map(|&(_, fact, value)| (fact, value))), description);

    let attribute = |name: &str| {
        all.iter().find(|(own, _)| *own == format!("{}.{name}", samples.plain_name())).map(|found| found.1)
    };
    let rate = attribute("sample_rate_numerator")
        .zip(attribute("sample_rate_denominator"))
        .map(|(above, below)| above / below);
    if let Some(rate) = rate.or(attribute("samples_per_second")).filter(|rate| rate.is_normal() && *rate > 0.0) {
        description.sample_rate = Some(Known::new(Hertz(rate), "the Digital RF attributes"));
    }
}

/// Each row of Digital RF's index holds a run's place on the radio's clock, and in the file.
pub(super) fn digital_rf_gaps(contents: &Contents, samples: &Variable) -> Result<VecDeque<Gap>> {
    let index = contents.variables.iter().find(|other| samples.name == "rf_data" && other.name == "rf_data_index");
    let Some((index, &[rows @ ..=MOST_GAPS, 2])) = index.map(|index| (index, &index.shape[..])) else {
        return Ok(VecDeque::new());
    };
    let column = |column: u64| -> Result<Vec<f64>> {
        let mut values = vec![0.0; rows as usize];
        index.component(&AxisSlice::along(0, vec![0, column]))?.read(&mut values)?;
        Ok(values)
    };
    let clock = column(0)?;
    let place = column(1)?;
    let gap = |row: usize| Gap {
        before: place[row] as u64,
        lost: ((clock[row] - clock[row - 1]) - (place[row] - place[row - 1])) as u64,
    };
    Ok((1..rows as usize).map(gap).filter(|gap| gap.lost > 0).collect())
}
