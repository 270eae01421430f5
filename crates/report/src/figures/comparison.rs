//! Every detector's ROC curve in one figure.

use super::detector::{empty_roc, false_alarm_steps, quantile, sorted_statistics};
use crate::plot::tone::GREY;
use crate::plot::{Figure, Mark, Pen};
use fdsense_engine::Finding;
use fdsense_engine::pictures::Role;
use fdsense_engine::study::Comparison;

pub const COMPARISON_NAMES: [&str; 1] = ["roc"];

pub fn comparison(comparison: &Comparison) -> Vec<Figure> {
    let mut figure = empty_roc();
    for (index, entry) in comparison.detectors.iter().enumerate() {
        let [h0, h1] = [Role::Idle, Role::Arrival].map(|role| sorted_statistics(&entry.windows, role));
        let share_above = |sorted: &[f64], threshold: f64| {
            1.0 - sorted.partition_point(|&statistic| statistic <= threshold) as f64 / sorted.len() as f64
        };
        let points = false_alarm_steps().map(|false_alarm| {
            let threshold = quantile(&h0, 1.0 - false_alarm);
            (share_above(&h0, threshold), share_above(&h1, threshold))
        });
        // Past the seventh curve the colours repeat, with other dash patterns.
        let pen = Pen { tone: index % GREY, dash: index + index / GREY };
        figure.add(&entry.name(), Mark::Line, pen, std::iter::once((0.0, 0.0)).chain(points));
    }
    figure.add("target P_d", Mark::Level, Pen::dotted(GREY), [(0.0, comparison.outcome.scenario.target_pd.0)]);
    figure.caption = "All from the same windows. The better detector meets the target further to the left.".to_owned();
    vec![figure.resting_on(Finding::Rates, comparison.outcome.caveats.iter().chain(&comparison.outcome.warnings))]
}
