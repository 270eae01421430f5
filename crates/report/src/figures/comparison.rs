//! Every detector's ROC curve in one figure.

use super::detector::{add_target, empty_roc};
use crate::plot::tone::GREY;
use crate::plot::{Figure, Mark, Pen};
use fdsense_engine::Finding;
use fdsense_engine::study::Comparison;

pub const COMPARISON_NAMES: [&str; 1] = ["roc"];

pub fn comparison(comparison: &Comparison) -> Vec<Figure> {
    let mut figure = empty_roc();
    for (index, entry) in comparison.detectors.iter().enumerate() {
        let points = entry.roc.points().into_iter().map(|point| (point.false_alarm.value, point.detection.value));
        // Past the seventh curve the colours repeat, with other dash patterns.
        let pen = Pen { tone: index % GREY, dash: index + index / GREY };
        figure.add(&entry.name(), Mark::Line, pen, std::iter::once((0.0, 0.0)).chain(points));
    }
    add_target(&mut figure, comparison.outcome.scenario.target());
    figure.caption = "All from the same windows. The better detector lies higher, and further to the left.".to_owned();
    vec![figure.resting_on(Finding::Rates, comparison.outcome.caveats.iter().chain(&comparison.outcome.warnings))]
}
