//! A figure that has been laid out: the few shapes that every file format draws.

use super::geometry::{Area, Place};
use super::text::{LEADING, TextLine};

/// 3.5 inches, a journal's column.
pub(super) const WIDTH: f64 = 252.0;
/// Of a [`Shape::Shade`].
pub(super) const SHADE_OPACITY: f32 = 0.25;

pub(super) type Colour = [u8; 3];
pub(super) const BLACK: Colour = [0; 3];
pub(super) const WHITE: Colour = [255; 3];

/// Later shapes lie on top, and all lie on white.
#[derive(Default)]
pub(super) struct Scene {
    pub height: f64,
    pub shapes: Vec<Shape>,
}

pub(super) enum Shape {
    Lines(Vec<Vec<Place>>, Stroke),
    Polygons(Vec<Vec<Place>>, Colour),
    /// Polygons through which the rest shows.
    Shade(Vec<Vec<Place>>, Colour),
    /// Rectangles within an area that meet without seams.
    Tiles(Area, Vec<(Area, Colour)>),
    Text(Text),
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of dashes and spaces in turn. Empty for a solid line.
    pub dashes: &'static [f32],
    pub has_round_ends: bool,
}

impl Stroke {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[], has_round_ends: false }
    }
}

pub(super) struct Text {
    pub line: TextLine,
    /// On its baseline.
    pub place: Place,
    pub anchor: Anchor,
    /// Whether it reads from the bottom up.
    pub is_turned: bool,
    pub colour: Colour,
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

impl Text {
    pub fn new(line: TextLine, place: Place, anchor: Anchor) -> Self {
        Self { line, place, anchor, is_turned: false, colour: BLACK }
    }

    /// Where its baseline begins.
    pub fn start(&self) -> Place {
        let before = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => self.line.width / 2.0,
            Anchor::End => self.line.width,
        };
        let [x, y] = self.place;
        if self.is_turned { [x, y + before] } else { [x - before, y] }
    }
}

impl Scene {
    pub fn stroke(&mut self, lines: Vec<Vec<Place>>, stroke: Stroke) {
        if !lines.is_empty() {
            self.shapes.push(Shape::Lines(lines, stroke));
        }
    }

    pub fn write(&mut self, text: Text) {
        self.shapes.push(Shape::Text(text));
    }

    /// Lines one under another, of which the first has its top at `y`.
    pub fn write_lines(&mut self, lines: &[TextLine], [x, y]: Place, anchor: Anchor, colour: Colour) {
        for (row, line) in lines.iter().enumerate() {
            let baseline = y + line.size * (0.95 + LEADING * row as f64);
            self.write(Text { colour, ..Text::new(line.clone(), [x, baseline], anchor) });
        }
    }

    /// Lines that read upwards, centred on `y`, of which the first has its top at `x`.
    pub fn write_turned(&mut self, lines: &[TextLine], [x, y]: Place) {
        for (row, line) in lines.iter().enumerate() {
            let baseline = x + line.size * (0.95 + LEADING * row as f64);
            self.write(Text { is_turned: true, ..Text::new(line.clone(), [baseline, y], Anchor::Middle) });
        }
    }
}
