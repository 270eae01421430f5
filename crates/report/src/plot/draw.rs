//! A figure as SVG.

use super::scale::Scale;
use super::{Figure, Heat, Mark, PlotAxis, PlotPoint, Series};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::fmt::Write;

/// `plotters` draws on whole pixels, so it is given twice as many as are shown.
pub(super) const WIDTH: u32 = 1200;
const PLOT_HEIGHT: u32 = 740;
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// `plotters` writes a font size of this over 1.24.
const FONT_SIZE: u32 = 35;
const CHARACTER_WIDTH: i32 = 17;
const LEGEND_ROW: i32 = 42;
const COLOUR_BAR: u32 = 190;
const HEAT_LEVELS: usize = 48;

/// Okabe and Ito's palette for colour-blind readers, and a grey.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(130, 130, 130),
];
/// The lengths of each dash and of the space after it.
const DASHES: [(u32, u32); 5] = [(0, 0), (18, 10), (5, 8), (36, 10), (11, 18)];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;
type Pixel = (i32, i32);

impl Figure {
    pub fn svg(&self) -> String {
        let legend = self.lay_out_legend();
        let height = PLOT_HEIGHT + legend.last().map_or(0, |(_, (_, y))| (y + LEGEND_ROW) as u32);
        let mut svg = String::new();
        let mut cells = String::new();
        // Drawing into a string cannot fail.
        self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area(), &legend, &mut cells).ok();
        let half_size = format!("width=\"{}\" height=\"{}\"", WIDTH / 2, height / 2);
        let svg = svg.replacen(&format!("width=\"{WIDTH}\" height=\"{height}\""), &half_size, 1);
        // The cells go under everything but the background, which is the first shape.
        svg.replacen("/>\n", &format!("/>\n{cells}"), 1)
    }

    /// Each labelled series with its place below the plot, where it can hide no data.
    fn lay_out_legend(&self) -> Vec<(&Series, Pixel)> {
        const MARGIN: i32 = 40;
        let mut left = MARGIN;
        let mut top = LEGEND_ROW / 3;
        let mut legend = Vec::new();
        for series in self.series.iter().filter(|series| !series.label.is_empty()) {
            let width = 125 + CHARACTER_WIDTH * series.label.chars().count() as i32 * 9 / 10;
            if left + width > WIDTH as i32 && left > MARGIN {
                left = MARGIN;
                top += LEGEND_ROW;
            }
            legend.push((series, (left, top)));
            left += width;
        }
        legend
    }

    fn scales(&self) -> (Scale, Scale) {
        let points = |marks: &'static [Mark]| {
            self.series.iter().filter(move |s| marks.contains(&s.mark)).flat_map(|s| &s.points)
        };
        const PLACED: &[Mark] = &[Mark::Line, Mark::Markers, Mark::Dots, Mark::Band, Mark::Star];
        let ends = |point: &PlotPoint| point.interval.into_iter().flatten();
        let xs = points(PLACED)
            .chain(points(&[Mark::Upright]))
            .map(|p| p.x)
            .chain(points(&[Mark::Spans, Mark::Bars]).flat_map(ends));
        let ys =
            points(PLACED).flat_map(|p| ends(p).chain([p.y])).chain(points(&[Mark::Level, Mark::Bars]).map(|p| p.y));
        let around_cells = |axis: &PlotAxis, centres: Option<&Vec<f64>>| {
            let edges = centres.map(|centres| cell_edges(centres, axis.log));
            PlotAxis { range: edges.map(|edges| [edges[0], edges[edges.len() - 1]]).or(axis.range), ..axis.clone() }
        };
        let heat = self.heat.as_ref();
        (
            Scale::new(&around_cells(&self.x, heat.map(|h| &h.xs)), xs),
            Scale::new(&around_cells(&self.y, heat.map(|h| &h.ys)), ys),
        )
    }

    fn draw(&self, root: &Area<'_>, legend: &[(&Series, Pixel)], cells: &mut String) -> Drawn {
        root.fill(&WHITE)?;
        let (upper, lower) = root.split_vertically(PLOT_HEIGHT);
        let (plot, bar) = upper.split_horizontally(WIDTH - if self.heat.is_some() { COLOUR_BAR } else { 0 });
        let (x, y) = self.scales();
        let label_room =
            (y.longest_label() as i32 * CHARACTER_WIDTH + if self.y.label.is_empty() { 20 } else { 75 }) as u32;
        let mut chart = ChartBuilder::on(&plot)
            .margin(20)
            .margin_right(45)
            .x_label_area_size(95)
            .y_label_area_size(label_room)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let grid = if self.heat.is_some() { TRANSPARENT } else { BLACK.mix(0.12) };
        let mut mesh = chart.configure_mesh();
        mesh.label_style((FONT, FONT_SIZE)).bold_line_style(grid.stroke_width(2)).axis_style(BLACK.stroke_width(2));
        mesh.set_all_tick_mark_size(8).x_desc(&self.x.label).y_desc(&self.y.label).draw()?;

        let pixel = |x: f64, y: f64| chart.backend_coord(&(x, y));
        if let Some(heat) = &self.heat {
            paint_cells(heat, &self.x, &self.y, &pixel, cells);
            draw_colour_bar(&bar, heat)?;
        }
        for series in &self.series {
            draw_series(root, series, (&x, &y), &pixel)?;
        }
        for &(series, (left, top)) in legend {
            draw_key(&lower, series, (left, top))?;
            let style = TextStyle::from((FONT, FONT_SIZE)).pos(Pos::new(HPos::Left, VPos::Center));
            lower.draw(&Text::new(series.label.as_str(), (left + 76, top), style))?;
        }
        Ok(root.present()?)
    }
}

fn colour(series: &Series) -> RGBColor {
    COLOURS[series.tone % COLOURS.len()]
}

fn fill(series: &Series) -> ShapeStyle {
    colour(series).mix(if series.mark == Mark::Bars { 0.9 } else { 0.25 }).filled()
}

fn draw_series(root: &Area<'_>, series: &Series, (x, y): (&Scale, &Scale), pixel: &dyn Fn(f64, f64) -> Pixel) -> Drawn {
    let is_shown = |point: &&PlotPoint| x.holds(point.x) && y.holds(point.y);
    let ends = |point: &PlotPoint| point.interval.unwrap_or([point.y; 2]);
    if series.mark == Mark::Band {
        let edge = |side: usize| series.points.iter().map(move |point| pixel(point.x, ends(point)[side]));
        root.draw(&Polygon::new(edge(0).chain(edge(1).rev()).collect::<Vec<_>>(), fill(series)))?;
    }
    if matches!(series.mark, Mark::Line | Mark::Band) {
        // A line that leaves the plot stops at its edge, and does not run along it.
        for run in series.points.chunk_by(|a, b| is_shown(&a) || is_shown(&b)).filter(|run| run.len() > 1) {
            draw_line(root, series, run.iter().map(|point| pixel(point.x, point.y)).collect())?;
        }
        return Ok(());
    }
    for point in &series.points {
        let [low, high] = ends(point);
        match series.mark {
            Mark::Upright => draw_line(root, series, vec![pixel(point.x, y.low), pixel(point.x, y.high)])?,
            Mark::Level => draw_line(root, series, vec![pixel(x.low, point.y), pixel(x.high, point.y)])?,
            Mark::Spans | Mark::Bars => {
                let is_bar = series.mark == Mark::Bars;
                let bottom = if is_bar { point.y - 0.35 } else { y.low };
                let top = if is_bar { point.y + 0.35 } else { y.high };
                let (left, upper) = pixel(low.min(high), top);
                let (right, lower) = pixel(low.max(high), bottom);
                root.draw(&Rectangle::new([(left, upper), (right.max(left + 2), lower)], fill(series)))?;
            }
            _ if !is_shown(&point) => {}
            _ => {
                if point.interval.is_some() {
                    root.draw(&PathElement::new(
                        [pixel(point.x, low), pixel(point.x, high)],
                        colour(series).stroke_width(3),
                    ))?;
                }
                draw_marker(root, series, pixel(point.x, point.y))?;
            }
        }
    }
    Ok(())
}

fn draw_line(area: &Area<'_>, series: &Series, path: Vec<Pixel>) -> Drawn {
    let style = colour(series).stroke_width(if matches!(series.mark, Mark::Upright | Mark::Level) { 3 } else { 4 });
    match DASHES[series.dash % DASHES.len()] {
        (0, _) => area.draw(&PathElement::new(path, style))?,
        (dash, space) => area.draw(&DashedPathElement::new(path, dash, space, style))?,
    }
    Ok(())
}

fn draw_marker(area: &Area<'_>, series: &Series, (x, y): Pixel) -> Drawn {
    let size = if series.mark == Mark::Dots { 4 } else { 9 };
    let solid = colour(series).filled();
    let shape = |corners: u32, turn: f64, radius: &dyn Fn(u32) -> f64| -> Vec<Pixel> {
        let corner = |i: u32| {
            let (sin, cos) = (std::f64::consts::TAU * (f64::from(i) + turn) / f64::from(corners)).sin_cos();
            (x + (radius(i) * sin).round() as i32, y - (radius(i) * cos).round() as i32)
        };
        (0..corners).map(corner).collect()
    };
    match (series.mark, series.tone % 4) {
        (Mark::Star, _) => {
            area.draw(&Polygon::new(shape(10, 0.0, &|i| if i % 2 == 0 { 27.0 } else { 13.0 }), WHITE.filled()))?;
            area.draw(&Polygon::new(shape(10, 0.0, &|i| if i % 2 == 0 { 21.0 } else { 9.0 }), solid))?;
        }
        (_, 0) => area.draw(&Circle::new((x, y), size, solid))?,
        (_, kind) => {
            let (corners, turn) = [(3, 0.0), (4, 0.5), (4, 0.0)][kind - 1];
            area.draw(&Polygon::new(shape(corners, turn, &|_| 1.35 * f64::from(size)), solid))?;
        }
    }
    Ok(())
}

fn draw_key(area: &Area<'_>, series: &Series, (x, y): Pixel) -> Drawn {
    if matches!(series.mark, Mark::Band | Mark::Spans | Mark::Bars) {
        area.draw(&Rectangle::new([(x, y - 12), (x + 64, y + 12)], fill(series)))?;
    }
    match series.mark {
        Mark::Line | Mark::Band | Mark::Upright | Mark::Level => draw_line(area, series, vec![(x, y), (x + 64, y)]),
        Mark::Markers | Mark::Dots | Mark::Star => draw_marker(area, series, (x + 40, y)),
        Mark::Spans | Mark::Bars => Ok(()),
    }
}

/// Halfway between neighbouring centres, and as far again at the ends.
fn cell_edges(centres: &[f64], log: bool) -> Vec<f64> {
    let warped: Vec<f64> = centres.iter().map(|&centre| if log { centre.ln() } else { centre }).collect();
    let first = warped[0];
    let last = warped[warped.len() - 1];
    let inner: Vec<f64> = warped.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    let start = 2.0 * first - inner.first().unwrap_or(&(first + 0.5));
    let end = 2.0 * last - inner.last().unwrap_or(&(last - 0.5));
    [vec![start], inner, vec![end]].concat().into_iter().map(|edge| if log { edge.exp() } else { edge }).collect()
}

fn heat_colour(level: usize) -> RGBColor {
    ViridisRGB::get_color((level as f64 + 0.5) / HEAT_LEVELS as f64)
}

/// One path for each colour: a rectangle for each cell would make a spectrogram six times as large.
fn paint_cells(heat: &Heat, x_axis: &PlotAxis, y_axis: &PlotAxis, pixel: &dyn Fn(f64, f64) -> Pixel, svg: &mut String) {
    let xs = cell_edges(&heat.xs, x_axis.log);
    let ys = cell_edges(&heat.ys, y_axis.log);
    let [lowest, highest] = heat.range;
    let mut paths = vec![String::new(); HEAT_LEVELS];
    for (column, x) in heat.values.iter().zip(xs.windows(2)) {
        for (value, y) in column.iter().zip(ys.windows(2)).filter(|(value, _)| !value.is_nan()) {
            let level = ((value - lowest) / (highest - lowest) * HEAT_LEVELS as f64) as usize;
            let (left, top) = pixel(x[0], y[1]);
            let (right, bottom) = pixel(x[1], y[0]);
            write!(paths[level.min(HEAT_LEVELS - 1)], "M{left} {top}h{}v{}H{left}z", right - left, bottom - top).ok();
        }
    }
    for (level, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
        let RGBColor(red, green, blue) = heat_colour(level);
        writeln!(svg, "<path shape-rendering=\"crispEdges\" fill=\"rgb({red},{green},{blue})\" d=\"{path}\"/>").ok();
    }
}

fn draw_colour_bar(area: &Area<'_>, heat: &Heat) -> Drawn {
    let scale = Scale::new(&PlotAxis { range: Some(heat.range), ..PlotAxis::default() }, heat.range.into_iter());
    let low = scale.low;
    let step = (scale.high - scale.low) / HEAT_LEVELS as f64;
    let mut chart = ChartBuilder::on(area)
        .margin_top(20)
        .margin_bottom(115)
        .margin_right(8)
        .right_y_label_area_size(155)
        .build_cartesian_2d(0.0..1.0, scale)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .set_all_tick_mark_size(8)
        .label_style((FONT, FONT_SIZE))
        .y_desc(&heat.label)
        .draw()?;
    let swatch = |level: usize| {
        Rectangle::new(
            [(0.0, low + step * level as f64), (1.0, low + step * (level as f64 + 1.2))],
            heat_colour(level).filled(),
        )
    };
    chart.draw_series((0..HEAT_LEVELS).map(swatch))?;
    Ok(())
}
