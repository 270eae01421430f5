//! The legend. It lies below the plots, where it can hide no data.

use super::figure::{Figure, Mark, Series};
use super::geometry::Area;
use super::marks::draw_key;
use super::scene::{Anchor, BLACK, Scene, WIDTH};
use super::text::{LEADING, SMALL_SIZE, TextLine, height, widest, wrap};

const MARGIN: f64 = 3.0;
const KEY_WIDTH: f64 = 17.0;
/// From the start of a key to its text.
const INDENT: f64 = KEY_WIDTH + 3.5;
const GAP: f64 = 9.0;

struct Entry<'a> {
    /// Their keys are drawn one over another.
    series: &'a [Series],
    lines: Vec<TextLine>,
}

fn entries(figure: &Figure) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    let belongs =
        |before: &Series, next: &Series| next.label.is_empty() && next.tone == before.tone && next.mark != Mark::Bars;
    for series in figure.panels.iter().flat_map(|panel| panel.series.chunk_by(belongs)) {
        let Series { label, tone, .. } = &series[0];
        let is_known = |entry: &Entry<'_>| entry.series[0].label == *label && entry.series[0].tone == *tone;
        if !label.is_empty() && !entries.iter().any(is_known) {
            entries.push(Entry { series, lines: wrap(label, SMALL_SIZE, WIDTH - 2.0 * MARGIN - INDENT) });
        }
    }
    entries
}

/// Draws it from `top` down, in as few rows as fit. Returns where it ends.
pub(super) fn draw(scene: &mut Scene, figure: &Figure, mut top: f64) -> f64 {
    let entries = entries(figure);
    let widths_of = |columns: usize| {
        let in_column = |column: usize| entries.iter().skip(column).step_by(columns).flat_map(|entry| &entry.lines);
        Vec::from_iter((0..columns).map(|column| INDENT + widest(in_column(column)) + GAP))
    };
    let total = |widths: &[f64]| widths.iter().sum::<f64>() - GAP;
    let mut choices = (1..=entries.len()).map(|rows| widths_of(entries.len().div_ceil(rows)));
    let widths = choices.find(|widths| total(widths) <= WIDTH - 2.0 * MARGIN).unwrap_or_else(|| widths_of(1));
    for row in entries.chunks(widths.len()) {
        let mut left = (WIDTH - total(&widths)) / 2.0;
        for (entry, width) in row.iter().zip(&widths) {
            let key = Area { left, top: top + 1.2, right: left + KEY_WIDTH, bottom: top + SMALL_SIZE * LEADING - 2.0 };
            // A line in pieces has one key.
            let mut kinds = Vec::from_iter(entry.series);
            kinds.dedup_by_key(|series| (series.mark, series.dash));
            kinds.into_iter().for_each(|series| draw_key(scene, series, key));
            scene.write_lines(&entry.lines, [left + INDENT, top], Anchor::Start, BLACK);
            left += width;
        }
        top += row.iter().map(|entry| height(&entry.lines)).fold(0.0, f64::max) + 1.0;
    }
    top
}
