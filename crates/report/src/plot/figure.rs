//! A figure as plain data. The Python package draws its JSON with Matplotlib.

use super::label::Label;
use super::lossless;
use fdsense_model::Estimate;
use fdsense_support::{Error, Finding, Warning, undermined_by};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    /// Like the caption, it stands beside the picture and not in it.
    pub title: String,
    /// How to read it.
    pub caption: String,
    /// Drawn above the picture, unless it is empty.
    pub(crate) notice: Label,
    pub(crate) x: PlotAxis,
    pub(crate) y: PlotAxis,
    /// What the colours of heat maps stand for.
    pub(crate) colour: Option<PlotAxis>,
    /// They share the axes and the legend.
    pub(crate) panels: Vec<Panel>,
    /// The header and the rows of its CSV, where those are not simply the points of its series.
    pub(crate) table: Option<Vec<Vec<String>>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Panel {
    pub title: Label,
    pub series: Vec<Series>,
    pub heat: Option<Heat>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlotAxis {
    /// With its unit.
    pub label: Label,
    /// Its name in CSV. Scripts select by it, so it stays as it was released when the label is reworded.
    pub column: String,
    pub log: bool,
    /// `None` fits the data.
    #[serde(with = "lossless")]
    pub range: Option<[f64; 2]>,
    /// Names for the values 0, 1, 2, …
    pub categories: Vec<Label>,
}

impl PlotAxis {
    pub fn new(label: &str, column: &str) -> Self {
        Self { label: Label::new(label), column: column.to_owned(), ..Self::default() }
    }

    /// Rows from the bottom up, for [`Mark::Bars`].
    pub fn rows<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let categories = Vec::from_iter(names.map(Label::new));
        Self { range: Some([-0.6, categories.len() as f64 - 0.4]), categories, ..Self::new("", "item") }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Mark {
    Line,
    /// A line that keeps each y until the next x.
    Steps,
    /// Markers, each with its interval as a bar.
    Markers,
    /// A short level line at each point, for values that no line may join.
    Dashes,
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
    /// Outlines of rectangles. Each has two points, its opposite corners.
    Boxes,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Series {
    /// If it is empty, the series shares the legend's entry of the one before it with its tone, or has none.
    pub label: Label,
    pub mark: Mark,
    /// Picks the colour and, so that it also works in grey, the marker's shape.
    pub tone: usize,
    /// Picks the dashes; 0 is solid.
    pub dash: usize,
    pub points: Vec<PlotPoint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlotPoint {
    pub x: f64,
    pub y: f64,
    #[serde(with = "lossless")]
    pub interval: Option<[f64; 2]>,
}

/// Values on a grid, drawn as colours.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Heat {
    /// The centres of the cells.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    pub x_edges: Vec<f64>,
    pub y_edges: Vec<f64>,
    /// By x, then by y. `None` is left blank.
    pub values: Vec<Vec<Option<f64>>>,
}

impl Heat {
    /// Each axis comes with the centres of its cells. A value that is missing or not finite leaves its cell blank.
    pub fn new((x, xs): (&PlotAxis, Vec<f64>), (y, ys): (&PlotAxis, Vec<f64>), values: &[Vec<f64>]) -> Self {
        let column = |values: &Vec<f64>| {
            (0..ys.len()).map(|row| values.get(row).copied().filter(|value| value.is_finite())).collect()
        };
        let values = values.iter().map(column).collect();
        Self { x_edges: cell_edges(&xs, x.log), y_edges: cell_edges(&ys, y.log), xs, ys, values }
    }
}

/// Halfway between neighbouring centres, and as far again at the ends.
fn cell_edges(centres: &[f64], log: bool) -> Vec<f64> {
    let warped: Vec<f64> = centres.iter().map(|&centre| if log { centre.ln() } else { centre }).collect();
    let (Some(first), Some(last)) = (warped.first(), warped.last()) else { return Vec::new() };
    let inner: Vec<f64> = warped.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    let start = 2.0 * first - inner.first().unwrap_or(&(first + 0.5));
    let end = 2.0 * last - inner.last().unwrap_or(&(last - 0.5));
    [vec![start], inner, vec![end]].concat().into_iter().map(|edge| if log { edge.exp() } else { edge }).collect()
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
    /// A figure is published apart from its warnings, so it says itself when one of them voids what it shows.
    pub(crate) fn resting_on<'a>(mut self, finding: Finding, warnings: impl IntoIterator<Item = &'a Warning>) -> Self {
        if let Some(doubt) = undermined_by(warnings, finding).filter(|doubt| doubt.voids(finding)) {
            self.title += &format!(" (not valid: {})", doubt.code());
            self.notice = Label::new(&format!("Not valid: see the warning {}", doubt.code()));
        }
        self
    }

    /// With one empty panel.
    pub(crate) fn new(name: &str, title: &str, x: PlotAxis, y: PlotAxis) -> Self {
        Self { name: name.to_owned(), title: title.to_owned(), x, y, panels: vec![Panel::default()], ..Self::default() }
    }

    pub(super) fn cannot_draw(&self, why: impl std::fmt::Display) -> Error {
        Error::failed(format!("cannot draw {}: {why}", self.name), "report this as a bug")
    }

    pub(crate) fn series(&self) -> impl Iterator<Item = &Series> + Clone {
        self.panels.iter().flat_map(|panel| &panel.series)
    }

    /// Adds an entry to the legend, which explains a kind of mark.
    pub(crate) fn explain(&mut self, label: &str, mark: Mark, pen: Pen) {
        self.push(label, mark, pen, Vec::new());
    }

    fn push(&mut self, label: &str, mark: Mark, Pen { tone, dash }: Pen, points: Vec<PlotPoint>) {
        if let Some(panel) = self.panels.last_mut() {
            panel.series.push(Series { label: Label::new(label), mark, tone, dash, points });
        }
    }

    /// Adds a series to the last panel, unless it has no points.
    pub(crate) fn add<P: Into<PlotPoint>>(
        &mut self,
        label: &str,
        mark: Mark,
        pen: Pen,
        points: impl IntoIterator<Item = P>,
    ) {
        let points: Vec<PlotPoint> =
            points.into_iter().map(Into::into).filter(|p| p.x.is_finite() && p.y.is_finite()).collect();
        if !points.is_empty() {
            self.push(label, mark, pen, points);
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
