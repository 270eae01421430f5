//! A sweep as curves with their intervals, or as heat maps.

use super::grid::Grid;
use super::key::SweptKey;
use super::plan::{Plan, Second};
use super::quantity::Quantity;
use super::table::SweepTable;
use crate::bounds::Bounds;
use crate::plot::tone::{BLACK, BLUE, RED};
use crate::plot::{Figure, Heat, Label, Mark, Panel, Pen, PlotAxis, PlotPoint};
use crate::sweep::highest;
use fdsense_engine::study::{Point, Swept};

pub const SWEEP_NAMES: [&str; 3] = ["throughput", "false-alarm", "detection"];
/// Curves over names stand side by side, within this share of the room between two names.
const SIDE_BY_SIDE: f64 = 0.6;

pub fn sweep(swept: &Swept) -> Vec<Figure> {
    let keys = Vec::from_iter(swept.axes.iter().map(SweptKey::new));
    let Some(plan) = Plan::new(&keys) else { return Vec::new() };
    let drawing = Drawing { swept, keys: &keys, grid: Grid::new(swept, &keys, &plan), plan };
    SWEEP_NAMES.into_iter().zip(Quantity::ALL).filter_map(|(name, quantity)| drawing.figure(name, quantity)).collect()
}

struct Drawing<'a> {
    swept: &'a Swept,
    keys: &'a [SweptKey<'a>],
    plan: Plan,
    grid: Grid<'a>,
}

impl Drawing<'_> {
    /// `None` if no point has a value to show.
    fn figure(&self, name: &str, quantity: Quantity) -> Option<Figure> {
        self.grid.points().find_map(|point| quantity.value(point))?;
        let mut figure = Figure::new(name, quantity.title(), self.keys[self.plan.along].axis.clone(), quantity.axis());
        figure.panels.clear();
        let mut best = None;
        if let Second::Rows(key) = self.plan.second {
            let is_drawn = |best: &Point| self.grid.points().any(|point| point.index == best.index);
            best = highest(self.swept).filter(|&(point, tied)| tied == 0 && is_drawn(point)).map(|(point, _)| point);
            self.add_heat_maps(&mut figure, quantity, &self.keys[key], best);
        } else {
            self.add_curves(&mut figure, quantity);
        }
        if self.grid.is_thinned {
            figure.caption += " Not every point is drawn; results.csv has them all.";
        }
        figure.table = Some(SweepTable::new(self.swept, self.keys).rows(quantity, self.grid.points(), best));
        Some(figure)
    }

    fn is_measured(&self) -> bool {
        self.grid.points().any(|point| point.measured.is_some())
    }

    fn add_panel(&self, figure: &mut Figure, positions: &[usize], heat: Option<Heat>) {
        let settings = self.plan.panels.iter().zip(positions).map(|(&key, &at)| self.keys[key].setting(at));
        figure.panels.push(Panel { title: Label::new(&Vec::from_iter(settings).join(", ")), series: Vec::new(), heat });
    }

    fn xs(&self) -> Vec<f64> {
        self.grid.columns.iter().map(|&value| self.keys[self.plan.along].places[value]).collect()
    }

    fn add_curves(&self, figure: &mut Figure, quantity: Quantity) {
        for (positions, lines) in &self.grid.panels {
            self.add_panel(figure, positions, None);
            lines.iter().enumerate().for_each(|(order, line)| self.add_curve(figure, quantity, order, line));
        }
        let is_measured = self.is_measured();
        let is_named = self.keys[self.plan.along].is_named();
        let has_theory = self.grid.points().any(|point| quantity.predicted(point).is_some());
        if is_measured && has_theory && matches!(self.plan.second, Second::Curves(_)) {
            figure.explain("theory", Mark::Line, Pen::solid(BLACK));
        }
        fit_value_axis(figure, quantity);
        let measured = "Markers are measured, with their intervals.";
        figure.caption = match (is_measured, has_theory) {
            (false, _) => "From the model alone.".to_owned(),
            (true, false) => measured.to_owned(),
            (true, true) => format!("{measured} {} are theory.", if is_named { "Dashes" } else { "Solid lines" }),
        };
        if self.grid.points().any(|point| quantity.is_partly_void(point)) {
            figure.caption += " Theory that does not apply, and values that a warning voids, are left out.";
        }
    }

    fn add_curve(&self, figure: &mut Figure, quantity: Quantity, order: usize, line: &[Option<&Point>]) {
        let is_named = self.keys[self.plan.along].is_named();
        let count = self.grid.lines.len() as f64;
        let shift = if is_named { SIDE_BY_SIDE * ((order as f64 + 0.5) / count - 0.5) } else { 0.0 };
        // A point that is impossible or void breaks a line. One that another shard has does not.
        let points =
            Vec::from_iter(self.xs().into_iter().zip(line).filter_map(|(x, point)| Some((x + shift, (*point)?))));
        let predicted = runs(points.iter().map(|(x, point)| Some((*x, quantity.predicted(point)?).into())));
        let measured = runs(points.iter().map(|(x, point)| Some((*x, quantity.measured(point)?).into())));
        let (mut names, theory_pen) = match self.plan.second {
            Second::Curves(key) if self.is_measured() && !measured.is_empty() => {
                ([self.keys[key].setting(order), String::new()], Pen::solid(order))
            }
            Second::Curves(key) => {
                let pen = if self.is_measured() { Pen::solid(order) } else { Pen::numbered(order) };
                ([String::new(), self.keys[key].setting(order)], pen)
            }
            _ => (["measured", "theory"].map(str::to_owned), Pen::solid(if self.is_measured() { RED } else { BLUE })),
        };
        figure.add(&names[0], Mark::Markers, Pen::solid(order), measured.concat());
        if !is_named && predicted.concat().len() < measured.concat().len() {
            for run in measured.iter().filter(|run| run.len() > 1) {
                figure.add("", Mark::Line, Pen::dotted(order), run.iter().map(|point| (point.x, point.y)));
            }
        }
        for run in predicted {
            let mark = if is_named || run.len() == 1 { Mark::Dashes } else { Mark::Line };
            figure.add(&std::mem::take(&mut names[1]), mark, theory_pen, run);
        }
    }

    fn add_heat_maps(&self, figure: &mut Figure, quantity: Quantity, rows: &SweptKey<'_>, best: Option<&Point>) {
        let (xs, ys) = (self.xs(), Vec::from_iter(self.grid.lines.iter().map(|&value| rows.places[value])));
        figure.y = rows.axis.clone();
        for (positions, lines) in &self.grid.panels {
            let value = |point: Option<&Point>| point.and_then(|point| quantity.value(point)).unwrap_or(f64::NAN);
            let values = Vec::from_iter((0..xs.len()).map(|at| lines.iter().map(|line| value(line[at])).collect()));
            let heat = Heat::new((&figure.x, xs.clone()), (&figure.y, ys.clone()), &values);
            self.add_panel(figure, positions, Some(heat));
            let is_best = |point: &Option<&Point>| point.zip(best).is_some_and(|(own, best)| own.index == best.index);
            let peak = lines.iter().zip(&ys).find_map(|(line, &y)| Some((xs[line.iter().position(is_best)?], y)));
            figure.add("most throughput", Mark::Star, Pen::solid(BLACK), peak);
        }
        let Bounds { low, high } = Bounds::of(self.grid.points().filter_map(|point| quantity.value(point)));
        figure.colour = Some(PlotAxis { range: Some(widened(low, high, 0.2, quantity)), ..quantity.axis() });
        let source = if self.is_measured() { "Measured" } else { "From the model alone" };
        let has_more = self.keys.len() > 2 + self.plan.panels.len();
        let others = if has_more { ", with the other keys at their best for throughput" } else { "" };
        figure.caption = format!("{source}{others}. Blank cells have no result, or one that a warning voids.");
    }
}

/// The stretches between missing points.
fn runs(points: impl Iterator<Item = Option<PlotPoint>>) -> Vec<Vec<PlotPoint>> {
    let points = Vec::from_iter(points);
    points
        .split(Option::is_none)
        .filter(|run| !run.is_empty())
        .map(|run| run.iter().flatten().copied().collect())
        .collect()
}

/// At least `least` wide, so that what is flat looks flat and its rounding errors are not magnified.
fn widened(low: f64, high: f64, least: f64, quantity: Quantity) -> [f64; 2] {
    let margin = (least - (high - low)).max(0.0) / 2.0;
    let most = if quantity == Quantity::Throughput { f64::MAX } else { 1.0 };
    [(low - margin).max(0.0), (high + margin).min(most)]
}

fn fit_value_axis(figure: &mut Figure, quantity: Quantity) {
    let points = || figure.series().flat_map(|series| &series.points);
    let values = Bounds::of(points().map(|point| point.y));
    let Bounds { low, high } = values.widened_to(points().flat_map(|point| point.interval.into_iter().flatten()));
    if quantity == Quantity::FalseAlarm && values.low > 1e-15 && values.high > 100.0 * values.low {
        figure.y.log = true;
    } else if high - low < 0.01 * high {
        let [low, high] = widened(low, high, 0.05 * high, quantity);
        figure.y.range = Some([low, high + 0.04 * (high - low)]);
    }
}
