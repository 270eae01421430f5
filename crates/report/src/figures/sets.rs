//! Which figures a measurement, a detection, an inspection and a calibration get.

use super::{detector, roc, self_interference, stream, throughput};
use crate::plot::Figure;
use fdsense_engine::captures::{Detections, Inspection};
use fdsense_engine::radio::Calibration;
use fdsense_engine::{Finding, Outcome};

/// Every name of a measurement, a detection or a calibration, so that a clash can be found before a long run.
pub const NAMES: [&str; 10] = [
    "energy",
    "roc",
    "roc-log",
    "roc-complementary",
    "arrival",
    "spectrum",
    "spectrogram",
    "timeline",
    "leakage",
    "throughput",
];
pub const INSPECTION_NAMES: [&str; 2] = ["spectrum", "spectrogram"];

pub fn measurement(outcome: &Outcome, calibration: Option<&Calibration>) -> Vec<Figure> {
    let warnings = || outcome.caveats.iter().chain(&outcome.warnings);
    let of_rates = [detector::histograms(outcome)]
        .into_iter()
        .chain(roc::of_outcome(outcome))
        .chain(detector::by_arrival(outcome));
    let mut figures = Vec::from_iter(of_rates.map(|figure| figure.resting_on(Finding::Rates, warnings())));
    if let Some(overview) = &outcome.pictures.overview {
        figures.extend(stream::all(
            overview,
            &outcome.pictures.windows,
            outcome.threshold,
            outcome.other_detector.as_deref(),
        ));
    }
    if let Some(spectra) = &outcome.pictures.spectra {
        figures.push(stream::emulated_spectrum(spectra, outcome.scenario.sample_rate));
    }
    figures.extend(calibration.and_then(self_interference::power_sweep));
    figures.push(throughput::losses(outcome).resting_on(Finding::Throughput, warnings()));
    figures
}

pub fn detections(found: &Detections) -> Vec<Figure> {
    let Some(overview) = &found.pictures.overview else { return Vec::new() };
    if !found.channels.is_empty() {
        return stream::of_channels(overview, &found.channels);
    }
    stream::all(overview, &found.pictures.windows, found.threshold, found.other_detector.as_deref())
}

pub fn inspection(inspection: &Inspection) -> Vec<Figure> {
    let Some(overview) = &inspection.pictures.overview else { return Vec::new() };
    let floor = inspection.noise.map(|noise| noise.floor_dbfs);
    let figures = stream::of_capture(overview, inspection.capture.sample_rate.is_some(), floor);
    figures.into_iter().map(|figure| figure.resting_on(Finding::Rates, &inspection.warnings)).collect()
}

pub fn calibration(calibration: &Calibration) -> Vec<Figure> {
    self_interference::power_sweep(calibration)
        .into_iter()
        .chain([stream::calibrated_noise_floor(calibration)])
        .collect()
}
