//! What a canceller made of a capture.

use super::axes::in_unit;
use super::stream::{decibels, in_dbfs, levels, spectrum};
use crate::plot::tone::{BLACK, BLUE};
use crate::plot::{Figure, Mark, Pen, PlotAxis};
use fdsense_engine::captures::{Cancellation, Curves};

pub const CANCEL_NAMES: [&str; 3] = ["spectrum", "response", "depth"];
/// Taps further than this below the strongest are noise, or 0.
const SHOWN_RANGE_DB: f64 = 90.0;

pub fn cancellation(cancellation: &Cancellation) -> Vec<Figure> {
    let Some(curves) = &cancellation.curves else { return Vec::new() };
    [spectra(cancellation, curves), response(cancellation), Some(depth(cancellation, curves))]
        .into_iter()
        .flatten()
        .collect()
}

fn spectra(cancellation: &Cancellation, curves: &Curves) -> Option<Figure> {
    let floor = match cancellation.noise {
        Some(noise) if curves.floor.is_empty() => vec![noise.value.0; curves.before.len()],
        _ => levels(&curves.floor),
    };
    let mut shown = vec![
        ("received", levels(&curves.before)),
        ("after linear", levels(&curves.linear)),
        ("after nonlinear", levels(&curves.nonlinear)),
        ("noise floor N₀", floor),
    ];
    shown.retain(|(_, levels)| !levels.is_empty());
    let rate = cancellation.capture.sample_rate.map(|known| known.value);
    (!shown.is_empty()).then(|| spectrum(rate, in_dbfs(), &shown))
}

fn response(cancellation: &Cancellation) -> Option<Figure> {
    let taps = cancellation.response.iter().map(|tap| (tap.delay as f64, decibels(tap.gain.norm_sqr())));
    let strongest = taps.clone().map(|(_, gain)| gain).max_by(f64::total_cmp)?;
    let mut figure = Figure::new(
        "response",
        "Impulse response of the SI channel",
        in_unit("Delay", "delay", "samples"),
        in_unit("Tap gain", "gain from the reference", "dB"),
    );
    figure.add(
        "",
        Mark::Markers,
        Pen::solid(BLUE),
        taps.clone().filter(|(_, gain)| *gain > strongest - SHOWN_RANGE_DB),
    );
    let delays = taps.map(|(delay, _)| delay);
    figure.x.range = Some([delays.clone().fold(f64::MAX, f64::min) - 1.0, delays.fold(f64::MIN, f64::max) + 1.0]);
    figure.caption =
        "The weight of each linear tap by its delay, as fitted at the end of the capture. Strong taps at either \
         end mean that more taps are needed. An oversampled signal determines the response only within its own band."
            .to_owned();
    Some(figure)
}

fn depth(cancellation: &Cancellation, curves: &Curves) -> Figure {
    let mut figure = Figure::new(
        "depth",
        "Cancellation depth over time",
        PlotAxis::new("Time (samples)", "sample"),
        in_unit("SIC depth", "depth", "dB"),
    );
    let mut start = 0.0;
    let mut points = Vec::new();
    for slice in &curves.slices {
        points.push((start + slice.samples as f64 / 2.0, decibels(slice.before / slice.after)));
        start += slice.samples as f64;
    }
    figure.add("depth", Mark::Line, Pen::solid(BLUE), points);
    figure.add("first scored sample", Mark::Upright, Pen::dotted(BLACK), [(cancellation.first_scored as f64, 0.0)]);
    figure.caption = "Each sample is cancelled with the fit from earlier ones, so the depth starts at 0.".to_owned();
    figure
}
