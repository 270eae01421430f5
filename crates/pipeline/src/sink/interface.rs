//! The trait of a sink, and what it is given. Each method has a default, so a sink names only what it wants.

use crate::frame::{Observation, Window};
use crate::source::Position;
use fdsense_dsp::Complex32;
use fdsense_support::Result;

/// Where a chain's samples and windows go.
pub trait Sink {
    /// Takes a finished window.
    fn window(&mut self, _window: &DetectedWindow<'_>) -> Result<()> {
        Ok(())
    }

    /// It needs at least so many more windows. The chain stops at 0.
    #[inline]
    fn windows_wanted(&self) -> u64 {
        u64::MAX
    }

    /// Is shown every sample as it came from the source, whether or not a window takes it.
    #[inline]
    fn input(&mut self, _position: &Position, _samples: &[Complex32]) -> Result<()> {
        Ok(())
    }

    /// Whether it must have every finished window before the input at `position`. They may otherwise wait for their batch.
    #[inline]
    fn needs_windows_before(&self, _position: &Position) -> bool {
        false
    }

    /// Is shown each block of a window after injection and SIC. Spliced tails are left out.
    #[inline]
    fn block(&mut self, _block: ProcessedBlock<'_>) -> Result<()> {
        Ok(())
    }

    /// Whether it wants [`DetectedWindow::input_power`], which costs a pass over the samples.
    #[inline]
    fn wants_input_power(&self) -> bool {
        false
    }

    /// Is told now and then which share of the stream has been read.
    fn show_progress(&self, _share_read: f64) {}
}

/// A window that has been through the whole chain.
pub struct DetectedWindow<'a> {
    /// Of a spliced window, its tail.
    pub window: &'a Window,
    /// One for each detector of the bank.
    pub statistics: &'a [f64],
    /// For a bank with no detector: the conditioned samples that [`Sink::block`] has not taken.
    pub samples: &'a [Complex32],
    /// For an H0 window: its mean power before injection, if the sink wants that.
    pub input_power: Option<f64>,
}

impl DetectedWindow<'_> {
    /// With the statistic of the bank's first detector.
    #[inline]
    pub fn observation(&self) -> Observation {
        self.window.observed(self.statistics[0])
    }
}

pub struct ProcessedBlock<'a> {
    /// Whether it starts a window. The window before may have been cut short.
    pub is_first: bool,
    pub samples: &'a mut [Complex32],
    /// What the SU sent meanwhile, if its SI is injected.
    pub sent: Option<&'a [Complex32]>,
    /// For a bank with no detector: the window's conditioned samples so far. A sequential detector drains them.
    pub conditioned: &'a mut Vec<Complex32>,
}
