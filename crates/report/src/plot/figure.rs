//! A figure as plain data.

use fdsense_model::Estimate;
use fdsense_support::{Finding, Warning, undermined_by};

#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    /// How to read it.
    pub caption: String,
    pub(crate) x: PlotAxis,
    pub(crate) y: PlotAxis,
    pub(crate) series: Vec<Series>,
    pub(crate) heat: Option<Heat>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PlotAxis {
    /// With its unit.
    pub label: String,
    pub log: bool,
    /// `None` fits the data.
    pub range: Option<[f64; 2]>,
    /// Names for the values 0, 1, 2, …
    pub categories: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Line,
    /// Markers, each with its interval as a bar.
    Markers,
    /// Small markers, for many points.
    Dots,
    /// A line with its interval as a band.
    Band,
    /// One point that matters.
    Star,
    /// An upright line at each x.
    Upright,
    /// A level line at each y.
    Level,
    /// Shading from `low` to `high` on the x axis, over the whole height.
    Spans,
    /// Bars from `low` to `high` on the x axis, at the height y.
    Bars,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// Left out of the legend if empty.
    pub label: String,
    pub mark: Mark,
    /// Picks the colour and, so that it also works in grey, the marker's shape.
    pub tone: usize,
    /// Picks the dashes; 0 is solid.
    pub dash: usize,
    pub points: Vec<PlotPoint>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlotPoint {
    pub x: f64,
    pub y: f64,
    pub interval: Option<[f64; 2]>,
}

/// Values on a grid, drawn as colours.
#[derive(Clone, Debug)]
pub(crate) struct Heat {
    pub label: String,
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// By x, then by y. NaN is left blank.
    pub values: Vec<Vec<f64>>,
    pub range: [f64; 2],
}

/// How a series is told from the others. See [`Series`].
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub tone: usize,
    pub dash: usize,
}

impl Pen {
    pub fn solid(tone: usize) -> Self {
        Self { tone, dash: 0 }
    }

    pub fn dashed(tone: usize) -> Self {
        Self { tone, dash: 1 }
    }

    pub fn dotted(tone: usize) -> Self {
        Self { tone, dash: 2 }
    }

    /// For one of several curves of a kind.
    pub fn numbered(number: usize) -> Self {
        Self { tone: number, dash: number }
    }
}

/// The tones that mean the same in every figure.
pub(crate) mod tone {
    pub const BLUE: usize = 0;
    pub const RED: usize = 1;
    pub const GREEN: usize = 2;
    pub const BLACK: usize = 3;
    pub const GREY: usize = 7;
}

impl Figure {
    /// A figure is published apart from its warnings, so its title says when one of them voids what it shows.
    pub(crate) fn resting_on<'a>(mut self, finding: Finding, warnings: impl IntoIterator<Item = &'a Warning>) -> Self {
        if let Some(doubt) = undermined_by(warnings, finding).filter(|doubt| doubt.voids(finding)) {
            self.title += &format!(" (not valid: {})", doubt.code());
        }
        self
    }

    pub(crate) fn new(name: &str, title: &str, x: &str, y: &str) -> Self {
        let [x, y] = [x, y].map(|label| PlotAxis { label: label.to_owned(), ..PlotAxis::default() });
        Self { name: name.to_owned(), title: title.to_owned(), x, y, ..Self::default() }
    }

    /// Adds a series, unless it has no points.
    pub(crate) fn add<P: Into<PlotPoint>>(
        &mut self,
        label: &str,
        mark: Mark,
        Pen { tone, dash }: Pen,
        points: impl IntoIterator<Item = P>,
    ) {
        let points: Vec<PlotPoint> =
            points.into_iter().map(Into::into).filter(|p| p.x.is_finite() && p.y.is_finite()).collect();
        if !points.is_empty() {
            self.series.push(Series { label: label.to_owned(), mark, tone, dash, points });
        }
    }
}

impl PlotPoint {
    /// For [`Mark::Spans`] and [`Mark::Bars`].
    pub fn span(from: f64, to: f64, y: f64) -> Self {
        Self { x: to - from, y, interval: Some([from, to]) }
    }
}

impl From<(f64, f64)> for PlotPoint {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y, interval: None }
    }
}

impl From<(f64, Estimate)> for PlotPoint {
    fn from((x, estimate): (f64, Estimate)) -> Self {
        Self { x, y: estimate.value, interval: Some([estimate.low, estimate.high]) }
    }
}

/// `count` values from `from` to `to`.
pub(crate) fn evenly(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| from + (to - from) * step as f64 / (count - 1).max(1) as f64)
}
