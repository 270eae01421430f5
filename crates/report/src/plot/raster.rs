//! Paints a figure's SVG into pixels. It knows only the shapes that `draw.rs` writes.

use super::lettering::Font;
use roxmltree::{Document, Node};
use tiny_skia::{Color, FillRule, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, Transform};

/// The error says what could not be painted.
pub(super) fn paint(svg: &str, scale: f32) -> Result<Pixmap, String> {
    let document = Document::parse(svg).map_err(|error| error.to_string())?;
    let root = document.root_element();
    let font = Font::built_in()?;
    let [width, height] = ["width", "height"].map(|side| number(root, side) * scale);
    let mut pixels = Pixmap::new(width as u32, height as u32).ok_or("it has no size")?;
    pixels.fill(Color::WHITE);
    let view_width = numbers(root.attribute("viewBox")).nth(2).ok_or("it has no view box")?;
    let zoom = Transform::from_scale(width / view_width, width / view_width);
    for shape in root.children().filter(Node::is_element) {
        // A shape with no extent has no outline.
        let Some(outline) = outline(shape, &font)? else { continue };
        let placing = zoom.pre_concat(rotation(shape));
        if let Some(paint) = ink(shape, "fill") {
            pixels.fill_path(&outline, &paint, FillRule::Winding, placing, None);
        }
        if let Some(paint) = ink(shape, "stroke") {
            let stroke = Stroke { width: number(shape, "stroke-width"), ..Stroke::default() };
            pixels.stroke_path(&outline, &paint, &stroke, placing, None);
        }
    }
    Ok(pixels)
}

fn outline(shape: Node<'_, '_>, font: &Font) -> Result<Option<Path>, String> {
    let get = |name: &str| number(shape, name);
    Ok(match shape.tag_name().name() {
        "rect" => Rect::from_xywh(get("x"), get("y"), get("width"), get("height")).map(PathBuilder::from_rect),
        "circle" => PathBuilder::from_circle(get("cx"), get("cy"), get("r")),
        "line" => through(["x1", "y1", "x2", "y2"].into_iter().map(get)),
        "polyline" | "polygon" => through(numbers(shape.attribute("points"))),
        "path" => cells(numbers(shape.attribute("d"))),
        "text" => text(shape, font),
        other => return Err(format!("it has a `{other}`")),
    })
}

fn through(mut coordinates: impl Iterator<Item = f32>) -> Option<Path> {
    let mut path = PathBuilder::new();
    path.move_to(coordinates.next()?, coordinates.next()?);
    while let Some((x, y)) = coordinates.next().zip(coordinates.next()) {
        path.line_to(x, y);
    }
    path.finish()
}

/// Each cell of a heat map is `M left top h width v height H left z`.
fn cells(values: impl Iterator<Item = f32>) -> Option<Path> {
    let mut path = PathBuilder::new();
    for &[left, top, width, height, _] in Vec::from_iter(values).as_chunks().0 {
        let cell = Rect::from_xywh(left + width.min(0.0), top + height.min(0.0), width.abs(), height.abs())?;
        path.push_rect(cell);
    }
    path.finish()
}

fn text(shape: Node<'_, '_>, font: &Font) -> Option<Path> {
    let size = number(shape, "font-size");
    let words = Vec::from_iter(shape.text()?.split_ascii_whitespace()).join(" ");
    let line = font.set(&words, size)?;
    let share_before = match shape.attribute("text-anchor") {
        Some("middle") => 0.5,
        Some("end") => 1.0,
        _ => 0.0,
    };
    let is_in_x_heights = shape.attribute("dy").is_some_and(|shift| shift.ends_with("ex"));
    let lowered = number(shape, "dy") * if is_in_x_heights { size / 2.0 } else { size };
    let left = number(shape, "x") - share_before * line.width;
    line.outline.transform(Transform::from_translate(left, number(shape, "y") + lowered))
}

fn rotation(shape: Node<'_, '_>) -> Transform {
    match Vec::from_iter(numbers(shape.attribute("transform")))[..] {
        [degrees, x, y] => Transform::from_rotate_at(degrees, x, y),
        _ => Transform::identity(),
    }
}

/// `None` where the shape has no such `part`.
fn ink(shape: Node<'_, '_>, part: &str) -> Option<Paint<'static>> {
    let colour = shape.attribute(part)?;
    let [_, red, green, blue] = match colour.strip_prefix('#') {
        Some(digits) => u32::from_str_radix(digits, 16).ok()?.to_be_bytes(),
        None => {
            let mut channels = numbers(Some(colour)).map(|channel| channel as u8);
            [0, channels.next()?, channels.next()?, channels.next()?]
        }
    };
    let mut colour = Color::from_rgba8(red, green, blue, u8::MAX);
    colour.set_alpha(numbers(shape.attribute("opacity")).next().unwrap_or(1.0));
    let mut paint = Paint { anti_alias: shape.attribute("shape-rendering") != Some("crispEdges"), ..Paint::default() };
    paint.set_color(colour);
    Some(paint)
}

fn number(shape: Node<'_, '_>, name: &str) -> f32 {
    numbers(shape.attribute(name)).next().unwrap_or(0.0)
}

fn numbers(text: Option<&str>) -> impl Iterator<Item = f32> {
    let is_between = |character: char| !character.is_ascii_digit() && !".-".contains(character);
    text.unwrap_or_default().split(is_between).filter_map(|word| word.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn painted(shapes: &str) -> Pixmap {
        paint(&format!(r#"<svg width="50" height="50" viewBox="0 0 100 100">{shapes}</svg>"#), 2.0).unwrap()
    }

    /// Left, top, right and bottom of what is not white.
    fn extent(pixels: &Pixmap) -> [u32; 4] {
        let all = (0..100).flat_map(|x| (0..100).map(move |y| (x, y)));
        let inked = all.filter(|&(x, y)| pixels.pixel(x, y).unwrap().green() < 128);
        inked.fold([100, 100, 0, 0], |[left, top, right, bottom], (x, y)| {
            [left.min(x), top.min(y), right.max(x + 1), bottom.max(y + 1)]
        })
    }

    #[test]
    fn each_shape_lies_where_its_numbers_say() {
        for shape in [
            r##"<rect x="20" y="30" width="40" height="40" fill="#FF0000" stroke="none"/>"##,
            r##"<circle cx="40" cy="50" r="20" fill="#FF0000"/>"##,
            r##"<line x1="20" y1="50" x2="60" y2="50" stroke="#FF0000" stroke-width="40"/>"##,
            r##"<polyline fill="none" points="40,30 40,50 40,70 " stroke="#FF0000" stroke-width="40"/>"##,
            r##"<polygon points="20,30 60,30 60,70 20,70 " fill="#FF0000"/>"##,
            r#"<path fill="rgb(255,0,0)" d="M20 30h10v40H20zM30 70h30v-40H30z"/>"#,
        ] {
            let pixels = painted(shape);
            assert_eq!(extent(&pixels), [20, 30, 60, 70], "{shape}");
            assert_eq!(pixels.pixel(40, 50).map(|pixel| [pixel.red(), pixel.blue()]), Some([255, 0]), "{shape}");
        }
        assert!(paint(r#"<svg width="5" height="5" viewBox="0 0 5 5"><image/></svg>"#, 1.0).is_err());
    }

    #[test]
    fn text_is_anchored_and_turned() {
        let text = |more: &str| {
            extent(&painted(&format!(r##"<text x="50" y="50" font-size="18" fill="#000000" {more}>HHH</text>"##)))
        };
        // An H of DejaVu Sans is 0.752 em wide with 0.098 of that free on each side, and 0.729 em high.
        // At this size no edge lies near the middle of a pixel.
        assert_eq!(text(""), [52, 37, 89, 50]);
        assert_eq!(text(r#"text-anchor="end" dy="0.5em""#), [11, 46, 48, 59]);
        assert_eq!(text(r#"transform="rotate(270, 50, 50)""#), [37, 11, 50, 48]);
    }
}
