//! Which figures a measurement, a detection and a calibration get.

use super::{detector, self_interference, stream, throughput};
use crate::plot::Figure;
use fdsense_engine::Outcome;
use fdsense_engine::captures::Detections;
use fdsense_engine::radio::Calibration;

/// Every name that the functions here give, so that a clash can be found before a long run.
pub const NAMES: [&str; 8] =
    ["energy", "roc", "arrival", "spectrum", "spectrogram", "timeline", "leakage", "throughput"];

pub fn measurement(outcome: &Outcome, calibration: Option<&Calibration>) -> Vec<Figure> {
    let mut figures = vec![detector::histograms(outcome), detector::roc(outcome)];
    figures.extend(detector::by_arrival(outcome));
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
    figures.push(throughput::losses(outcome));
    figures
}

pub fn detections(found: &Detections) -> Vec<Figure> {
    let Some(overview) = &found.pictures.overview else { return Vec::new() };
    stream::all(overview, &found.pictures.windows, found.threshold, found.other_detector.as_deref())
}

pub fn calibration(calibration: &Calibration) -> Vec<Figure> {
    self_interference::power_sweep(calibration)
        .into_iter()
        .chain([stream::calibrated_noise_floor(calibration)])
        .collect()
}
