//! The energy detector, which is the one that the model describes.

use super::detector::Detector;
use fdsense_dsp::{Complex32, energy_about};

/// The mean of |y|² over the window.
#[derive(Clone, Default)]
pub struct Energy {
    dc: Complex32,
    length: u64,
    sum: f64,
}

impl Energy {
    /// For samples that still hold `dc`. That saves a pass over them.
    pub fn about(dc: Complex32) -> Self {
        Self { dc, ..Self::default() }
    }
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
        self.sum += energy_about(block, self.dc);
    }

    fn statistic(&mut self) -> f64 {
        self.sum / self.length.max(1) as f64
    }
}
