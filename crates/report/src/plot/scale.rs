//! An axis's range, and ticks that are few enough not to collide.

use super::figure::PlotAxis;
use super::label::Label;
use super::text::{SMALL_SIZE, TextLine, widest, wrap};
use crate::bounds::Bounds;

/// Beyond this, the difference of two values may overflow.
const LARGEST: f64 = 1e150;
/// The room in points that a tick needs along its axis, at least.
const TICK_PITCH: f64 = 15.0;
const WIDEST_CATEGORY: f64 = 80.0;

#[derive(Clone, Copy)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    log: bool,
}

#[derive(Default)]
pub(super) struct Ticks {
    /// Shares of the axis's length, each with its label.
    pub labelled: Vec<(f64, TextLine)>,
    pub minor: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// The labels stand side by side.
    Across,
    /// They stand one above another.
    Up,
}

impl Scale {
    /// Fits `values`, unless the axis has a range of its own.
    pub fn new(axis: &PlotAxis, values: impl Iterator<Item = f64>) -> Self {
        let is_usable = |value: &f64| value.abs() < LARGEST && (!axis.log || *value > LARGEST.recip());
        let is_wide = |low: f64, high: f64| high - low > (1e-9 * high.abs()).max(LARGEST.recip());
        let given = axis.range.filter(|ends| ends.iter().all(is_usable) && is_wide(ends[0], ends[1]));
        let [low, high] = given.unwrap_or_else(|| {
            let warped = values.filter(is_usable).map(|value| if axis.log { value.log10() } else { value });
            let Bounds { low, high } = Bounds::of(warped).or(Bounds { low: 0.0, high: 1.0 });
            let margin = if is_wide(low, high) { 0.04 * (high - low) } else { 0.05 * high.abs().max(1.0) };
            [low - margin, high + margin].map(|end| if axis.log { 10f64.powf(end) } else { end })
        });
        Self { low, high, log: axis.log }
    }

    /// From 0 at the low end to 1 at the high one. On a logarithmic axis, 0 and less are at minus infinity.
    pub fn share(self, value: f64) -> f64 {
        if self.log {
            (value.max(0.0).ln() - self.low.ln()) / (self.high.ln() - self.low.ln())
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    pub fn holds(self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// The most ticks that fit along `length` points.
    pub fn ticks(self, axis: &PlotAxis, length: f64, direction: Direction) -> Ticks {
        if !axis.categories.is_empty() {
            return self.category_ticks(&axis.categories, length);
        }
        let is_by_decade = self.log && self.high / self.low > 8.0;
        let most = (length / TICK_PITCH).clamp(2.0, 8.0) as usize;
        let mut ticks = Ticks::default();
        for thinning in 0..most {
            let labels = if is_by_decade { self.log_labels(thinning) } else { self.linear_labels(most - thinning) };
            let held = labels.iter().filter(|(value, _)| self.holds(*value));
            let labelled =
                Vec::from_iter(held.map(|(value, label)| (self.share(*value), TextLine::new(label, SMALL_SIZE))));
            // One tick alone gives no scale.
            if labelled.len() < 2 && thinning > 0 {
                break;
            }
            ticks.labelled = labelled;
            if ticks.fit(length, direction) {
                break;
            }
        }
        if is_by_decade && self.decades() < 9.0 {
            let all = self.exponents().flat_map(|exponent| (1..10).map(move |m| f64::from(m) * 10f64.powi(exponent)));
            ticks.minor = all.filter(|value| self.holds(*value)).map(|value| self.share(value)).collect();
        }
        ticks
    }

    fn category_ticks(self, names: &[Label], length: f64) -> Ticks {
        let every = (names.len() as f64 * (SMALL_SIZE + 1.0) / length).ceil().max(1.0) as usize;
        let held = names.iter().enumerate().step_by(every).filter(|(index, _)| self.holds(*index as f64));
        let tick = |(index, name): (usize, &Label)| (self.share(index as f64), shortened(name));
        Ticks { labelled: held.map(tick).collect(), minor: Vec::new() }
    }

    fn decades(self) -> f64 {
        self.high.log10() - self.low.log10()
    }

    fn exponents(self) -> std::ops::RangeInclusive<i32> {
        self.low.log10().floor() as i32..=self.high.log10().ceil() as i32
    }

    /// With no more than `count` steps between them.
    fn linear_labels(self, count: usize) -> Vec<(f64, Label)> {
        let Self { low, high, .. } = self;
        let least = (high - low) / count as f64;
        let decade = 10f64.powf(least.log10().floor());
        let step = decade * [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least).unwrap_or(10.0);
        let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
        let size = low.abs().max(high.abs());
        let label = |value: f64| {
            if (1e-4..1e6).contains(&size) {
                return Label::new(&format!("{value:.decimals$}").replace('-', "−"));
            }
            let exponent = size.log10().floor();
            let decimals = (exponent - (step.log10() + 1e-9).floor()).max(0.0) as usize;
            let factor = format!("{:.decimals$}×", value / 10f64.powf(exponent)).replace('-', "−");
            if value == 0.0 { Label::new("0") } else { Label::power_of_ten(&factor, exponent as i32) }
        };
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        multiples.take(12).map(|n| n as f64 * step).map(|value| (value, label(value))).collect()
    }

    fn log_labels(self, thinning: usize) -> Vec<(f64, Label)> {
        let is_plain = self.low > 2e-3 && self.high < 5e4;
        let is_short = self.decades() < 2.0;
        let multiples: &[f64] = if is_short && thinning == 0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let every = (self.decades() / 8.0).ceil() as i32 * (thinning as i32 + i32::from(!is_short)).max(1);
        let tick = |exponent: i32, multiple: f64| {
            let value = multiple * 10f64.powi(exponent);
            let label = if is_plain {
                Label::new(&format!("{value:.*}", (-exponent).max(0) as usize))
            } else {
                Label::power_of_ten(&if multiple > 1.0 { format!("{multiple}×") } else { String::new() }, exponent)
            };
            (value, label)
        };
        let exponents = self.exponents().filter(|exponent| exponent % every.max(1) == 0);
        exponents.flat_map(|exponent| multiples.iter().map(move |&multiple| tick(exponent, multiple))).collect()
    }
}

/// A long name keeps its end, which is where the paths of files differ.
fn shortened(name: &Label) -> TextLine {
    const KEPT: usize = 16;
    if wrap(name, SMALL_SIZE, WIDEST_CATEGORY).len() <= 1 {
        return TextLine::new(name, SMALL_SIZE);
    }
    let end = String::from_iter(name.text.chars().skip(name.text.chars().count().saturating_sub(KEPT)));
    TextLine::new(&Label::new(&format!("…{end}")), SMALL_SIZE)
}

impl Ticks {
    pub fn widest(&self) -> f64 {
        widest(self.labelled.iter().map(|(_, line)| line))
    }

    pub fn fit(&self, length: f64, direction: Direction) -> bool {
        self.labelled.windows(2).all(|pair| {
            let needed = match direction {
                Direction::Across => (pair[0].1.width + pair[1].1.width) / 2.0 + 5.0,
                Direction::Up => SMALL_SIZE + 4.0,
            };
            (pair[1].0 - pair[0].0) * length >= needed
        })
    }
}
