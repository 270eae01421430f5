//! What a program gets from a command beside its JSON.

use fdsense_engine::pictures::Observation;
use fdsense_engine::study::Labelled;
use fdsense_engine::{Complex32, Outcome, Roc};

#[derive(Default)]
pub struct Arrays {
    /// Those of the measurement itself, and then those of each detector in a comparison.
    pub detectors: Vec<DetectorArrays>,
    /// The detections, or a sweep's points, as CSV.
    pub rows: Option<String>,
    /// What a canceller left.
    pub residual: Option<Vec<Complex32>>,
}

pub struct DetectorArrays {
    pub windows: Vec<Observation>,
    pub roc: Roc,
}

impl DetectorArrays {
    /// Takes the windows that no figure needs out of `outcome`.
    pub(crate) fn taken_from(outcome: &mut Outcome) -> Self {
        let mut windows = std::mem::take(&mut outcome.pictures.later_windows);
        windows.splice(..0, outcome.pictures.windows.iter().copied());
        Self { windows, roc: outcome.roc.clone() }
    }
}

/// What `read` and `windows` hand over while they run.
pub enum Delivery {
    Samples(Vec<Complex32>),
    Windows(Labelled),
}
