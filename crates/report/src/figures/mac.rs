//! The figures of `mac`.

use super::axes::{self, WHOLE_RANGE};
use crate::mac::named_runs;
use crate::plot::tone::{BLACK, BLUE, GREEN, GREY, RED};
use crate::plot::{Figure, Mark, Pen, PlotAxis, PlotPoint};
use crate::units::time_unit;
use fdsense_engine::Finding;
use fdsense_engine::protocol::{EventKind, Simulated, Simulations};
use fdsense_engine::radio::LiveMac;

pub const MAC_NAMES: [&str; 3] = ["timing", "leaving", "comparison"];
const MOST_STEPS: usize = 300;

pub fn mac(simulations: &Simulations) -> Vec<Figure> {
    let runs = named_runs(simulations);
    let mut figures =
        vec![timing(&simulations.simulated), time_to_vacate(&runs, simulations.simulated.scenario.evacuation_time.0)];
    if runs.len() > 1 {
        figures.push(comparison(&runs).resting_on(Finding::Throughput, &simulations.simulated.warnings));
    }
    figures
}

/// The figures of `radio mac`. Without the PU's true state there is no time to vacate.
pub fn live_mac(live: &LiveMac) -> Vec<Figure> {
    let runs =
        Vec::from_iter([("radio", &live.run)].into_iter().chain(live.simulated.iter().map(|run| ("simulator", run))));
    let vacating = |run: &Simulated| time_to_vacate(&runs, run.scenario.evacuation_time.0);
    Vec::from_iter([timing(&live.run)].into_iter().chain(live.measured().map(vacating)))
}

fn timing(Simulated { excerpt, .. }: &Simulated) -> Figure {
    let is_any_late = excerpt.iter().any(|event| event.kind == EventKind::Late);
    let lanes = [
        (EventKind::Late, "silent: late", GREY),
        (EventKind::Silence, "silent: \"busy\"", GREY),
        (EventKind::Transmission, "transmitting", BLUE),
        (EventKind::Sensing, "sensing", GREEN),
        (EventKind::Voided, "aborted", BLACK),
        (EventKind::Handshake, "RTS/CTS", BLACK),
        (EventKind::Collision, "collision", BLACK),
        (EventKind::Contention, "idle slots", BLACK),
        (EventKind::Primary, "PU on", RED),
    ];
    let lanes = &lanes[usize::from(!is_any_late)..];
    let (unit, size) = time_unit(excerpt.last().map_or(1.0, |event| event.time.end));
    let mut figure =
        Figure::new("timing", "A few cycles", axes::time(unit), PlotAxis::rows(lanes.iter().map(|lane| lane.1)));
    let spans = |kind: EventKind, lane: f64| {
        excerpt
            .iter()
            .filter(move |event| event.kind == kind)
            .map(move |event| PlotPoint::span(event.time.start / size, event.time.end / size, lane))
    };
    figure.add("PU on", Mark::Spans, Pen::solid(RED), spans(EventKind::Primary, lanes.len() as f64 - 1.0));
    for (lane, &(kind, _, tone)) in lanes.iter().enumerate() {
        figure.add("", Mark::Bars, Pen::solid(tone), spans(kind, lane as f64));
    }
    figure.caption = "Sensing or transmitting inside the shading collides with the PU.".to_owned();
    figure
}

fn time_to_vacate(runs: &[(&str, &Simulated)], evacuation: f64) -> Figure {
    let longest = runs.iter().map(|(_, run)| run.harm.longest_leaving.0).fold(evacuation, f64::max);
    let (unit, size) = time_unit(longest);
    let mut figure = Figure::new(
        "leaving",
        "Time to vacate the channel",
        axes::in_unit("Time after the PU arrives", "time after the PU arrives", unit),
        PlotAxis::new("Cumulative share of arrivals", "share of arrivals left alone"),
    );
    for (order, (name, run)) in runs.iter().enumerate() {
        let steps = &run.harm.leaving;
        let shown = steps
            .iter()
            .step_by(steps.len().div_ceil(MOST_STEPS).max(1))
            .chain(steps.last())
            .map(|step| (step.time.0 / size, step.share));
        figure.add(name, Mark::Steps, Pen::numbered(order), shown.chain([(longest / size, 1.0)]));
    }
    figure.add("evacuation time", Mark::Upright, Pen::dotted(BLACK), [(evacuation / size, 0.0)]);
    figure.y.range = WHOLE_RANGE;
    figure.caption = "The share of PU arrivals for which the SUs have vacated the channel by that time.".to_owned();
    figure
}

fn comparison(runs: &[(&str, &Simulated)]) -> Figure {
    let mut figure = Figure::new(
        "comparison",
        "Throughput against the PU collision ratio",
        axes::collision_ratio(),
        axes::throughput(),
    );
    for (order, (name, Simulated { measured, harm, .. })) in runs.iter().enumerate() {
        figure.add(name, Mark::Markers, Pen::solid(order), [(100.0 * harm.overlap.value, measured.throughput)]);
        figure.add(
            "",
            Mark::Line,
            Pen::solid(order),
            [harm.overlap.low, harm.overlap.high].map(|end| (100.0 * end, measured.throughput.value)),
        );
    }
    let most = |of: fn(&Simulated) -> f64| Some([0.0, 1.1 * runs.iter().map(|(_, run)| of(run)).fold(0.0, f64::max)]);
    figure.x.range = most(|run| 100.0 * run.harm.overlap.high);
    figure.y.range = most(|run| run.measured.throughput.high);
    figure.caption = "Higher is better for the SUs, and further left for the PU.".to_owned();
    figure
}
