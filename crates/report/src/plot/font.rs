//! The built-in font, DejaVu Sans, so that a picture looks the same on every machine.

use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::Metrics;
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use std::sync::LazyLock;

/// Lengths in a font are in thousandths of its size, as in PDF.
pub(super) const EM: f32 = 1000.0;

pub(super) struct Font {
    pub name: &'static str,
    pub data: &'static [u8],
    face: FontRef<'static>,
}

#[derive(Clone, Copy)]
pub(super) struct Glyph {
    /// 0 is the box that stands for a missing character.
    pub id: u16,
    pub advance: f32,
}

static FONTS: LazyLock<[Font; 2]> = LazyLock::new(|| {
    [("DejaVuSans", dejavu::sans::regular()), ("DejaVuSans-Oblique", dejavu::sans::oblique())]
        .map(|(name, data)| Font { name, data, face: FontRef::new(data).expect("the built-in font is TrueType") })
});

impl Font {
    pub fn built_in(italic: bool) -> &'static Self {
        &FONTS[usize::from(italic)]
    }

    pub fn glyphs(&self, text: &str) -> Vec<Glyph> {
        let map = self.face.charmap();
        let metrics = self.face.glyph_metrics(Size::new(EM), LocationRef::default());
        let glyph = |character: char| {
            let id = map.map(character).unwrap_or_default();
            Glyph { id: id.to_u32() as u16, advance: metrics.advance_width(id).unwrap_or(0.0) }
        };
        text.chars().map(glyph).collect()
    }

    pub fn metrics(&self) -> Metrics {
        self.face.metrics(Size::new(EM), LocationRef::default())
    }

    /// Its y runs upwards.
    pub fn trace(&self, glyph: Glyph, pen: &mut impl OutlinePen) {
        if let Some(outline) = self.face.outline_glyphs().get(GlyphId::from(glyph.id)) {
            outline.draw(Size::new(EM), pen).ok();
        }
    }
}
