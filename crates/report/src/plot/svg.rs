//! A figure as SVG, with its text as text.

use super::figure::Figure;
use super::geometry::{Area, Place};
use super::layout;
use super::scene::{Anchor, BLACK, Colour, SHADE_OPACITY, Shape, Stroke, Text, WIDTH};
use std::collections::BTreeMap;
use std::fmt::Write;

/// The width at which a screen shows it, in pixels.
const SHOWN_WIDTH: f64 = 600.0;

impl Figure {
    pub fn svg(&self) -> String {
        let scene = layout::scene(self);
        let height = scene.height;
        let mut svg = format!(
            "<svg width=\"{SHOWN_WIDTH}\" height=\"{:.0}\" viewBox=\"0 0 {WIDTH} {height}\" \
             xmlns=\"http://www.w3.org/2000/svg\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
             stroke-linejoin=\"round\">\n<rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n",
            height * SHOWN_WIDTH / WIDTH
        );
        for shape in &scene.shapes {
            svg += &match shape {
                Shape::Lines(lines, stroke) => format!("<path {} d=\"{}\"/>", stroking(stroke), path(lines, "")),
                Shape::Polygons(polygons, colour) => {
                    format!("<path fill=\"{}\" d=\"{}\"/>", hex(*colour), path(polygons, "z"))
                }
                Shape::Shade(polygons, colour) => {
                    format!(
                        "<path fill=\"{}\" opacity=\"{SHADE_OPACITY}\" d=\"{}\"/>",
                        hex(*colour),
                        path(polygons, "z")
                    )
                }
                Shape::Tiles(_, all) => tiles(all),
                Shape::Text(own) => text(own),
            };
            svg.push('\n');
        }
        svg + "</svg>\n"
    }
}

fn rounded(length: f64) -> f64 {
    (length * 100.0).round() / 100.0 + 0.0
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(pieces: &[Vec<Place>], ending: &str) -> String {
    let piece = |places: &Vec<Place>| {
        let pairs = Vec::from_iter(places.iter().map(|&[x, y]| format!("{},{}", rounded(x), rounded(y))));
        format!("M{}{ending}", pairs.join(" "))
    };
    pieces.iter().filter(|places| !places.is_empty()).map(piece).collect()
}

fn stroking(stroke: &Stroke) -> String {
    let mut attributes = format!("fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"", hex(stroke.colour), stroke.width);
    if !stroke.dashes.is_empty() {
        let lengths = Vec::from_iter(stroke.dashes.iter().map(f32::to_string));
        write!(attributes, " stroke-dasharray=\"{}\"", lengths.join(" ")).ok();
    }
    attributes + if stroke.has_round_ends { " stroke-linecap=\"round\"" } else { "" }
}

/// One path for each colour, in whole tenths of a point: a rectangle for each tile would be six times as large.
fn tiles(tiles: &[(Area, Colour)]) -> String {
    let mut paths: BTreeMap<Colour, String> = BTreeMap::new();
    for (tile, colour) in tiles {
        let [left, top, right, bottom] =
            [tile.left, tile.top, tile.right, tile.bottom].map(|edge| (10.0 * edge).round() as i32);
        write!(paths.entry(*colour).or_default(), "M{left} {top}h{}v{}H{left}z", right - left, bottom - top).ok();
    }
    let paths = paths.iter().map(|(colour, path)| format!("<path fill=\"{}\" d=\"{path}\"/>\n", hex(*colour)));
    format!("<g transform=\"scale(0.1)\" shape-rendering=\"crispEdges\">\n{}</g>", String::from_iter(paths))
}

fn text(text: &Text) -> String {
    let [x, y] = text.place.map(rounded);
    let size = text.line.size;
    let mut element = format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\"");
    element += match text.anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    };
    if text.is_turned {
        write!(element, " transform=\"rotate(-90 {x} {y})\"").ok();
    }
    if text.colour != BLACK {
        write!(element, " fill=\"{}\"", hex(text.colour)).ok();
    }
    element.push('>');
    // Firefox has no `baseline-shift`, so each span moves the baseline from where the last one left it.
    let mut rise = 0.0;
    for span in &text.line.spans {
        let mut style = if span.italic { " font-style=\"italic\"".to_owned() } else { String::new() };
        if span.level.scale() != 1.0 {
            write!(style, " font-size=\"{}\"", rounded(size * span.level.scale())).ok();
        }
        if span.level.rise() != rise {
            write!(style, " dy=\"{}\"", rounded(size * (rise - span.level.rise()))).ok();
            rise = span.level.rise();
        }
        let words = span.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        element += &if style.is_empty() { words } else { format!("<tspan{style}>{words}</tspan>") };
    }
    element + "</text>"
}
