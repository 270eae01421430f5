//! A series as shapes: its lines, markers, intervals and bars.

use super::figure::{Mark, PlotPoint, Series};
use super::geometry::{Area, Place};
use super::scale::Scale;
use super::scene::{Colour, Scene, Shape, Stroke, WHITE};

/// Okabe and Ito's palette for colour-blind readers, and a grey.
const COLOURS: [Colour; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [0, 0, 0],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [130, 130, 130],
];
const DASHES: [&[f32]; 6] =
    [&[], &[4.0, 2.0], &[1.0, 1.6], &[6.0, 1.6, 1.0, 1.6], &[8.0, 2.5], &[4.0, 1.4, 1.0, 1.4, 1.0, 1.4]];
/// The corners of each tone's marker, and how far it is turned, in corners. The first tone has a disc.
const MARKERS: [(u32, f64); 7] = [(3, 0.0), (4, 0.5), (4, 0.0), (3, 0.5), (3, 0.75), (3, 0.25), (5, 0.0)];
/// So few dots have room to be larger.
const FEW_DOTS: usize = 20;
/// Half the height of a bar, in rows.
const HALF_BAR: f64 = 0.35;
/// A shorter event would not show in print.
const NARROWEST_BAR: f64 = 0.4;

/// One panel's place on the page, and its scales.
#[derive(Clone, Copy)]
pub(super) struct Plot {
    pub area: Area,
    pub x: Scale,
    pub y: Scale,
}

impl Plot {
    /// It may lie outside the area.
    pub fn place(self, x: f64, y: f64) -> Place {
        let area = self.area;
        [area.left + self.x.share(x) * area.width(), area.bottom - self.y.share(y) * area.height()]
    }

    pub fn nearest(self, x: f64, y: f64) -> Place {
        self.area.nearest(self.place(x, y))
    }
}

fn colour(series: &Series) -> Colour {
    COLOURS[series.tone % COLOURS.len()]
}

fn stroke(series: &Series) -> Stroke {
    let width = if matches!(series.mark, Mark::Upright | Mark::Level) { 0.8 } else { 1.0 };
    Stroke { dashes: DASHES[series.dash % DASHES.len()], ..Stroke::solid(colour(series), width) }
}

pub(super) fn draw(scene: &mut Scene, series: &Series, plot: Plot) {
    let Area { left, top, right, bottom } = plot.area;
    let ends = |point: &PlotPoint| point.interval.unwrap_or([point.y; 2]);
    let across = series.points.iter().filter(|point| plot.x.holds(point.x));
    let level = series.points.iter().filter(|point| plot.y.holds(point.y));
    let shown = across.clone().filter(|point| plot.y.holds(point.y)).map(|point| plot.place(point.x, point.y));
    match series.mark {
        Mark::Line | Mark::Band => {
            if series.mark == Mark::Band {
                let edge = |side: usize| across.clone().map(move |point| plot.nearest(point.x, ends(point)[side]));
                scene.shapes.push(Shape::Shade(vec![edge(0).chain(edge(1).rev()).collect()], colour(series)));
            }
            let line = Vec::from_iter(series.points.iter().map(|point| plot.place(point.x, point.y)));
            scene.stroke(plot.area.clip(&line), stroke(series));
        }
        Mark::Steps => {
            let step = |pair: &[PlotPoint]| [(0, 0), (1, 0), (1, 1)].map(|(x, y)| plot.place(pair[x].x, pair[y].y));
            scene.stroke(plot.area.clip(&Vec::from_iter(series.points.windows(2).flat_map(step))), stroke(series));
        }
        Mark::Upright => {
            let xs = across.map(|point| plot.place(point.x, point.y)[0]);
            scene.stroke(xs.map(|x| vec![[x, bottom], [x, top]]).collect(), stroke(series));
        }
        Mark::Level => {
            let ys = level.map(|point| plot.place(point.x, point.y)[1]);
            scene.stroke(ys.map(|y| vec![[left, y], [right, y]]).collect(), stroke(series));
        }
        Mark::Dashes => {
            let dashes = shown.flat_map(|[x, y]| plot.area.clip(&[[x - 5.0, y], [x + 5.0, y]]));
            scene.stroke(dashes.collect(), stroke(series));
        }
        Mark::Boxes => {
            let outline = |[from, to]: &[PlotPoint; 2]| {
                let corners = [(from.x, from.y), (to.x, from.y), (to.x, to.y), (from.x, to.y), (from.x, from.y)];
                corners.map(|(x, y)| plot.nearest(x, y)).to_vec()
            };
            scene.stroke(series.points.as_chunks().0.iter().map(outline).collect(), Stroke::solid(colour(series), 0.5));
        }
        Mark::Spans | Mark::Bars => {
            let bar = |point: &PlotPoint| {
                let [from, to] = ends(point);
                let [left, upper] = plot.nearest(from.min(to), point.y + HALF_BAR);
                let [right, lower] = plot.nearest(from.max(to), point.y - HALF_BAR);
                let (top, bottom) = if series.mark == Mark::Bars { (upper, lower) } else { (top, bottom) };
                Area { left, top, right: right.max(left + NARROWEST_BAR), bottom }.corners()
            };
            fill(scene, series, series.points.iter().map(bar).collect());
        }
        Mark::Markers | Mark::Dots | Mark::Star => {
            let bar = |point: &PlotPoint| Some(point.interval?.map(|end| plot.nearest(point.x, end)).to_vec());
            scene.stroke(across.filter_map(bar).collect(), Stroke::solid(colour(series), 0.7));
            draw_markers(scene, series, &Vec::from_iter(shown));
        }
    }
}

/// A sample of the series for the legend, which fills `area`.
pub(super) fn draw_key(scene: &mut Scene, series: &Series, area: Area) {
    let middle = (area.top + area.bottom) / 2.0;
    if matches!(series.mark, Mark::Band | Mark::Spans | Mark::Bars) {
        fill(scene, series, vec![area.corners()]);
    }
    match series.mark {
        Mark::Markers | Mark::Dots | Mark::Star => {
            draw_markers(scene, series, &[[(area.left + area.right) / 2.0, middle]]);
        }
        Mark::Spans | Mark::Bars => {}
        _ => scene.stroke(vec![vec![[area.left, middle], [area.right, middle]]], stroke(series)),
    }
}

fn fill(scene: &mut Scene, series: &Series, polygons: Vec<Vec<Place>>) {
    let shape = if series.mark == Mark::Bars { Shape::Polygons } else { Shape::Shade };
    scene.shapes.push(shape(polygons, colour(series)));
}

fn draw_markers(scene: &mut Scene, series: &Series, places: &[Place]) {
    let polygons = |corners: u32, turn: f64, radii: [f64; 2]| {
        let around = |&[x, y]: &Place| {
            let corner = |index: u32| {
                let (sin, cos) = (std::f64::consts::TAU * (f64::from(index) + turn) / f64::from(corners)).sin_cos();
                let radius = radii[index as usize % 2];
                [x + radius * sin, y - radius * cos]
            };
            (0..corners).map(corner).collect()
        };
        places.iter().map(around).collect()
    };
    let radius = match series.mark {
        Mark::Dots if places.len() > FEW_DOTS => 0.85,
        Mark::Dots => 1.3,
        _ => 1.7,
    };
    if series.mark == Mark::Star {
        scene.shapes.push(Shape::Polygons(polygons(10, 0.0, [5.6, 2.7]), WHITE));
        scene.shapes.push(Shape::Polygons(polygons(10, 0.0, [4.2, 1.8]), colour(series)));
    } else if let Some(kind) = (series.tone % COLOURS.len()).checked_sub(1) {
        let (corners, turn) = MARKERS[kind];
        scene.shapes.push(Shape::Polygons(polygons(corners, turn, [1.35 * radius; 2]), colour(series)));
    } else {
        // A disc is a very short line with round ends.
        let discs = places.iter().map(|&[x, y]| vec![[x - 0.01, y], [x + 0.01, y]]).collect();
        scene.stroke(discs, Stroke { has_round_ends: true, ..Stroke::solid(colour(series), 2.0 * radius) });
    }
}
