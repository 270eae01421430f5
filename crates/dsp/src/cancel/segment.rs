//! The samples for one measurement of the gain.

use super::gain_tracker::SEGMENT;
use crate::{Complex32, Complex64, dot, energy};

/// Samples are buffered and summed at the end, so that the result does not depend on how the input was split.
#[derive(Clone, Debug)]
pub(super) struct GainSegment {
    pub filled: usize,
    estimate: [Complex32; SEGMENT],
    error: [Complex32; SEGMENT],
}

#[derive(Clone, Copy, Default)]
pub(super) struct SegmentSums {
    pub estimate_energy: f64,
    pub error_energy: f64,
    pub correlation: Complex64,
}

impl GainSegment {
    pub fn new() -> Self {
        Self { filled: 0, estimate: [Complex32::ZERO; SEGMENT], error: [Complex32::ZERO; SEGMENT] }
    }

    /// Returns its sums when that completes it, and then starts the next.
    pub fn add(&mut self, estimate: &[Complex32], error: &[Complex32]) -> Option<SegmentSums> {
        let part = self.filled..self.filled + estimate.len();
        self.estimate[part.clone()].copy_from_slice(estimate);
        self.error[part.clone()].copy_from_slice(error);
        self.filled = part.end % SEGMENT;
        (self.filled == 0).then(|| SegmentSums::of(&self.estimate, &self.error))
    }
}

impl SegmentSums {
    pub fn of(estimate: &[Complex32], error: &[Complex32]) -> Self {
        Self { estimate_energy: energy(estimate), error_energy: energy(error), correlation: dot(error, estimate) }
    }
}
