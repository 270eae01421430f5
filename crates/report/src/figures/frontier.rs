//! Throughput against the PU collision ratio, for each protocol.

use super::axes;
use crate::plot::tone::BLACK;
use crate::plot::{Figure, Mark, Pen};
use fdsense_engine::study::Optimized;
use fdsense_engine::{Finding, Prediction};
use fdsense_model::caveats;

pub const OPTIMUM_NAMES: [&str; 1] = ["frontier"];

pub fn optimum(optimized: &Optimized) -> Vec<Figure> {
    let mut figure = Figure::new(
        "frontier",
        "Highest throughput against the PU collision ratio",
        axes::collision_ratio(),
        axes::in_unit("Timeline throughput", "timeline throughput", "bit/s/Hz"),
    );
    let place = |predicted: &Prediction| (100.0 * predicted.primary_overlap, predicted.timeline_throughput);
    for (order, frontier) in optimized.frontiers.iter().enumerate() {
        let pen = Pen { tone: order + usize::from(order >= BLACK), dash: order };
        figure.add(frontier.name, Mark::Line, pen, frontier.settings.iter().map(place));
        figure.add("", Mark::Dots, pen, frontier.settings.iter().map(place));
    }
    if let Some(limit) = optimized.max_overlap {
        figure.add("limit", Mark::Upright, Pen::dotted(BLACK), [(100.0 * limit.0, 0.0)]);
    }
    figure.add("optimum", Mark::Star, Pen::solid(BLACK), [place(&optimized.predicted)]);
    figure.x.log = true;
    figure.caption =
        "By the model. Each dot is a protocol's best setting under one limit; higher is better for the SUs, and \
                      further left for the PU."
            .to_owned();
    vec![figure.resting_on(Finding::Prediction, &caveats(&optimized.scenario))]
}
