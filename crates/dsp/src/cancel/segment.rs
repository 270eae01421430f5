//! The samples behind one sighting of the gain.

use super::gain::SEGMENT;
use crate::{Complex32, Complex64, dot, energy};

/// Samples are kept and summed at the end, so that no result depends on the pieces that they came in.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub filled: usize,
    estimate: [Complex32; SEGMENT],
    error: [Complex32; SEGMENT],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub estimate_energy: f64,
    pub error_energy: f64,
    pub correlation: Complex64,
}

impl Segment {
    pub fn new() -> Self {
        Self { filled: 0, estimate: [Complex32::ZERO; SEGMENT], error: [Complex32::ZERO; SEGMENT] }
    }

    /// Returns its sums when that completes it, and then starts the next.
    pub fn add(&mut self, estimate: &[Complex32], error: &[Complex32]) -> Option<Sums> {
        let part = self.filled..self.filled + estimate.len();
        self.estimate[part.clone()].copy_from_slice(estimate);
        self.error[part.clone()].copy_from_slice(error);
        self.filled = part.end % SEGMENT;
        (self.filled == 0).then(|| Sums::of(&self.estimate, &self.error))
    }
}

impl Sums {
    pub fn of(estimate: &[Complex32], error: &[Complex32]) -> Self {
        Self { estimate_energy: energy(estimate), error_energy: energy(error), correlation: dot(error, estimate) }
    }
}
