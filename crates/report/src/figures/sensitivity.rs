//! The figures of `sensitivity`.

use super::axes::in_unit;
use crate::bounds::Bounds;
use crate::plot::tone::{BLACK, BLUE, GREY, RED};
use crate::plot::{Figure, Mark, Pen, PlotAxis, evenly};
use fdsense_engine::study::{Sensed, Sought, Stability};
use fdsense_engine::{Finding, Seconds};
use fdsense_model::sensitivity::{weakest_primary, with_sensing_time};

pub const SENSITIVITY_NAMES: [&str; 2] = ["sensitivity", "stability"];

pub fn sensitivity(result: &Sensed) -> Vec<Figure> {
    let finding = if result.was_measured { Finding::Rates } else { Finding::Prediction };
    std::iter::once(weakest_against_time(result).resting_on(finding, &result.warnings))
        .chain(result.stability.as_ref().map(stability))
        .collect()
}

fn weakest_against_time(
    Sensed { other_detector, asked, snr_wall, arrival_wall, scenario, limit, curve, warnings, .. }: &Sensed,
) -> Figure {
    let mut figure = Figure::new(
        "sensitivity",
        "Weakest PU against sensing time",
        in_unit("Sensing time T_s", "sensing time", "ms"),
        PlotAxis::new("Minimum PU SNR (dB)", "weakest PU, dB over the noise"),
    );
    figure.x.log = true;
    let curve = Vec::from_iter(curve.iter().map(|point| (point.sensing_time, point.limit)));
    let own = (asked.sought == Sought::WeakestPrimary).then_some((scenario.sensing_time, *limit));
    let centre = own.map_or(limit.predicted.unwrap_or(scenario.sensing_time.0), |own| own.0.0);
    let around_centre = Bounds { low: centre / 30.0, high: centre * 10.0 };
    let Bounds { low, high } = around_centre.widened_to(curve.iter().map(|(time, _)| time.0));
    let times = evenly(low.max(1.0 / scenario.sample_rate.0).ln(), high.min(1e9 / scenario.sample_rate.0).ln(), 40)
        .map(f64::exp);
    // A window is a whole number of samples.
    let mut times = Vec::from_iter(times.map(|time| (time * scenario.sample_rate.0).round() / scenario.sample_rate.0));
    times.dedup();
    let in_theory = |time: f64| {
        Some((time * 1e3, weakest_primary(&with_sensing_time(scenario, Seconds(time)), asked.max_false_alarm)?.0))
    };
    let theory = match other_detector {
        Some(_) => "energy detector, theory",
        None if warnings.iter().any(|warning| warning.doubt.voids(Finding::Prediction)) => "ideal model",
        None => "theory",
    };
    figure.add(theory, Mark::Line, Pen::dashed(RED), times.into_iter().filter_map(in_theory));
    figure.add(
        "measured",
        Mark::Markers,
        Pen::solid(BLUE),
        curve.iter().chain(&own).filter_map(|(time, limit)| Some((time.0 * 1e3, limit.measured?))),
    );
    figure.add("SNR wall", Mark::Level, Pen::dotted(BLACK), arrival_wall.or(*snr_wall).map(|wall| (0.0, wall.0)));
    figure.caption = "At a constant noise power, ten times the sensing time gains about 5 dB.".to_owned();
    figure
}

fn stability(stability: &Stability) -> Figure {
    let mut figure = Figure::new(
        "stability",
        "Stability of the noise power",
        in_unit("Averaging time", "averaging time", "ms"),
        PlotAxis::new("Allan deviation / noise power", "Allan deviation, relative to the floor"),
    );
    figure.x.log = true;
    figure.y.log = true;
    figure.add(
        "measured",
        Mark::Markers,
        Pen::solid(BLUE),
        stability.points.iter().map(|point| (point.time_s.0 * 1e3, point.deviation)),
    );
    figure.add(
        "white noise",
        Mark::Line,
        Pen::dashed(GREY),
        stability.points.iter().map(|point| (point.time_s.0 * 1e3, point.white)),
    );
    figure.add(
        "longest useful time",
        Mark::Upright,
        Pen::dotted(BLACK),
        stability.longest_useful_time_s.map(|time| (time.0 * 1e3, 1.0)),
    );
    figure.caption = "To be detected, a PU must raise the power by several times this deviation.".to_owned();
    figure
}
