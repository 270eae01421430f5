//! The traits of a detector, which turns a window into a test statistic.

use fdsense_dsp::Complex32;
use fdsense_support::{Error, Result};

/// Turns each window of samples into a statistic, which is higher when the PU is on.
///
/// The samples come with DC removed and the noise at a power of 1. fdsense clones the detector for each thread, and
/// sets the threshold on windows that it does not score.
pub trait Detector: Send + Sync {
    /// What results call it. A sweep resumes under the same name, so change it when the statistic changes.
    fn name(&self) -> &str;

    /// A window of `length` samples starts. Forget the last one, which may not have been finished.
    fn begin(&mut self, length: u64);

    /// The window's next samples. Blocks are of any length, and no sample comes twice.
    fn take(&mut self, block: &[Complex32]);

    /// The statistic of the window, once all of it has been taken. It must be finite, and should seldom be the same twice.
    fn statistic(&mut self) -> f64;

    /// How many H0 windows, which hold no PU, it wants to learn from, before any is scored.
    fn windows_to_learn_from(&self) -> u64 {
        0
    }

    /// Called in place of [`Detector::statistic`] at the end of each of those.
    fn learn(&mut self) {}
}

/// A detector that takes many whole windows at a time, as a learned one does.
///
/// The samples are those that a [`Detector`] gets. All threads share it. The protocol decides each window from the last,
/// so its batches have one window.
pub trait BatchDetector: Send + Sync {
    /// As [`Detector::name`].
    fn name(&self) -> &str;

    /// One finite statistic for each window of `length` samples, which lie one after another.
    fn statistics(&self, windows: Vec<Complex32>, length: usize) -> Result<Vec<f64>>;

    /// How many H0 windows, which hold no PU, it wants to learn from, before any is scored.
    fn windows_to_learn_from(&self) -> u64 {
        0
    }

    /// Gets all of those, once for each measurement.
    fn learn(&self, _windows: Vec<Complex32>, _length: usize) -> Result<()> {
        Ok(())
    }
}

#[cold]
pub(crate) fn not_a_number(detector: &str) -> Error {
    Error::failed(
        format!("the detector `{detector}` gave NaN or infinity for a window of finite samples"),
        "make its statistic finite for every window",
    )
}

/// A detector that can be cloned through a `Box`.
pub trait CloneDetector: Detector {
    fn boxed(&self) -> Box<dyn CloneDetector>;
}

impl<D: Detector + Clone + 'static> CloneDetector for D {
    fn boxed(&self) -> Box<dyn CloneDetector> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn CloneDetector> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}
