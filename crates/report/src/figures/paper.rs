//! The figures of the paper.

use super::axes;
use crate::plot::tone::BLACK;
use crate::plot::{Figure, Mark, Pen, PlotAxis};
use fdsense_engine::study::{Paper, PaperFigure};

pub fn paper(paper: &Paper) -> Vec<Figure> {
    paper.figures.iter().map(figure).collect()
}

fn figure(source: &PaperFigure) -> Figure {
    let title = format!("Figure {}. {}", source.number, source.title);
    let x = PlotAxis { log: source.log_x, ..PlotAxis::new(&axis_label(source.x_label), source.x_label) };
    let mut figure = Figure::new(&format!("figure-{:02}", source.number), &title, x, axes::throughput());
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
}

/// After the comma of a column's name stands a unit or a symbol.
fn axis_label(column: &str) -> String {
    let label = match column.rsplit_once(", ") {
        Some((name, unit @ ("ms" | "dB"))) => format!("{name} ({unit})"),
        _ => column.replace(',', ""),
    };
    let mut letters = label.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
