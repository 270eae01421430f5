//! Text as outlines, in a built-in font, so that a picture looks the same on every machine.

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

pub(super) struct Font(Face<'static>);

/// It starts at the origin, on its baseline.
pub(super) struct TextOutline {
    pub outline: Path,
    pub width: f32,
}

impl Font {
    pub fn built_in() -> Result<Self, String> {
        Face::parse(dejavu::sans::regular(), 0).map(Self).map_err(|error| error.to_string())
    }

    /// `None` if nothing of `text` shows.
    pub fn set(&self, text: &str, size: f32) -> Option<TextOutline> {
        let scale = size / f32::from(self.0.units_per_em());
        let mut pen = GlyphPen { path: PathBuilder::new(), left: 0.0, scale };
        let mut before = None;
        for character in text.chars() {
            // Glyph 0 is the box that stands for a missing character.
            let glyph = self.0.glyph_index(character).unwrap_or_default();
            pen.left += scale * f32::from(before.and_then(|before| self.kerning(before, glyph)).unwrap_or(0));
            self.0.outline_glyph(glyph, &mut pen);
            pen.left += scale * f32::from(self.0.glyph_hor_advance(glyph).unwrap_or(0));
            before = Some(glyph);
        }
        Some(TextOutline { width: pen.left, outline: pen.path.finish()? })
    }

    fn kerning(&self, left: GlyphId, right: GlyphId) -> Option<i16> {
        self.0.tables().kern?.subtables.into_iter().find_map(|table| table.glyphs_kerning(left, right))
    }
}

/// A font's y runs upwards, and a picture's downwards.
struct GlyphPen {
    path: PathBuilder,
    left: f32,
    scale: f32,
}

impl GlyphPen {
    fn placed(&self, x: f32, y: f32) -> (f32, f32) {
        (self.left + self.scale * x, -self.scale * y)
    }
}

impl OutlineBuilder for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.placed(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.placed(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (x1, y1) = self.placed(x1, y1);
        let (x, y) = self.placed(x, y);
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (x1, y1) = self.placed(x1, y1);
        let (x2, y2) = self.placed(x2, y2);
        let (x, y) = self.placed(x, y);
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
