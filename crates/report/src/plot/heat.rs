//! Heat maps and their colour bar, as tiles.

use super::figure::Heat;
use super::geometry::Area;
use super::marks::Plot;
use super::scale::Scale;
use super::scene::{Colour, Shape};

/// Few enough that SVG can hold one path for each colour. Odd, so that a flat map does not lie between two.
const LEVELS: usize = 63;

fn colour(level: usize) -> Colour {
    colorous::VIRIDIS.eval_rational(level.min(LEVELS - 1), LEVELS).into_array()
}

pub(super) fn cells(heat: &Heat, plot: Plot, scale: Scale) -> Shape {
    let mut tiles: Vec<(Area, Colour)> = Vec::new();
    for (column, x) in heat.values.iter().zip(heat.x_edges.windows(2)) {
        for (value, y) in column.iter().zip(heat.y_edges.windows(2)) {
            let Some(value) = value else { continue };
            let colour = colour((scale.share(*value) * LEVELS as f64) as usize);
            let [left, top] = plot.nearest(x[0], y[1]);
            let [right, bottom] = plot.nearest(x[1], y[0]);
            match tiles.last_mut() {
                Some((below, own)) if *own == colour && below.left == left && below.top == bottom => below.top = top,
                _ => tiles.push((Area { left, top, right, bottom }, colour)),
            }
        }
    }
    Shape::Tiles(plot.area, tiles)
}

pub(super) fn colour_bar(area: Area) -> Shape {
    let edge = |level: usize| area.bottom - area.height() * level as f64 / LEVELS as f64;
    let swatch = |level: usize| (Area { top: edge(level + 1), bottom: edge(level), ..area }, colour(level));
    Shape::Tiles(area, (0..LEVELS).map(swatch).collect())
}
