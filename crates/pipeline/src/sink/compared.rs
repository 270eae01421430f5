//! The counts of detectors that are compared with a measurement's own, on its very windows.

use super::measured::Measured;
use super::tally::Tally;
use crate::frame::Observation;
use fdsense_model::{DetectorChoice, Power};
use std::fmt::Debug;

/// What one of them gave.
#[derive(Clone, Debug)]
pub struct ComparedDetector {
    pub choice: DetectorChoice,
    pub threshold: Power,
    pub measured: Measured,
    /// The first windows, in the order of every other rival's.
    pub windows: Vec<Observation>,
}

pub(crate) struct Rivals(pub Vec<Tally>);

impl Rivals {
    /// `empty` is the measurement's own tally, before its first window.
    pub fn like(empty: &Tally, count: usize) -> Self {
        Self(vec![empty.clone(); count])
    }

    #[inline]
    pub fn push(&mut self, observation: Observation, statistics: &[f64]) {
        for (tally, &statistic) in self.0.iter_mut().zip(statistics) {
            tally.push(Observation { statistic, ..observation });
        }
    }
}
