//! The plainest sink: a list of the windows.

use super::interface::{DetectedWindow, Sink};
use crate::frame::Observation;
use crate::source::{Position, State};
use fdsense_dsp::Complex32;
use fdsense_support::Result;

pub struct WindowList {
    /// With the statistic of the bank's first detector.
    pub observations: Vec<Observation>,
    /// Those of its other detectors, window after window.
    pub other_statistics: Vec<f64>,
    most_windows: u64,
    samples_left: u64,
}

impl WindowList {
    pub fn of_all() -> Self {
        Self::of_first(u64::MAX, u64::MAX)
    }

    /// It ends after so many windows, or so many of the samples that the labels call idle.
    pub fn of_first(windows: u64, idle_samples: u64) -> Self {
        Self {
            observations: Vec::new(),
            other_statistics: Vec::new(),
            most_windows: windows,
            samples_left: idle_samples,
        }
    }

    pub fn statistics(&self) -> impl Iterator<Item = f64> {
        self.observations.iter().map(|observation| observation.statistic)
    }
}

impl Sink for WindowList {
    #[inline]
    fn window(&mut self, window: &DetectedWindow<'_>) -> Result<()> {
        self.observations.push(window.observation());
        if window.statistics.len() > 1 {
            self.other_statistics.extend_from_slice(&window.statistics[1..]);
        }
        Ok(())
    }

    #[inline]
    fn windows_wanted(&self) -> u64 {
        if self.samples_left > 0 { self.most_windows.saturating_sub(self.observations.len() as u64) } else { 0 }
    }

    #[inline]
    fn input(&mut self, position: &Position, samples: &[Complex32]) -> Result<()> {
        if matches!(position.state, State::Idle | State::Burst) {
            self.samples_left = self.samples_left.saturating_sub(samples.len() as u64);
        }
        Ok(())
    }
}
