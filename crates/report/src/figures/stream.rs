//! The samples themselves: spectra, and what happened when.

use crate::bounds::Bounds;
use crate::plot::tone::{BLACK, BLUE, GREEN, GREY, RED};
use crate::plot::{Figure, Heat, Mark, Pen, PlotPoint, evenly};
use crate::units::{frequency_unit, time_unit};
use fdsense_engine::pictures::{Column, Observation, Overview, Role, Spectra};
use fdsense_engine::radio::Calibration;
use fdsense_engine::{Hertz, Power};

const MOST_DOTS: usize = 1200;
/// Neighbouring bins are joined in the spectrogram, to keep the page small.
const BINS_IN_ROW: usize = 2;

pub(super) fn decibels(power: f64) -> f64 {
    Power(power.max(1e-30)).to_decibels().0
}

/// The label of the frequency axis, and the centres of `bins` bins on it.
fn frequencies(bandwidth: Hertz, bins: usize) -> (String, Vec<f64>) {
    let (unit, size) = frequency_unit(bandwidth.0 / 2.0);
    let half = bandwidth.0 / 2.0 / size;
    (format!("offset from the centre, {unit}"), evenly(-half, half, bins + 1).take(bins).collect())
}

pub(super) fn spectrum(bandwidth: Option<Hertz>, unit: &str, curves: &[(&str, Vec<f64>)]) -> Figure {
    let (mut label, centres) =
        frequencies(bandwidth.unwrap_or(Hertz(1.0)), curves.first().map_or(1, |curve| curve.1.len()));
    if bandwidth.is_none() {
        label = "offset from the centre, as a share of the sample rate".to_owned();
    }
    let mut figure = Figure::new("spectrum", "Spectrum", &label, &format!("power, {unit}"));
    for (index, (name, levels)) in curves.iter().enumerate() {
        figure.add(
            name,
            Mark::Line,
            Pen { tone: index, dash: 2 * index },
            centres.iter().copied().zip(levels.iter().copied()),
        );
    }
    // A flat spectrum should look flat, not have its estimation noise magnified.
    let Bounds { low, high } = Bounds::of(curves.iter().flat_map(|(_, levels)| levels).copied());
    figure.y.range = Some([low.max(high - 100.0) - 1.5, high + 1.5]);
    figure.caption = "Scaled so that white noise lies at its own power. DC is removed.".to_owned();
    figure
}

pub(super) fn levels(powers: &[f64]) -> Vec<f64> {
    powers.iter().copied().map(decibels).collect()
}

pub(super) fn emulated_spectrum(spectra: &Spectra, rate: Hertz) -> Figure {
    spectrum(Some(rate), "dB over the noise", &[("PU idle", levels(&spectra.idle)), ("PU on", levels(&spectra.busy))])
}

pub(super) fn calibrated_noise_floor(calibration: &Calibration) -> Figure {
    spectrum(Some(calibration.radio.sample_rate_hz), "dBFS", &[("noise floor", calibration.spectrum_dbfs.clone())])
}

pub(super) fn all(
    overview: &Overview,
    windows: &[Observation],
    threshold: Power,
    other_detector: Option<&str>,
) -> Vec<Figure> {
    let whole = overview.whole();
    let mut curves = Vec::from_iter(whole.spectrum().map(|powers| ("all samples", levels(&powers))));
    if whole.busy + whole.unused > 0 {
        curves.extend(whole.idle_spectrum().map(|powers| ("idle stretches", levels(&powers))));
    }
    let mut figures = Vec::from_iter((!curves.is_empty()).then(|| spectrum(Some(overview.bandwidth), "dBFS", &curves)));
    let column_seconds = overview.column_length as f64 / overview.clock_rate.0;
    let (unit, size) = time_unit(column_seconds * overview.columns.len() as f64);
    figures.extend(spectrogram(overview, unit, column_seconds / size));
    figures.push(timeline(overview, windows, threshold, other_detector, unit, column_seconds / size));
    figures
}

/// `width` is that of a column, in `unit`.
fn spectrogram(overview: &Overview, unit: &str, width: f64) -> Option<Figure> {
    let rows = |powers: Vec<f64>| {
        powers.chunks(BINS_IN_ROW).map(|bins| decibels(bins.iter().sum::<f64>() / bins.len() as f64)).collect()
    };
    let values: Vec<Vec<f64>> =
        overview.columns.iter().map(|column| column.spectrum().map(rows).unwrap_or_default()).collect();
    let mut sorted = values.concat();
    sorted.sort_unstable_by(f64::total_cmp);
    let high = *sorted.last()?;
    let low = sorted[sorted.len() / 50];
    let (label, ys) = frequencies(overview.bandwidth, values.iter().map(Vec::len).max()?);
    let mut figure = Figure::new("spectrogram", "Spectrogram", &format!("time, {unit}"), &label);
    let xs = (0..values.len()).map(|column| (column as f64 + 0.5) * width).collect();
    figure.heat = Some(Heat {
        label: "power, dBFS".to_owned(),
        xs,
        ys,
        values,
        range: [low.max(high - 80.0), high.max(low + 10.0)],
    });
    figure.caption = "The samples as they came, before anything was injected. Lost samples are blank.".to_owned();
    Some(figure)
}

fn timeline(
    overview: &Overview,
    windows: &[Observation],
    threshold: Power,
    other_detector: Option<&str>,
    unit: &str,
    width: f64,
) -> Figure {
    let (title, axis) = match other_detector {
        Some(detector) => ("Statistic over time", format!("statistic of {detector}")),
        None => ("Energy over time", "energy, dB over the noise".to_owned()),
    };
    let shown_as = if other_detector.is_some() { std::convert::identity } else { decibels };
    let mut figure = Figure::new("timeline", title, &format!("time, {unit}"), &axis);
    let mut shade = |label: &str, tone: usize, holds: &dyn Fn(&Column) -> bool| {
        let mut start = 0.0;
        let runs = overview.columns.chunk_by(|a, b| holds(a) == holds(b)).filter_map(|run| {
            let from = start;
            start += run.len() as f64 * width;
            holds(&run[0]).then(|| PlotPoint::span(from, start, 0.0))
        });
        figure.add(label, Mark::Spans, Pen::solid(tone), runs);
    };
    shade("left out", GREY, &|column| 4 * column.unused > column.idle + column.busy);
    shade("PU recorded", GREEN, &|column| column.busy > column.idle + column.unused);
    shade("gap", BLACK, &|column| column.gap);

    let scored: Vec<&Observation> = windows.iter().filter(|window| window.role != Role::Reference).collect();
    let shown = scored.iter().step_by(scored.len().div_ceil(MOST_DOTS).max(1));
    for (label, tone, busy) in [("decided free", BLUE, false), ("decided busy", RED, true)] {
        let decided = shown.clone().filter(|window| (window.statistic > threshold.0) == busy);
        let time = |window: &Observation| window.position as f64 / overview.column_length as f64 * width;
        figure.add(
            label,
            Mark::Dots,
            Pen::solid(tone),
            decided.map(|window| (time(window), shown_as(window.statistic))),
        );
    }
    figure.add("threshold", Mark::Level, Pen::dashed(BLACK), [(0.0, shown_as(threshold.0))]);
    figure.x.range = Some([0.0, overview.columns.len() as f64 * width]);
    figure.caption =
        format!("{} of the windows, as the detector saw them. Unshaded stretches are idle.", shown.count());
    figure
}
