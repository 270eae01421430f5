//! Labels measured, and broken into lines.

use super::font::{EM, Font};
use super::label::{Label, Span};

/// Font sizes in points, at the width of a journal's column.
pub(super) const LABEL_SIZE: f64 = 8.0;
pub(super) const SMALL_SIZE: f64 = 7.0;
/// From one baseline to the next, as a share of the size.
pub(super) const LEADING: f64 = 1.3;
/// From the baseline to the middle of a digit, likewise.
pub(super) const MIDDLE: f64 = 0.36;
const MOST_LINES: usize = 4;

#[derive(Clone, Default)]
pub(super) struct TextLine {
    pub spans: Vec<Span>,
    pub size: f64,
    pub width: f64,
}

impl TextLine {
    pub fn new(label: &Label, size: f64) -> Self {
        let width_of = |span: &Span| {
            let advance: f32 = Font::built_in(span.italic).glyphs(&span.text).iter().map(|glyph| glyph.advance).sum();
            f64::from(advance / EM) * size * span.level.scale()
        };
        Self { spans: label.spans.clone(), size, width: label.spans.iter().map(width_of).sum() }
    }
}

/// Breaks at spaces, and inside a word only if that alone is wider than `room`. A very long label is cut short.
pub(super) fn wrap(label: &Label, size: f64, room: f64) -> Vec<TextLine> {
    let all = Vec::from_iter(label.spans.iter().flat_map(|span| span.text.chars().map(move |letter| (letter, span))));
    let line_of = |letters: &[(char, &Span)]| {
        let mut line = Label::default();
        for (letter, span) in letters {
            line.push(&letter.to_string(), span.italic, span.level);
        }
        TextLine::new(&line, size)
    };
    let mut lines = Vec::new();
    let mut rest = &all[..];
    while !rest.is_empty() {
        let counts = Vec::from_iter(1..=rest.len());
        let fitting = counts.partition_point(|&count| line_of(&rest[..count]).width <= room).max(1);
        if fitting < rest.len() && lines.len() + 1 == MOST_LINES {
            lines.push(line_of(&[&rest[..fitting.saturating_sub(2)], &[('…', rest[0].1)]].concat()));
            break;
        }
        let space = rest.get(..=fitting).and_then(|letters| letters.iter().rposition(|letter| letter.0 == ' '));
        let (end, next) = space.map_or((fitting, fitting), |space| (space, space + 1));
        lines.push(line_of(&rest[..end]));
        rest = &rest[next..];
    }
    lines
}

pub(super) fn height(lines: &[TextLine]) -> f64 {
    lines.iter().map(|line| line.size * LEADING).sum()
}

pub(super) fn widest<'a>(lines: impl IntoIterator<Item = &'a TextLine>) -> f64 {
    lines.into_iter().map(|line| line.width).fold(0.0, f64::max)
}
