//! The glyphs that a PDF uses, embedded as a subset of the font, with the map that lets a reader copy the text.

use super::font::Font;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Name, Pdf, Rect, Ref, Str};
use std::collections::BTreeMap;
use std::io::Write;
use subsetter::GlyphRemapper;

const IDENTITY: SystemInfo<'static> = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub(super) struct FontSubset {
    italic: bool,
    remapper: GlyphRemapper,
    /// By its number in the subset: each glyph's character and its width.
    used: BTreeMap<u16, (char, f32)>,
}

impl FontSubset {
    pub fn new(italic: bool) -> Self {
        Self { italic, remapper: GlyphRemapper::new(), used: BTreeMap::new() }
    }

    /// What the page calls it.
    pub fn key(&self) -> Name<'static> {
        Name(if self.italic { b"Italic" } else { b"Upright" })
    }

    pub fn is_used(&self) -> bool {
        !self.used.is_empty()
    }

    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        let mut codes = Vec::new();
        for (character, glyph) in text.chars().zip(Font::built_in(self.italic).glyphs(text)) {
            let code = self.remapper.remap(glyph.id);
            self.used
                .insert(code, (if glyph.id == 0 { char::REPLACEMENT_CHARACTER } else { character }, glyph.advance));
            codes.extend(code.to_be_bytes());
        }
        codes
    }

    /// Takes the numbers of its objects from `next`, and returns that of the font.
    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref, subsetter::Error> {
        let [whole, descendant, descriptor, file, to_unicode] = [(); 5].map(|()| next.bump());
        let font = Font::built_in(self.italic);
        let subset = subsetter::subset(font.data, 0, &self.remapper)?;
        let name = format!("{}+{}", tag(&subset), font.name);
        let name = Name(name.as_bytes());
        pdf.type0_font(whole)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(to_unicode);

        let mut glyphs = pdf.cid_font(descendant);
        glyphs.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        glyphs.cid_to_gid_map_predefined(Name(b"Identity"));
        let widths = (0..self.remapper.num_gids()).map(|code| self.used.get(&code).map_or(0.0, |glyph| glyph.1));
        glyphs.widths().consecutive(0, widths);
        drop(glyphs);

        let metrics = font.metrics();
        let bounds = metrics.bounds.unwrap_or_default();
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(if self.italic { FontFlags::SYMBOLIC | FontFlags::ITALIC } else { FontFlags::SYMBOLIC })
            .bbox(Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max))
            .italic_angle(metrics.italic_angle)
            .ascent(metrics.ascent)
            .descent(metrics.descent)
            // The format requires these two, which the font does not state.
            .cap_height(729.0)
            .stem_v(90.0)
            .font_file2(file);
        pdf.stream(file, &deflated(&subset)).filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32);

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.used.iter().for_each(|(&code, &(character, _))| map.pair(code, character));
        pdf.cmap(to_unicode, &deflated(&map.finish())).filter(Filter::FlateDecode);
        Ok(whole)
    }
}

/// Six capitals that tell this subset from those of other figures in the same paper.
fn tag(subset: &[u8]) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(subset);
    (0..6).map(|place| char::from(b'A' + (checksum.sum() / 26u32.pow(place) % 26) as u8)).collect()
}

pub(super) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    // Writing into a vector cannot fail.
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap_or_default()
}
