//! The power of each short run of a window, after any conditioning, for a test that decides within the window.

use super::build::detector_for;
use super::detector::{AnyDetector, Detector};
use crate::inject::ReceiveFilter;
use crate::setup::Settings;
use fdsense_dsp::Complex32;
use fdsense_dsp::detect::{BlockPowers, EXCISER_LAG, frame_length};
use fdsense_model::{Conditioning, Scenario, Statistic};
use fdsense_support::Result;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Its clones share the powers, so that they can be read from outside the pipeline.
#[derive(Clone)]
pub struct PowerTap {
    runs: BlockPowers,
    powers: Arc<Mutex<Vec<f32>>>,
    conditioning: Conditioning,
    window: u64,
}

impl PowerTap {
    pub fn new(scenario: &Scenario, run_length: u64) -> Self {
        Self {
            runs: BlockPowers::new(run_length as usize),
            powers: Arc::default(),
            conditioning: scenario.detector.conditioning,
            window: scenario.samples_per_window(),
        }
    }

    /// This tap behind the scenario's conditioning.
    pub fn as_detector(&self, scenario: &Scenario, filter: &ReceiveFilter) -> Result<AnyDetector> {
        let mut settings = Settings::default();
        settings.use_detector(self.clone());
        detector_for(&scenario.with(|plain| plain.detector.statistic = Statistic::Energy), filter, &[], &settings)
    }

    /// Of the last window.
    pub fn powers(&self) -> MutexGuard<'_, Vec<f32>> {
        self.powers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many samples must have come in before the conditioning gives out all of this `run`.
    pub fn samples_until(&self, run: usize) -> u64 {
        let end = ((run + 1) * self.runs.length()) as u64;
        let framed =
            if self.conditioning.spectrum { end.next_multiple_of(frame_length(self.window) as u64) } else { end };
        framed + if self.conditioning.pulses { EXCISER_LAG as u64 } else { 0 }
    }
}

impl Detector for PowerTap {
    fn name(&self) -> &str {
        "cusum"
    }

    fn begin(&mut self, _length: u64) {
        self.runs.take_open();
        self.powers().clear();
    }

    fn take(&mut self, block: &[Complex32]) {
        self.runs.push(block, &mut self.powers.lock().unwrap_or_else(PoisonError::into_inner));
    }

    fn statistic(&mut self) -> f64 {
        0.0
    }
}
