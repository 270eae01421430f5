//! Detectors that take many whole windows at a time, as learned ones do.

use super::detector::{BatchDetector, Detector, Scorer};
use fdsense_dsp::Complex32;
use std::sync::Arc;

/// Keeps each window's samples for a [`BatchDetector`].
#[derive(Clone)]
pub(crate) struct Batched {
    scorer: Scorer,
    window: Vec<Complex32>,
    lessons: Vec<Complex32>,
    lessons_left: u64,
}

impl Batched {
    pub fn new(detector: Arc<dyn BatchDetector>) -> Self {
        let lessons_left = detector.windows_to_learn_from();
        Self { scorer: Scorer::new(detector), window: Vec::new(), lessons: Vec::new(), lessons_left }
    }
}

impl Detector for Batched {
    fn name(&self) -> &str {
        self.scorer.name()
    }

    fn begin(&mut self, _length: u64) {
        self.window.clear();
    }

    fn take(&mut self, block: &[Complex32]) {
        self.window.extend_from_slice(block);
    }

    /// Its [`Detector::scorer`] gives the statistic.
    fn statistic(&mut self) -> f64 {
        0.0
    }

    fn windows_to_learn_from(&self) -> u64 {
        self.lessons_left
    }

    fn learn(&mut self) {
        self.lessons.extend_from_slice(&self.window);
        self.lessons_left -= 1;
        if self.lessons_left == 0 {
            self.scorer.learn(std::mem::take(&mut self.lessons), self.window.len());
        }
    }

    fn scorer(&self) -> Option<Scorer> {
        Some(self.scorer.clone())
    }

    fn move_window_to(&mut self, batch: &mut Vec<Complex32>) {
        batch.append(&mut self.window);
    }
}
