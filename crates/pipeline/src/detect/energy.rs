//! The energy detector, which is the one that the model describes.

use super::detector::Detector;
use fdsense_dsp::{Complex32, energy};

/// The mean of |y|² over the window.
#[derive(Clone, Default)]
pub struct Energy {
    length: u64,
    sum: f64,
}

impl Detector for Energy {
    fn name(&self) -> &str {
        "energy"
    }

    fn begin(&mut self, length: u64) {
        self.length = length;
        self.sum = 0.0;
    }

    fn take(&mut self, block: &[Complex32]) {
        self.sum += energy(block);
    }

    fn statistic(&mut self) -> f64 {
        // The square of one absurdly large sample can overflow the kernel's f32.
        self.sum.min(f64::from(f32::MAX)) / self.length.max(1) as f64
    }
}
