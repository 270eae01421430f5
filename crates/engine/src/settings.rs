//! How to measure, as opposed to what.

use fdsense_support::{Result, bad_input};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) const MAX_TRIALS: u64 = 1_000_000_000_000;
const MAX_THREADS: usize = 1024;

/// How the detector's threshold is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Threshold {
    /// From the model's law. On real samples it is scaled to the floor of idle windows that are not scored.
    Theory,
    /// From the energies of arrival windows that are not scored.
    Calibrated,
    /// The same, over a floor that follows recent idle windows.
    Tracking,
}

/// Where a signal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It is in the samples already.
    Real,
    /// fdsense generates it and adds it.
    Injected,
}

/// How to measure. Start from [`Settings::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Trials for each hypothesis. Real samples may run out sooner.
    pub trials: u64,
    /// Decides every random stream.
    pub seed: u64,
    /// `None` uses every core. The result does not depend on it.
    pub threads: Option<usize>,
    /// The level of the intervals.
    pub confidence: f64,
    /// `None` takes theory where its laws hold, and calibrates on real samples.
    pub threshold: Option<Threshold>,
    /// For real samples: whether they hold the SU's leakage. `None` injects it, unless the source is known to have it.
    pub leakage: Option<Origin>,
    #[doc(hidden)]
    pub progress: Progress,
    /// Whether to keep what pictures of the samples need.
    #[doc(hidden)]
    pub pictures: bool,
    pub(crate) watch: Option<Arc<crate::watch::Watch>>,
}

impl Default for Settings {
    fn default() -> Self {
        let progress = Progress::default();
        Self {
            trials: 20_000,
            seed: 1,
            threads: None,
            confidence: 0.95,
            threshold: None,
            leakage: None,
            progress,
            pictures: false,
            watch: None,
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<()> {
        let Self { trials, confidence, .. } = *self;
        if !(1..=MAX_TRIALS).contains(&trials) {
            return Err(bad_input!("{trials} trials is out of range", "pass --trials from 1 to {MAX_TRIALS:e}"));
        }
        if !(0.5..=0.999_999).contains(&confidence) {
            return Err(bad_input!(
                "a confidence of {confidence} is out of range",
                "pass --confidence from 0.5 to 0.999999"
            ));
        }
        if let Some(threads) = self.threads.filter(|threads| !(1..=MAX_THREADS).contains(threads)) {
            return Err(bad_input!("{threads} threads is out of range", "pass --threads from 1 to {MAX_THREADS}"));
        }
        Ok(())
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}

/// The share of the work that is done, for another thread to show.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU64>);

impl Progress {
    pub(crate) fn set(&self, share: f64) {
        self.0.store(share.to_bits(), Ordering::Relaxed);
    }

    /// From 0 to 1.
    pub fn share(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }
}
