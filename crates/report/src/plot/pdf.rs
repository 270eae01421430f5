//! A figure as a PDF of one page, with its text as text. It holds no date, so the same figure gives the same bytes.

use super::figure::Figure;
use super::geometry::Place;
use super::pdf_font::{FontSubset, deflated};
use super::scene::{Colour, SHADE_OPACITY, Shape, Text, WIDTH};
use super::{layout, png};
use fdsense_support::Result;
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use tiny_skia::Pixmap;

/// Heat maps are images at 600 dots an inch, since viewers show seams between rectangles.
const PIXELS_IN_POINT: f64 = 600.0 / 72.0;
const SHADING: Name<'static> = Name(b"Shading");

impl Figure {
    pub fn pdf(&self) -> Result<Vec<u8>> {
        let scene = layout::scene(self);
        let mut page = Page::new(scene.height);
        scene.shapes.iter().for_each(|shape| page.draw(shape));

        let mut pdf = Pdf::new();
        // Older versions of pdfTeX warn of anything newer.
        pdf.set_version(1, 4);
        let mut next = Ref::new(1);
        let [catalog, tree, leaf, contents, shading, info] = [(); 6].map(|()| next.bump());
        let mut fonts = Vec::new();
        for font in page.fonts.iter().filter(|font| font.is_used()) {
            fonts.push((font.key(), font.embed(&mut pdf, &mut next).map_err(|error| self.cannot_draw(error))?));
        }
        let images = Vec::from_iter(page.images.iter().map(|pixels| embed_image(&mut pdf, next.bump(), pixels)));
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([leaf]).count(1);
        pdf.document_info(info).title(TextStr(&self.title)).subject(TextStr(&self.caption)).creator(TextStr("fdsense"));
        pdf.ext_graphics(shading).non_stroking_alpha(SHADE_OPACITY);
        pdf.stream(contents, &deflated(&page.content.finish())).filter(Filter::FlateDecode);
        {
            let mut leaf = pdf.page(leaf);
            leaf.parent(tree).media_box(Rect::new(0.0, 0.0, WIDTH as f32, scene.height as f32)).contents(contents);
            let mut resources = leaf.resources();
            resources.fonts().pairs(fonts);
            resources.ext_g_states().pair(SHADING, shading);
            let mut objects = resources.x_objects();
            for (index, image) in images.into_iter().enumerate() {
                objects.pair(Name(image_key(index).as_bytes()), image);
            }
        }
        Ok(pdf.finish())
    }
}

fn image_key(index: usize) -> String {
    format!("Image{index}")
}

fn embed_image(pdf: &mut Pdf, id: Ref, pixels: &Pixmap) -> Ref {
    let mut colours = Vec::with_capacity(pixels.data().len());
    for pixel in pixels.data().chunks_exact(4) {
        colours.extend_from_slice(&pixel[..3]);
    }
    let packed = deflated(&colours);
    let mut image = pdf.image_xobject(id, &packed);
    image.width(pixels.width() as i32).height(pixels.height() as i32).bits_per_component(8).filter(Filter::FlateDecode);
    image.color_space().device_rgb();
    id
}

/// What is drawn, and the fonts and images that it needs.
struct Page {
    height: f64,
    content: Content,
    /// Upright, then italic.
    fonts: [FontSubset; 2],
    images: Vec<Pixmap>,
}

impl Page {
    fn new(height: f64) -> Self {
        Self { height, content: Content::new(), fonts: [false, true].map(FontSubset::new), images: Vec::new() }
    }

    /// A page's y runs upwards.
    fn on_page(&self, [x, y]: Place) -> [f32; 2] {
        [x, self.height - y].map(|length| ((length * 100.0).round() / 100.0) as f32)
    }

    fn draw(&mut self, shape: &Shape) {
        self.content.save_state();
        match shape {
            Shape::Lines(lines, stroke) => {
                let [red, green, blue] = shares(stroke.colour);
                self.content
                    .set_stroke_rgb(red, green, blue)
                    .set_line_width(stroke.width as f32)
                    .set_line_join(LineJoinStyle::RoundJoin)
                    .set_line_cap(if stroke.has_round_ends { LineCapStyle::RoundCap } else { LineCapStyle::ButtCap })
                    .set_dash_pattern(stroke.dashes.iter().copied(), 0.0);
                self.trace(lines);
                self.content.stroke();
            }
            Shape::Polygons(polygons, colour) => self.fill(polygons, *colour),
            Shape::Shade(polygons, colour) => {
                self.content.set_parameters(SHADING);
                self.fill(polygons, *colour);
            }
            Shape::Tiles(area, tiles) => {
                if let Some(pixels) = png::tiled(*area, tiles, PIXELS_IN_POINT) {
                    let [x, y] = self.on_page([area.left, area.bottom]);
                    self.content.transform([area.width() as f32, 0.0, 0.0, area.height() as f32, x, y]);
                    self.content.x_object(Name(image_key(self.images.len()).as_bytes()));
                    self.images.push(pixels);
                }
            }
            Shape::Text(text) => self.write(text),
        }
        self.content.restore_state();
    }

    fn trace(&mut self, pieces: &[Vec<Place>]) {
        for (index, &place) in pieces.iter().flat_map(|places| places.iter().enumerate()) {
            let [x, y] = self.on_page(place);
            let step = if index == 0 { Content::move_to } else { Content::line_to };
            step(&mut self.content, x, y);
        }
    }

    fn fill(&mut self, polygons: &[Vec<Place>], colour: Colour) {
        if polygons.iter().any(|places| !places.is_empty()) {
            let [red, green, blue] = shares(colour);
            self.content.set_fill_rgb(red, green, blue);
            self.trace(polygons);
            self.content.fill_nonzero();
        }
    }

    fn write(&mut self, text: &Text) {
        let [red, green, blue] = shares(text.colour);
        let [x, y] = self.on_page(text.start());
        let (cos, sin) = if text.is_turned { (0.0, 1.0) } else { (1.0, 0.0) };
        self.content.set_fill_rgb(red, green, blue).begin_text().set_text_matrix([cos, sin, -sin, cos, x, y]);
        for span in &text.line.spans {
            let font = &mut self.fonts[usize::from(span.italic)];
            self.content
                .set_font(font.key(), (text.line.size * span.level.scale()) as f32)
                .set_rise((text.line.size * span.level.rise()) as f32)
                .show(Str(&font.encode(&span.text)));
        }
        self.content.end_text();
    }
}

fn shares(colour: Colour) -> [f32; 3] {
    colour.map(|channel| f32::from(channel) / 255.0)
}
