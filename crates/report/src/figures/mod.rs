//! The figures of each kind of result.

mod detector;
mod leakage;
mod mac;
mod stream;
mod study;
mod throughput;

pub use mac::{MAC_NAMES, mac};
pub use study::{SWEEP_NAMES, paper, sweep};

use crate::plot::Figure;
use fdsense_engine::Outcome;
use fdsense_engine::internal::{Calibration, Detections};

/// Every name that the functions here give, so that a clash can be found before a long run.
pub const NAMES: [&str; 8] =
    ["energy", "roc", "arrival", "spectrum", "spectrogram", "timeline", "leakage", "throughput"];

pub fn measurement(outcome: &Outcome) -> Vec<Figure> {
    let details = &outcome.details;
    let mut figures = vec![detector::histograms(outcome), detector::roc(outcome)];
    figures.extend(detector::by_arrival(outcome));
    match &details.overview {
        Some(overview) => figures.extend(stream::all(overview, &details.kept, outcome.threshold)),
        None => figures.push(stream::emulated_spectrum(&outcome.scenario, details.seed)),
    }
    figures.extend(details.calibration.as_ref().and_then(leakage::law));
    figures.push(throughput::losses(outcome));
    figures
}

pub fn detections(found: &Detections) -> Vec<Figure> {
    found.overview.iter().flat_map(|overview| stream::all(overview, &found.kept, found.threshold)).collect()
}

pub fn calibration(calibration: &Calibration) -> Vec<Figure> {
    leakage::law(calibration).into_iter().chain([stream::calibrated_floor(calibration)]).collect()
}

/// A unit for quantities of about `size`, and what divides them into it. `units` run upwards by thousands from `least`.
pub(crate) fn unit_for(size: f64, least: f64, units: [&'static str; 4]) -> (&'static str, f64) {
    let step = ((size / least).log10() / 3.0).floor().clamp(0.0, 3.0);
    (units[step as usize], least * 1000f64.powf(step))
}

pub(crate) fn time_unit(seconds: f64) -> (&'static str, f64) {
    unit_for(seconds, 1e-9, ["ns", "µs", "ms", "s"])
}

pub(crate) fn frequency_unit(hertz: f64) -> (&'static str, f64) {
    unit_for(hertz, 1.0, ["Hz", "kHz", "MHz", "GHz"])
}
