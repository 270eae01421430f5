//! Figures of awkward data, in every format.

use super::geometry::Area;
use super::scene::{Shape, WIDTH};
use super::*;

const MARKS: [Mark; 11] = {
    use Mark::*;
    [Line, Steps, Markers, Dashes, Dots, Band, Star, Upright, Level, Spans, Bars]
};

/// Every mark and a heat map, over `values` on both axes.
fn figure_of(values: &[f64], log: bool) -> Figure {
    let axis = |label: &str| PlotAxis { log, ..PlotAxis::new(label, "column") };
    let mut figure = Figure::new("test", "Test", axis("Sensing time T_s (ms)"), axis("P_d <&> 猫"));
    let pairs = || values.iter().flat_map(|&x| values.iter().map(move |&y| (x, y)));
    for (order, mark) in MARKS.into_iter().enumerate() {
        let points = pairs().map(|(x, y)| PlotPoint { x, y, interval: Some([x, f64::INFINITY]) });
        figure.add(&"a_long_name ".repeat(3 * order), mark, Pen::numbered(order), points);
    }
    let cells = [vec![f64::NAN, 1.0], values.to_vec()];
    figure.panels[0].heat = Some(Heat::new((&figure.x, vec![1.0, 2.0]), (&figure.y, vec![1.0, 3.0]), &cells));
    figure.colour = Some(PlotAxis { range: Some([0.0, values.first().copied().unwrap_or(0.0)]), ..axis("ζ") });
    figure
}

#[test]
fn any_data_is_drawn_on_the_page_and_survives_json() {
    let extremes = [f64::MAX, f64::MIN, f64::MIN_POSITIVE, f64::NEG_INFINITY];
    for values in [&[][..], &[0.0], &[-1.0, 1e-300], &[1.0, 1.0 + 1e-15], &[1e-140, 1e140], &[3e-7, 4e-7], &extremes] {
        for (log, has_heat) in [(false, false), (true, false), (false, true)] {
            let mut figure = figure_of(values, log);
            if !has_heat {
                (figure.panels[0].heat, figure.colour) = (None, None);
            }
            let svg = figure.svg();
            assert!(roxmltree::Document::parse(&svg).is_ok() && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
            let scene = layout::scene(&figure);
            for shape in &scene.shapes {
                let Shape::Text(text) = shape else { continue };
                let [x, y] = text.start();
                let [right, top] = if text.is_turned { [x, y - text.line.width] } else { [x + text.line.width, y] };
                assert!(
                    x >= 0.0 && right <= WIDTH && top >= 0.0 && y <= scene.height,
                    "{values:?}: {:?}",
                    text.line.spans
                );
            }
            let again: Figure = serde_json::from_str(&serde_json::to_string(&figure).unwrap()).unwrap();
            assert_eq!(again, figure);
            assert_eq!(again.pdf().unwrap(), figure.pdf().unwrap());
        }
    }
    assert!(figure_of(&extremes, true).png().unwrap().starts_with(b"\x89PNG"));
    assert!(Figure::default().svg().starts_with("<svg ") && Figure::default().pdf().is_ok());
}

#[test]
fn a_marker_is_painted_where_its_numbers_say() {
    let axis = PlotAxis { range: Some([0.0, 1.0]), ..PlotAxis::default() };
    let mut figure = Figure::new("test", "Test", axis.clone(), axis);
    figure.add("", Mark::Markers, Pen::solid(tone::BLUE), [(0.25, 0.75)]);
    figure.add("", Mark::Bars, Pen::solid(tone::RED), [0.0, 0.5, 1.0].map(|y| PlotPoint::span(0.0, 1.0, y)));
    let pixels = tiny_skia::Pixmap::decode_png(&figure.png().unwrap()).unwrap();
    let extent = |red: u8, blue: u8| {
        let inked = pixels.pixels().iter().enumerate().filter(|(_, pixel)| (pixel.red(), pixel.blue()) == (red, blue));
        let places = Vec::from_iter(inked.map(|(index, _)| [index % 1800, index / 1800]));
        [0, 1].map(|axis| crate::bounds::Bounds::of(places.iter().map(|place| place[axis] as f64)))
    };
    for ((plot, marker), share) in extent(213, 0).into_iter().zip(extent(0, 178)).zip([0.25, 0.25]) {
        assert!((((marker.low + marker.high) / 2.0 - plot.low) / (plot.high - plot.low) - share).abs() < 0.002);
    }
}

#[test]
fn symbols_are_whole_words() {
    let spans = |text: &str| {
        Vec::from_iter(Label::new(text).spans.into_iter().map(|span| (span.text, span.italic, span.level)))
    };
    let expected = [("Target ", false, Level::Base), ("P", true, Level::Base), ("d", false, Level::Subscript)];
    assert_eq!(spans("Target P_d"), expected.map(|(text, italic, level)| (text.to_owned(), italic, level)));
    assert_eq!(spans("my_P_d PU ms"), [("my_P_d PU ms".to_owned(), false, Level::Base)]);
}

#[test]
fn a_line_keeps_its_slope_where_it_leaves_the_plot() {
    let area = Area { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };
    let pieces = area.clip(&[[0.0, 0.0], [4.0, 20.0], [8.0, 0.0], [9.0, f64::INFINITY], [10.0, 0.0]]);
    let rounded = Vec::from_iter(pieces.concat().into_iter().map(|place| place.map(|at| (at * 1e3).round() / 1e3)));
    assert_eq!((pieces.len(), rounded), (2, vec![[0.0, 0.0], [2.0, 10.0], [6.0, 10.0], [8.0, 0.0]]));
}
