//! The samples themselves: spectra, and what happened when.

use super::axes::{self, in_unit};
use crate::bounds::Bounds;
use crate::plot::tone::{BLACK, BLUE, GREEN, GREY, RED};
use crate::plot::{Figure, Heat, Mark, Panel, Pen, PlotAxis, PlotPoint, evenly};
use crate::units::{frequency_unit, time_unit};
use fdsense_engine::captures::ChannelOccupancy;
use fdsense_engine::pictures::{Column, Observation, Overview, Role, Spectra};
use fdsense_engine::radio::Calibration;
use fdsense_engine::{Decibels, Hertz, Power};

const MOST_DOTS: usize = 1200;
/// Neighbouring bins are joined in the spectrogram, to keep the page small.
const BINS_IN_ROW: usize = 2;

pub(super) fn decibels(power: f64) -> f64 {
    Power(power.max(1e-30)).to_decibels().0
}

pub(super) fn in_dbfs() -> PlotAxis {
    in_unit("Power", "power", "dBFS")
}

/// The frequency axis, and the centres of `bins` bins on it.
fn frequencies(bandwidth: Option<Hertz>, bins: usize) -> (PlotAxis, Vec<f64>) {
    let (axis, half) = match bandwidth {
        Some(Hertz(width)) => {
            let (unit, size) = frequency_unit(width / 2.0);
            (in_unit("Frequency offset", "offset from the centre", unit), width / 2.0 / size)
        }
        None => (PlotAxis::new("Frequency offset / f_s", "offset from the centre, as a share of the sample rate"), 0.5),
    };
    (axis, evenly(-half, half, bins + 1).take(bins).collect())
}

pub(super) fn spectrum(bandwidth: Option<Hertz>, power: PlotAxis, curves: &[(&str, Vec<f64>)]) -> Figure {
    let (axis, centres) = frequencies(bandwidth, curves.first().map_or(1, |curve| curve.1.len()));
    let mut figure = Figure::new("spectrum", "Spectrum", axis, power);
    for (index, (name, levels)) in curves.iter().enumerate() {
        figure.add(
            name,
            Mark::Line,
            Pen { tone: index, dash: index },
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
    let power = PlotAxis::new("Power / N₀ (dB)", "power, dB over the noise");
    spectrum(Some(rate), power, &[("PU idle", levels(&spectra.idle)), ("PU on", levels(&spectra.busy))])
}

pub(super) fn calibrated_noise_floor(calibration: &Calibration) -> Figure {
    spectrum(Some(calibration.radio.sample_rate_hz), in_dbfs(), &[("noise floor", calibration.spectrum_dbfs.clone())])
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
    let mut figures =
        Vec::from_iter((!curves.is_empty()).then(|| spectrum(Some(overview.bandwidth), in_dbfs(), &curves)));
    let (time, width) = times(overview);
    figures.extend(spectrogram(overview, Some(overview.bandwidth), time.clone(), width));
    figures.push(timeline(overview, windows, threshold, other_detector, time, width));
    figures
}

/// The spectrum and the spectrogram of samples that no detector has seen. With no rate, time is counted in samples.
pub(super) fn of_capture(overview: &Overview, has_rate: bool, floor: Option<Decibels>) -> Vec<Figure> {
    let Some(powers) = overview.whole().spectrum() else { return Vec::new() };
    let bandwidth = has_rate.then_some(overview.bandwidth);
    let mut curves = vec![("all samples", levels(&powers))];
    curves.extend(floor.map(|floor| ("noise floor N₀", vec![floor.0; powers.len()])));
    let mut mean = spectrum(bandwidth, in_dbfs(), &curves);
    mean.caption = "Scaled so that white noise lies at its own power. The DC offset is left in.".to_owned();
    let in_samples = || (in_unit("Time", "time", "samples"), overview.column_length as f64);
    let (time, width) = if has_rate { times(overview) } else { in_samples() };
    std::iter::once(mean).chain(spectrogram(overview, bandwidth, time, width)).collect()
}

/// The spectrum with each channel's noise floor, and the spectrogram with its detections.
pub(super) fn of_channels(overview: &Overview, channels: &[ChannelOccupancy]) -> Vec<Figure> {
    let Some(powers) = overview.whole().spectrum() else { return Vec::new() };
    let (bandwidth, (_, unit)) = (overview.bandwidth, frequency_unit(overview.bandwidth.0 / 2.0));
    let mut mean = spectrum(Some(bandwidth), in_dbfs(), &[("all samples", levels(&powers))]);
    let floor = |each: &ChannelOccupancy| {
        (each.channel.offset.0 / unit, each.floor_dbfs.0 + decibels(bandwidth.0 / each.channel.bandwidth.0))
    };
    mean.add("noise floors", Mark::Dashes, Pen::solid(RED), channels.iter().map(floor));
    let lowest = Bounds::of(channels.iter().map(|each| floor(each).1)).low;
    mean.y.range = mean.y.range.map(|[low, high]| [low.min(lowest - 1.5), high]);

    let (time, width) = times(overview);
    let mut over_time = spectrogram(overview, Some(bandwidth), time, width);
    let corners = channels.iter().flat_map(|each| {
        let [low, high] = each.channel.edges().map(|edge| edge.0 / unit);
        let at = |clock: u64| clock as f64 / overview.column_length as f64 * width;
        each.pictured.iter().flat_map(move |span| [(at(span.start), low), (at(span.end), high)]).collect::<Vec<_>>()
    });
    if let Some(figure) = &mut over_time {
        figure.add("detections", Mark::Boxes, Pen::solid(RED), corners);
        figure.caption += " Where a channel has over 200 detections, near ones are drawn as one.";
    }
    std::iter::once(mean).chain(over_time).collect()
}

/// The time axis, and the width of a column on it.
fn times(overview: &Overview) -> (PlotAxis, f64) {
    let column_seconds = overview.column_length as f64 / overview.clock_rate.0;
    let (unit, size) = time_unit(column_seconds * overview.columns.len() as f64);
    (axes::time(unit), column_seconds / size)
}

/// `width` is that of a column.
fn spectrogram(overview: &Overview, bandwidth: Option<Hertz>, time: PlotAxis, width: f64) -> Option<Figure> {
    let joined =
        |bins: &[f64]| Vec::from_iter(bins.chunks(BINS_IN_ROW).map(|row| row.iter().sum::<f64>() / row.len() as f64));
    let rows = |powers: Vec<f64>| levels(&joined(&powers));
    let values: Vec<Vec<f64>> =
        overview.columns.iter().map(|column| column.spectrum().map(rows).unwrap_or_default()).collect();
    let mut sorted = values.concat();
    sorted.sort_unstable_by(f64::total_cmp);
    let high = *sorted.last()?;
    let low = sorted[sorted.len() / 50];
    let (frequency, centres) = frequencies(bandwidth, BINS_IN_ROW * values.iter().map(Vec::len).max()?);
    let xs = (0..values.len()).map(|column| (column as f64 + 0.5) * width).collect();
    let heat = Heat::new((&time, xs), (&frequency, joined(&centres)), &values);
    let mut figure = Figure::new("spectrogram", "Spectrogram", time, frequency);
    figure.panels = vec![Panel { heat: Some(heat), ..Panel::default() }];
    let low = low.max(high - 80.0);
    figure.colour = Some(PlotAxis { range: Some([low, high.max(low + 10.0)]), ..in_dbfs() });
    figure.caption = "The samples as they came, with nothing injected. Lost samples are blank. In a long capture, a \
                      column is the mean of spectra that are spaced apart, so a very short burst may not show."
        .to_owned();
    Some(figure)
}

fn timeline(
    overview: &Overview,
    windows: &[Observation],
    threshold: Power,
    other_detector: Option<&str>,
    time: PlotAxis,
    width: f64,
) -> Figure {
    let (title, axis) = match other_detector {
        Some(detector) => ("Statistic over time", axes::statistic(detector)),
        None => ("Energy over time", PlotAxis::new("Energy / N₀ (dB)", "energy, dB over the noise")),
    };
    let shown_as = if other_detector.is_some() { std::convert::identity } else { decibels };
    let mut figure = Figure::new("timeline", title, time, axis);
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
