//! The estimate behind an adaptive (CFAR) threshold: the noise plus SI, followed as it drifts.

use std::fmt::Debug;

/// The power is averaged over about this many H0 windows.
const MEMORY: f64 = 32.0;

/// It has forgotten its start after this many.
pub(crate) const WINDOWS_TO_SETTLE: u64 = 4 * MEMORY as u64;

/// Holt's smoothing of a level and its slope, so that a steady drift leaves no lag.
#[derive(Clone, Copy, Debug)]
pub struct Tracker {
    level: f64,
    slope: f64,
    seen: f64,
}

impl Tracker {
    /// `seen` says how many windows `level` is worth.
    pub fn new(level: f64, seen: f64) -> Self {
        Self { level, slope: 0.0, seen }
    }

    /// The variance of its estimate on steady noise, over that of one window's energy.
    pub fn error_variance() -> f64 {
        let level = 2.0 / MEMORY;
        let slope = level * level / 2.0;
        (2.0 * level * level + level * slope + 2.0 * slope) / (level * (4.0 - 2.0 * level - slope))
    }

    /// The H0 power to expect in the next window.
    pub fn power(&self) -> f64 {
        (self.level + self.slope).max(self.level / 2.0)
    }

    /// Takes the energy of a window that held no PU.
    pub fn learn(&mut self, energy: f64) {
        self.seen += 1.0;
        let expected = self.power();
        let weight = (1.0 / self.seen).max(2.0 / MEMORY);
        self.level = expected + weight * (energy - expected);
        self.slope += if self.seen > MEMORY / 2.0 { weight * weight / 2.0 * (energy - expected) } else { 0.0 };
    }
}
