//! Throughput against the PU collision ratio, for each protocol; or that ratio against T, for a PU with given periods.

use super::axes;
use crate::plot::tone::{BLACK, BLUE};
use crate::plot::{Figure, Mark, Pen, PlotPoint};
use crate::units::time_unit;
use fdsense_engine::study::{Confirmed, Optimized};
use fdsense_engine::{Finding, Prediction};
use fdsense_model::caveats;

pub const OPTIMUM_NAMES: [&str; 2] = ["frontier", "overlap"];

pub fn optimum(optimized: &Optimized) -> Vec<Figure> {
    if let Some(confirmed) = &optimized.confirmed {
        return vec![against_data_time(optimized, confirmed)];
    }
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

fn against_data_time(optimized: &Optimized, confirmed: &Confirmed) -> Figure {
    let length = optimized.scenario.data_time.0;
    let (unit, size) = time_unit(length);
    let x = axes::in_unit("Data time T", "data time", unit);
    let mut figure = Figure::new("overlap", "PU collision ratio against the data time", x, axes::collision_ratio());
    let curve = confirmed.against_data_time.iter().map(|(length, overlap)| (length.0 / size, 100.0 * overlap));
    figure.add("predicted", Mark::Line, Pen::solid(BLUE), curve);
    let overlap = confirmed.simulated.harm.overlap;
    let interval = Some([100.0 * overlap.low, 100.0 * overlap.high]);
    figure.add(
        "simulated",
        Mark::Markers,
        Pen::solid(BLACK),
        [PlotPoint { x: length / size, y: 100.0 * overlap.value, interval }],
    );
    figure.add("limit", Mark::Level, Pen::dotted(BLACK), optimized.max_overlap.map(|limit| (0.0, 100.0 * limit.0)));
    figure.caption = "At the optimum's sensing time and power, for the periods that the search did not see.".to_owned();
    figure.resting_on(Finding::Prediction, &confirmed.simulated.warnings)
}
