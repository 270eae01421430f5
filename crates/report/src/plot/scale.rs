//! An axis as `plotters` sees it: its range, and ticks that are few and short enough not to collide.

use super::PlotAxis;
use crate::bounds::Bounds;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

#[derive(Clone)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
    log: bool,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    /// Fits `values`, unless the axis has a range of its own.
    pub fn new(axis: &PlotAxis, values: impl Iterator<Item = f64>) -> Self {
        let usable = values.filter(|value| value.is_finite() && (!axis.log || *value > 0.0));
        let [low, high] =
            axis.range.filter(|[low, high]| low < high && (high - low).is_finite()).unwrap_or_else(|| {
                let warped = usable.map(|value| if axis.log { value.log10() } else { value });
                let Bounds { low, high } = Bounds::of(warped).or(Bounds { low: 0.0, high: 1.0 });
                let margin =
                    if high - low > 1e-9 * high.abs() { 0.04 * (high - low) } else { 0.05 * high.abs().max(1.0) };
                [low - margin, high + margin].map(|end| if axis.log { 10f64.powf(end) } else { end })
            });
        let ticks = if !axis.categories.is_empty() {
            axis.categories.iter().enumerate().map(|(index, name)| (index as f64, name.clone())).collect()
        } else if axis.log && high / low > 8.0 {
            log_ticks(low, high)
        } else {
            linear_ticks(low, high)
        };
        Self { low, high, log: axis.log, ticks }
    }

    /// From 0 at the low end to 1 at the high one.
    pub fn share(&self, value: f64) -> f64 {
        let share = if self.log {
            (value.max(f64::MIN_POSITIVE) / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        };
        share.clamp(0.0, 1.0)
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn longest_label(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0)
    }
}

fn linear_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let with_about = |count: f64| -> Vec<(f64, String)> {
        let decade = 10f64.powf(((high - low) / count).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|m| m * decade)
            .into_iter()
            .find(|step| (high - low) / step <= count)
            .unwrap_or(decade);
        let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
        let label = |value: f64| match low.abs().max(high.abs()) {
            size if (1e-4..1e6).contains(&size) || value == 0.0 => format!("{:.decimals$}", value + 0.0),
            size => format!("{value:.*e}", (size / step).log10().floor().max(0.0) as usize),
        };
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        multiples.take(12).map(|n| n as f64 * step).map(|value| (value, label(value).replace('-', "−"))).collect()
    };
    let usual = with_about(8.0);
    if usual.iter().map(|(_, label)| label.chars().count() + 2).sum::<usize>() > 48 { with_about(4.5) } else { usual }
}

fn log_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let decades = (high / low).log10();
    let multiples: &[f64] = if decades < 2.6 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let exponents =
        (low.log10().floor() as i32..=high.log10().ceil() as i32).step_by((decades / 7.0).ceil().max(1.0) as usize);
    let tick = |exponent: i32, multiple: f64| {
        let value = multiple * 10f64.powi(exponent);
        let label = if (-3..=4).contains(&exponent) {
            format!("{value:.*}", (-exponent).max(0) as usize)
        } else {
            format!("{multiple}e{exponent}")
        };
        (value, label.replace('-', "−"))
    };
    let all = exponents.flat_map(|exponent| multiples.iter().map(move |&multiple| tick(exponent, multiple)));
    all.filter(|(value, _)| (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(value)).collect()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.share(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.iter().map(|tick| tick.0).collect() }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
