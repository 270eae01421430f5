//! Lays a figure out at the width of a journal's column: its panels, their axes, and what stands around them.

use super::figure::{Figure, Heat, Mark, Panel, PlotAxis, PlotPoint};
use super::geometry::Area;
use super::marks::{self, Plot};
use super::scale::{Direction, Scale, Ticks};
use super::scene::{Anchor, BLACK, Colour, Scene, Stroke, Text, WIDTH};
use super::text::{LABEL_SIZE, LEADING, MIDDLE, SMALL_SIZE, TextLine, height, wrap};
use super::{heat, legend};

const MARGIN: f64 = 2.0;
const TICK: f64 = 2.5;
/// From an axis to the labels of its ticks.
const TICK_ROOM: f64 = TICK + 2.0;
const PANEL_GAP: f64 = 7.0;
const BAR_WIDTH: f64 = 7.0;
/// More panels than this stand in two columns.
const MOST_STACKED: usize = 3;
const GRID: Colour = [226; 3];
const NOTICE: Colour = [190, 30, 0];

pub(super) fn scene(figure: &Figure) -> Scene {
    let mut scene = Scene::default();
    let notice = wrap(&figure.notice, LABEL_SIZE, WIDTH - 2.0 * MARGIN);
    scene.write_lines(&notice, [WIDTH / 2.0, MARGIN], Anchor::Middle, NOTICE);

    let count = figure.panels.len().max(1);
    let columns = if count > MOST_STACKED { 2 } else { 1 };
    let rows = count.div_ceil(columns);
    let panel_height = [145.0, 90.0, 72.0][rows.min(3) - 1];
    let (x, y) = scales(figure);
    let y_ticks = y.ticks(&figure.y, panel_height, Direction::Up);
    let y_label = wrap(&figure.y.label, LABEL_SIZE, panel_height * rows as f64 + 4.0);
    let bar = figure.colour.as_ref().map(|axis| ColourBar::new(axis, (panel_height * rows as f64).min(180.0)));
    let left = MARGIN + height(&y_label) + 3.0 + y_ticks.widest() + TICK_ROOM;
    let x_axis = XAxis::new(figure, x, left, WIDTH - MARGIN - bar.as_ref().map_or(0.0, ColourBar::width), columns);

    let titles = Vec::from_iter(figure.panels.iter().map(|panel| wrap(&panel.title, SMALL_SIZE, x_axis.length)));
    let title_room = titles.iter().map(|lines| height(lines)).fold(0.0, f64::max);
    let pitch = title_room + panel_height + PANEL_GAP;
    let top = MARGIN + height(&notice) + title_room.max(3.0);
    let bottom = top + pitch * (rows - 1) as f64 + panel_height;
    for (index, (panel, title)) in figure.panels.iter().zip(&titles).enumerate() {
        let left = left + (index % columns) as f64 * (x_axis.length + x_axis.gap);
        let top = top + (index / columns) as f64 * pitch;
        let area = Area { left, top, right: left + x_axis.length, bottom: top + panel_height };
        scene.write_lines(title, [left + x_axis.length / 2.0, top - height(title) - 0.5], Anchor::Middle, BLACK);
        draw_panel(&mut scene, panel, Plot { area, x, y }, [&x_axis.ticks, &y_ticks], bar.as_ref());
        if index % columns == 0 {
            label_upright_axis(&mut scene, &y_ticks, area, area.left - TICK_ROOM, Anchor::End);
        }
        if index + columns >= count {
            x_axis.label_ticks(&mut scene, area);
        }
    }
    scene.write_turned(&y_label, [MARGIN, (top + bottom) / 2.0]);
    let right = left + (x_axis.length + x_axis.gap) * columns as f64 - x_axis.gap;
    if let Some(bar) = &bar {
        bar.draw(&mut scene, right, (top + bottom) / 2.0);
    }
    let centre = (left + right) / 2.0;
    let x_label = wrap(&figure.x.label, LABEL_SIZE, 2.0 * (centre.min(WIDTH - centre) - MARGIN));
    let below_ticks = bottom + x_axis.depth();
    scene.write_lines(&x_label, [centre, below_ticks], Anchor::Middle, BLACK);
    scene.height = (legend::draw(&mut scene, figure, below_ticks + height(&x_label) + 3.0) + 1.0).ceil();
    scene
}

fn scales(figure: &Figure) -> (Scale, Scale) {
    const PLACED: &[Mark] = &[Mark::Line, Mark::Steps, Mark::Markers, Mark::Dashes, Mark::Dots, Mark::Band, Mark::Star];
    let points = |marks: &'static [Mark]| {
        figure.series().filter(move |series| marks.contains(&series.mark)).flat_map(|series| &series.points)
    };
    let ends = |point: &PlotPoint| point.interval.into_iter().flatten();
    let xs = points(PLACED).chain(points(&[Mark::Upright])).map(|point| point.x);
    let ys = points(PLACED).chain(points(&[Mark::Level, Mark::Bars])).map(|point| point.y);
    let heat = figure.panels.iter().find_map(|panel| panel.heat.as_ref());
    let around_cells = |axis: &PlotAxis, edges: fn(&Heat) -> &[f64]| {
        let range = heat.map(edges).and_then(|edges| Some([*edges.first()?, *edges.last()?]));
        PlotAxis { range: range.or(axis.range), ..axis.clone() }
    };
    let [x, y] = [around_cells(&figure.x, |heat| &heat.x_edges), around_cells(&figure.y, |heat| &heat.y_edges)];
    (
        Scale::new(&x, xs.chain(points(&[Mark::Spans, Mark::Bars]).flat_map(ends))),
        Scale::new(&y, ys.chain(points(PLACED).flat_map(ends))),
    )
}

fn draw_panel(scene: &mut Scene, panel: &Panel, plot: Plot, [x, y]: [&Ticks; 2], bar: Option<&ColourBar>) {
    let area = plot.area;
    let upright = |share: f64, to: f64| [area.bottom, to].map(|y| [area.left + share * area.width(), y]).to_vec();
    let level = |share: f64, to: f64| [area.left, to].map(|x| [x, area.bottom - share * area.height()]).to_vec();
    let at_labels = |to_x: f64, to_y: f64| {
        let uprights = x.labelled.iter().map(|tick| upright(tick.0, to_y));
        Vec::from_iter(uprights.chain(y.labelled.iter().map(|tick| level(tick.0, to_x))))
    };
    match panel.heat.as_ref().zip(bar) {
        Some((heat, bar)) => scene.shapes.push(heat::cells(heat, plot, bar.scale)),
        None => scene.stroke(at_labels(area.right, area.top), Stroke::solid(GRID, 0.4)),
    }
    draw_frame(scene, area);
    let mut ticks = at_labels(area.left - TICK, area.bottom + TICK);
    ticks.extend(x.minor.iter().map(|&share| upright(share, area.bottom + 0.55 * TICK)));
    ticks.extend(y.minor.iter().map(|&share| level(share, area.left - 0.55 * TICK)));
    scene.stroke(ticks, Stroke::solid(BLACK, 0.5));
    // Markers go on top of all lines.
    let (markers, others): (Vec<_>, Vec<_>) =
        panel.series.iter().partition(|series| matches!(series.mark, Mark::Markers | Mark::Star));
    others.into_iter().chain(markers).for_each(|series| marks::draw(scene, series, plot));
}

fn draw_frame(scene: &mut Scene, area: Area) {
    // Past the first corner again, so that it is joined like the others.
    let outline = area.corners().into_iter().cycle().take(6).collect();
    scene.stroke(vec![outline], Stroke::solid(BLACK, 0.5));
}

fn label_upright_axis(scene: &mut Scene, ticks: &Ticks, area: Area, x: f64, anchor: Anchor) {
    for (share, line) in &ticks.labelled {
        scene.write(Text::new(line.clone(), [x, area.bottom - share * area.height() + MIDDLE * line.size], anchor));
    }
}

/// The x axis of each panel.
struct XAxis {
    length: f64,
    /// Between two columns of panels.
    gap: f64,
    ticks: Ticks,
    /// Whether its names stand on end, for lack of room.
    is_turned: bool,
}

impl XAxis {
    fn new(figure: &Figure, scale: Scale, left: f64, right: f64, columns: usize) -> Self {
        let with_overhang = |overhang: f64| {
            let gap = (2.0 * overhang + 3.0).max(PANEL_GAP);
            let spare = if figure.colour.is_some() { 0.0 } else { overhang.max(2.0) };
            let length = (right - spare - left + gap) / columns as f64 - gap;
            let ticks = scale.ticks(&figure.x, length, Direction::Across);
            Self { length, gap, is_turned: !ticks.fit(length, Direction::Across), ticks }
        };
        // The last label may reach past the end of the axis, and must stay on the page.
        let first = with_overhang(0.0);
        let last = first.ticks.labelled.last().filter(|_| !first.is_turned);
        let overhang = last.map_or(0.0, |(share, line)| line.width / 2.0 - (1.0 - share) * first.length);
        if overhang > 0.0 { with_overhang(overhang + 1.0) } else { first }
    }

    fn depth(&self) -> f64 {
        TICK_ROOM + if self.is_turned { self.ticks.widest() + 2.0 } else { SMALL_SIZE * LEADING }
    }

    fn label_ticks(&self, scene: &mut Scene, area: Area) {
        for (share, line) in &self.ticks.labelled {
            let [x, y] = [area.left + share * area.width(), area.bottom + TICK_ROOM];
            scene.write(if self.is_turned {
                Text { is_turned: true, ..Text::new(line.clone(), [x + MIDDLE * line.size, y], Anchor::End) }
            } else {
                Text::new(line.clone(), [x, y + 0.9 * line.size], Anchor::Middle)
            });
        }
    }
}

struct ColourBar {
    scale: Scale,
    length: f64,
    ticks: Ticks,
    label: Vec<TextLine>,
}

impl ColourBar {
    fn new(axis: &PlotAxis, length: f64) -> Self {
        let scale = Scale::new(axis, axis.range.into_iter().flatten());
        let ticks = scale.ticks(axis, length, Direction::Up);
        Self { scale, length, ticks, label: wrap(&axis.label, LABEL_SIZE, length + 4.0) }
    }

    fn width(&self) -> f64 {
        PANEL_GAP + BAR_WIDTH + TICK_ROOM + self.ticks.widest() + 2.0 + height(&self.label)
    }

    /// To the right of plots that end at `after`.
    fn draw(&self, scene: &mut Scene, after: f64, middle: f64) {
        let left = after + PANEL_GAP;
        let right = left + BAR_WIDTH;
        let area = Area { left, top: middle - self.length / 2.0, right, bottom: middle + self.length / 2.0 };
        scene.shapes.push(heat::colour_bar(area));
        draw_frame(scene, area);
        let heights = self.ticks.labelled.iter().map(|(share, _)| area.bottom - share * self.length);
        scene.stroke(heights.map(|y| vec![[right, y], [right + TICK, y]]).collect(), Stroke::solid(BLACK, 0.5));
        label_upright_axis(scene, &self.ticks, area, right + TICK_ROOM, Anchor::Start);
        scene.write_turned(&self.label, [after + self.width() - height(&self.label), middle]);
    }
}
