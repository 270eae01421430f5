//! The ranges that a driver lists for a setting.

use fdsense_support::{Result, bad_input};
use soapysdr::Range;

/// The lowest and the highest; zeros if there are none.
pub(super) fn span(ranges: &[Range]) -> [f64; 2] {
    let lowest = ranges.iter().map(|range| range.minimum).reduce(f64::min);
    let highest = ranges.iter().map(|range| range.maximum).reduce(f64::max);
    [lowest.unwrap_or(0.0), highest.unwrap_or(0.0)]
}

fn nearest_in_each(ranges: &[Range], wanted: f64) -> impl Iterator<Item = f64> {
    ranges.iter().map(move |range| wanted.max(range.minimum).min(range.maximum))
}

pub(super) fn nearest(ranges: &[Range], wanted: f64) -> Option<f64> {
    nearest_in_each(ranges, wanted).min_by(|a, b| (a - wanted).abs().total_cmp(&(b - wanted).abs()))
}

/// The lowest value from `wanted` upwards, or else the highest that there is.
pub(super) fn nearest_above(ranges: &[Range], wanted: f64) -> Option<f64> {
    let above = nearest_in_each(ranges, wanted).filter(|value| *value >= wanted).reduce(f64::min);
    above.or(nearest(ranges, wanted))
}

/// If a driver lists no range, the setting is checked later, when it is read back.
pub(super) fn require_within<T: std::fmt::Display>(
    what: &str,
    value: f64,
    [lowest, highest]: [f64; 2],
    unit: fn(f64) -> T,
) -> Result<()> {
    if [lowest, highest] == [0.0; 2] || (lowest..=highest).contains(&value) {
        return Ok(());
    }
    let [value, lowest, highest] = [value, lowest, highest].map(unit);
    Err(bad_input!("{what} of {value} is out of this radio's range", "give one from {lowest:.7} to {highest:.7}"))
}
