//! A figure as PNG, painted by `tiny-skia`.

use super::figure::Figure;
use super::font::{EM, Font};
use super::geometry::{Area, Place};
use super::layout;
use super::scene::{Colour, SHADE_OPACITY, Shape, Text, WIDTH};
use fdsense_support::Result;
use skrifa::outline::OutlinePen;
use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, StrokeDash, Transform};

/// 514 dots an inch in a journal's column, and 300 at a width of six inches.
const PIXELS_ACROSS: u32 = 1800;

impl Figure {
    pub fn png(&self) -> Result<Vec<u8>> {
        let scene = layout::scene(self);
        let zoom = f64::from(PIXELS_ACROSS) / WIDTH;
        let mut pixels = Pixmap::new(PIXELS_ACROSS, (scene.height * zoom).round() as u32)
            .ok_or_else(|| self.cannot_draw("it has no size"))?;
        pixels.fill(Color::WHITE);
        for shape in &scene.shapes {
            paint(&mut pixels, shape, Transform::from_scale(zoom as f32, zoom as f32));
        }
        pixels.encode_png().map_err(|error| self.cannot_draw(error))
    }
}

/// `area` alone, with its `tiles` on white.
pub(super) fn tiled(area: Area, tiles: &[(Area, Colour)], pixels_in_point: f64) -> Option<Pixmap> {
    let [width, height] = [area.width(), area.height()].map(|side| (side * pixels_in_point).ceil());
    let mut pixels = Pixmap::new(width as u32, height as u32)?;
    pixels.fill(Color::WHITE);
    let zoom = Transform::from_scale((width / area.width()) as f32, (height / area.height()) as f32);
    paint_tiles(&mut pixels, tiles, zoom.pre_translate(-area.left as f32, -area.top as f32));
    Some(pixels)
}

fn paint(pixels: &mut Pixmap, shape: &Shape, zoom: Transform) {
    let mut fill = |outline: Option<Path>, ink: Paint<'_>| {
        if let Some(outline) = outline {
            pixels.fill_path(&outline, &ink, FillRule::Winding, zoom, None);
        }
    };
    match shape {
        Shape::Polygons(polygons, colour) => fill(path(polygons), ink(*colour, 1.0)),
        Shape::Shade(polygons, colour) => fill(path(polygons), ink(*colour, SHADE_OPACITY)),
        Shape::Text(text) => fill(outline(text), ink(text.colour, 1.0)),
        Shape::Tiles(_, tiles) => paint_tiles(pixels, tiles, zoom),
        Shape::Lines(lines, stroke) => {
            let pen = tiny_skia::Stroke {
                width: stroke.width as f32,
                line_cap: if stroke.has_round_ends { LineCap::Round } else { LineCap::Butt },
                line_join: LineJoin::Round,
                dash: StrokeDash::new(stroke.dashes.to_vec(), 0.0),
                ..tiny_skia::Stroke::default()
            };
            if let Some(path) = path(lines) {
                pixels.stroke_path(&path, &ink(stroke.colour, 1.0), &pen, zoom, None);
            }
        }
    }
}

fn paint_tiles(pixels: &mut Pixmap, tiles: &[(Area, Colour)], zoom: Transform) {
    for (tile, colour) in tiles {
        if let Some(outline) = path(&[tile.corners()]) {
            let crisp = Paint { anti_alias: false, ..ink(*colour, 1.0) };
            pixels.fill_path(&outline, &crisp, FillRule::Winding, zoom, None);
        }
    }
}

fn ink([red, green, blue]: Colour, opacity: f32) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity).round() as u8);
    paint
}

fn path(pieces: &[Vec<Place>]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (index, &[x, y]) in pieces.iter().flat_map(|places| places.iter().enumerate()) {
        let step = if index == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
        step(&mut path, x as f32, y as f32);
    }
    path.finish()
}

fn outline(text: &Text) -> Option<Path> {
    let mut line = PathBuilder::new();
    let mut left = 0.0;
    for span in &text.line.spans {
        let font = Font::built_in(span.italic);
        let scale = (text.line.size * span.level.scale()) as f32 / EM;
        let baseline = -(text.line.size * span.level.rise()) as f32;
        for glyph in font.glyphs(&span.text) {
            let mut pen = GlyphPen(PathBuilder::new());
            font.trace(glyph, &mut pen);
            let placing = Transform::from_row(scale, 0.0, 0.0, -scale, left, baseline);
            if let Some(placed) = pen.0.finish().and_then(|outline| outline.transform(placing)) {
                line.push_path(&placed);
            }
            left += scale * glyph.advance;
        }
    }
    let [x, y] = text.start();
    let turn = if text.is_turned { -90.0 } else { 0.0 };
    line.finish()?.transform(Transform::from_rotate(turn).post_translate(x as f32, y as f32))
}

struct GlyphPen(PathBuilder);

impl OutlinePen for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
