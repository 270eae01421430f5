//! Where the throughput goes.

use super::axes;
use crate::plot::tone::{BLUE, GREY, RED};
use crate::plot::{Figure, Mark, Pen, PlotAxis, PlotPoint};
use fdsense_engine::Outcome;
use fdsense_model::contention;
use fdsense_model::throughput::{Rates, Throughput};

pub(super) fn losses(Outcome { scenario, measured, .. }: &Outcome) -> Figure {
    let mut ideal = scenario.clone();
    ideal.zeta = 0.0;
    let rates = Rates::new(scenario);
    let model = Throughput::new(scenario);
    let sensing = scenario.sensing_time.0;
    let total = scenario.data_time.0;
    let both_stages = (sensing * rates.sensing.clear + (total - sensing) * rates.transmission.clear) / total;
    let delivered = measured.throughput.value;
    // The throughput that remains after each loss.
    let steps = [
        ("ideal link", Rates::new(&ideal).transmission.clear),
        ("self-interference", rates.transmission.clear),
        ("sensing stage", both_stages),
        ("contention", both_stages * total / (total + contention::overhead(scenario).0)),
        ("PU activity", delivered + model.at(0.0, 0.0) - model.at(measured.false_alarm.estimate.value, 0.0)),
        ("false alarms", delivered),
        ("delivered", 0.0),
    ];
    let rows = PlotAxis::rows(steps.iter().rev().map(|step| step.0));
    let mut figure = Figure::new("throughput", "Where the throughput goes", axes::throughput(), rows);
    let height = |step: usize| (steps.len() - 1 - step) as f64;
    let changes = (1..steps.len() - 1).map(|step| PlotPoint::span(steps[step].1, steps[step - 1].1, height(step)));
    figure.add(
        "throughput",
        Mark::Bars,
        Pen::solid(BLUE),
        [PlotPoint::span(0.0, steps[0].1, height(0)), PlotPoint::span(0.0, delivered, 0.0)],
    );
    figure.add("lost", Mark::Bars, Pen::solid(RED), changes.clone().filter(|change| change.x >= 0.0));
    figure.add("gained", Mark::Bars, Pen::solid(GREY), changes.filter(|change| change.x < 0.0));
    figure.caption = "The losses in turn, starting from a full-power link that has the channel to itself.".to_owned();
    figure
}
