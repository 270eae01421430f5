//! The figures of a sweep, and of the paper.

use crate::bounds::Bounds;
use crate::plot::tone::BLACK;
use crate::plot::{Figure, Heat, Mark, Pen, PlotAxis};
use crate::sweep::highest;
use crate::units::{frequency_unit, time_unit};
use fdsense_engine::Finding;
use fdsense_engine::study::{self, Paper, Point, Swept};
use fdsense_model::{Estimate, Scenario, keys};
use std::collections::BTreeMap;

const THROUGHPUT: &str = "throughput, bit/s/Hz";
const MOST_CURVES: usize = 7;
/// Longer axes are decimated, so that the page stays small.
const MOST_DRAWN: usize = 120;

pub const SWEEP_NAMES: [&str; 3] = ["throughput", "false-alarm", "detection"];

pub fn paper(paper: &Paper) -> Vec<Figure> {
    let draw = |source: &study::PaperFigure| {
        let title = format!("Figure {}. {}", source.number, source.title);
        let mut figure = Figure::new(&format!("figure-{:02}", source.number), &title, source.x_label, THROUGHPUT);
        figure.x.log = source.log_x;
        for (order, curve) in source.curves.iter().enumerate() {
            figure.add(&curve.label, Mark::Line, Pen::numbered(order), curve.equations.iter().copied());
            figure.add("", Mark::Markers, Pen::solid(order), curve.samples.iter().copied());
        }
        figure.add("the paper's optimum", Mark::Star, Pen::solid(BLACK), source.quoted);
        figure.caption = format!(
            "Lines are the equations, and markers samples with their intervals. Left out by the paper: {}.",
            source.assumed
        );
        figure
    };
    paper.figures.iter().map(draw).collect()
}

/// A swept key as an axis, and where each of its values lies. Words, such as `off`, make it a list of names.
fn place(axis: &study::Axis) -> (PlotAxis, Vec<f64>) {
    let numbers = keys::find(&axis.key).ok().and_then(|key| {
        let mut scenario = Scenario::default();
        let numbers =
            axis.values.iter().map(|value| key.set(&mut scenario, value).ok().and_then(|()| key.number(&scenario)));
        Some((key.unit(), numbers.collect::<Option<Vec<f64>>>()?))
    });
    let Some((unit, numbers)) = numbers else {
        let places = (0..axis.values.len()).map(|index| index as f64).collect();
        return (PlotAxis { label: axis.key.clone(), categories: axis.values.clone(), ..PlotAxis::default() }, places);
    };
    let largest = numbers.iter().copied().fold(0.0, f64::max);
    let (unit, size) = match unit {
        "s" => time_unit(largest),
        "Hz" => frequency_unit(largest),
        other => (other, 1.0),
    };
    let label = if unit.is_empty() { axis.key.clone() } else { format!("{}, {unit}", axis.key) };
    (PlotAxis { label, log: axis.log, ..PlotAxis::default() }, numbers.iter().map(|number| number / size).collect())
}

/// What one figure shows of each point.
#[derive(Clone, Copy)]
enum SweepQuantity {
    Throughput,
    FalseAlarm,
    Detection,
}

impl SweepQuantity {
    fn blank_figure(self) -> Figure {
        let [throughput, false_alarm, detection] = SWEEP_NAMES;
        match self {
            Self::Throughput => Figure::new(throughput, "Throughput", "", THROUGHPUT),
            Self::FalseAlarm => Figure::new(false_alarm, "False alarms", "", "false-alarm probability, P_f"),
            Self::Detection => Figure::new(detection, "Detection", "", "detection probability, P_d"),
        }
    }

    /// `None` also where the model does not describe the point.
    fn predicted(self, point: &Point) -> Option<f64> {
        let is_void = point.is_void(Finding::Prediction) || point.is_void(self.finding());
        point.predicted.filter(|_| !is_void).map(|predicted| match self {
            Self::Throughput => predicted.throughput,
            Self::FalseAlarm => predicted.false_alarm,
            Self::Detection => predicted.detection,
        })
    }

    fn finding(self) -> Finding {
        if matches!(self, Self::Throughput) { Finding::Throughput } else { Finding::Rates }
    }

    fn measured(self, point: &Point) -> Option<Estimate> {
        point.measured.filter(|_| !point.is_void(self.finding())).map(|measured| match self {
            Self::Throughput => measured.throughput,
            Self::FalseAlarm => measured.false_alarm.estimate,
            Self::Detection => measured.detection.estimate,
        })
    }
}

pub fn sweep(swept: &Swept) -> Vec<Figure> {
    let mut by_length: Vec<usize> = (0..swept.axes.len()).collect();
    by_length.sort_by_key(|&axis| std::cmp::Reverse(swept.axes[axis].values.len()));
    let curves: usize = by_length[1..].iter().map(|&axis| swept.axes[axis].values.len()).product();
    let mut figures = Vec::new();
    for quantity in [SweepQuantity::Throughput, SweepQuantity::FalseAlarm, SweepQuantity::Detection] {
        let mut figure = quantity.blank_figure();
        match by_length[..] {
            [a, b, ..] if curves > MOST_CURVES => add_heat_map(&mut figure, swept, [a.min(b), a.max(b)], quantity),
            _ => add_curves(&mut figure, swept, by_length[0], quantity),
        }
        if !figure.series.is_empty() || figure.heat.is_some() {
            figures.push(figure);
        }
    }
    figures
}

fn add_curves(figure: &mut Figure, swept: &Swept, along: usize, quantity: SweepQuantity) {
    let (axis, places) = place(&swept.axes[along]);
    figure.x = axis;
    let mut curves: BTreeMap<Vec<usize>, Vec<(f64, &Point)>> = BTreeMap::new();
    for point in &swept.points {
        let mut others = swept.positions(point);
        let x = places[std::mem::take(&mut others[along])];
        curves.entry(others).or_default().push((x, point));
    }
    for (order, (positions, mut points)) in curves.into_iter().enumerate() {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let others = swept.axes.iter().zip(positions).enumerate().filter(|(axis, _)| *axis != along);
        let label =
            others.map(|(_, (axis, at))| format!("{} {}", axis.key, axis.values[at])).collect::<Vec<_>>().join(", ");
        let shown = points.iter().step_by(points.len().div_ceil(MOST_DRAWN));
        let predicted = Vec::from_iter(shown.clone().filter_map(|(x, point)| Some((*x, quantity.predicted(point)?))));
        let measured = Vec::from_iter(shown.filter_map(|(x, point)| Some((*x, quantity.measured(point)?))));
        // The legend shows a curve by its line, or by its markers if it has no line.
        let names = match (label.is_empty(), predicted.is_empty()) {
            (true, _) => ["predicted", "measured"],
            (false, true) => ["", &label],
            (false, false) => [&label, ""],
        };
        figure.add(names[0], Mark::Line, Pen::numbered(order), predicted);
        figure.add(names[1], Mark::Markers, Pen::solid(order), measured);
    }
    let measured = swept.points.iter().any(|point| point.measured.is_some());
    let source = if measured {
        "Markers are measured, with their intervals. Lines are the model."
    } else {
        "From the model alone."
    };
    let is_void = |point: &Point| point.is_void(Finding::Prediction) || point.is_void(quantity.finding());
    let left_out = if swept.points.iter().any(is_void) { " Values that a warning voids are left out." } else { "" };
    figure.caption = format!("{source}{left_out}");
}

fn add_heat_map(figure: &mut Figure, swept: &Swept, axes: [usize; 2], quantity: SweepQuantity) {
    // For each axis: how it is drawn, the centres of its cells, and the cell of each value that is drawn.
    let [(x, xs, columns), (y, ys, rows)] = axes.map(|axis| {
        let (drawn, places) = place(&swept.axes[axis]);
        let mut order: Vec<usize> = (0..places.len()).collect();
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let kept: Vec<usize> = order.into_iter().step_by(places.len().div_ceil(MOST_DRAWN)).collect();
        let cells: BTreeMap<usize, usize> = kept.iter().enumerate().map(|(cell, &value)| (value, cell)).collect();
        (drawn, kept.iter().map(|&value| places[value]).collect::<Vec<f64>>(), cells)
    });
    // With more than two keys, a cell shows its point with the most throughput.
    let mut values = vec![vec![f64::NAN; ys.len()]; xs.len()];
    let mut most = vec![vec![f64::MIN; ys.len()]; xs.len()];
    let best = highest(swept).filter(|&(_, tied)| tied == 0).map(|(point, _)| point.index);
    let mut peak = None;
    for point in &swept.points {
        let positions = swept.positions(point);
        let [along_x, along_y] = axes.map(|axis| positions[axis]);
        let Some(&column) = columns.get(&along_x) else { continue };
        let Some(&row) = rows.get(&along_y) else { continue };
        let Some(throughput) = point.throughput() else { continue };
        let predicted = quantity.predicted(point).filter(|_| point.measured.is_none());
        let measured = quantity.measured(point);
        if throughput > most[column][row] {
            most[column][row] = throughput;
            values[column][row] = measured.map(|m| m.value).or(predicted).unwrap_or(f64::NAN);
        }
        if best == Some(point.index) {
            peak = Some((xs[column], ys[row]));
        }
    }
    let Bounds { low, high } = Bounds::of(values.iter().flatten().copied());
    let label = std::mem::replace(&mut figure.y, y).label;
    // A flat surface should look flat, not have its estimation noise magnified.
    let margin = (0.2 - (high - low)).max(0.0) / 2.0;
    figure.heat =
        (low <= high).then(|| Heat { label, xs, ys, values, range: [(low - margin).max(0.0), high + margin] });
    figure.x = x;
    figure.add("most throughput", Mark::Star, Pen::solid(BLACK), peak);
    let source =
        if swept.points.iter().any(|point| point.measured.is_some()) { "Measured" } else { "From the model alone" };
    let others = if swept.axes.len() > 2 { ", with the other keys at their best for throughput" } else { "" };
    figure.caption = format!("{source}{others}. Blank cells have no result, or one that a warning voids.");
}
