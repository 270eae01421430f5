//! Batch scoring: holds windows back until a [`BatchDetector`] has scored them, and passes them on in order.

use super::interface::{DetectedWindow, Sink};
use crate::detect::{BatchDetector, not_a_number};
use crate::frame::Window;
use fdsense_dsp::Complex32;
use fdsense_model::Fusion;
use fdsense_support::{Error, Result};
use std::sync::Arc;

const MOST_WINDOWS: usize = 256;
/// 32 MB.
const MOST_SAMPLES: usize = 1 << 22;

struct UnscoredWindow {
    window: Window,
    input_power: Option<f64>,
    /// Of the bank's other detectors.
    statistics: Vec<f64>,
}

pub(crate) struct Batch {
    detector: Arc<dyn BatchDetector>,
    /// Each window comes once for each sensor.
    fusion: Fusion,
    windows: Vec<UnscoredWindow>,
    samples: Vec<Complex32>,
}

impl Batch {
    pub fn new(detector: Arc<dyn BatchDetector>, fusion: Fusion) -> Self {
        Self { detector, fusion, windows: Vec::new(), samples: Vec::new() }
    }

    pub fn len(&self) -> u64 {
        self.windows.len() as u64
    }

    /// A batch ends early where its windows may be the last that `next` wants, so that no more are read than needed.
    pub fn push(&mut self, detected: &DetectedWindow<'_>, next: &mut impl Sink) -> Result<()> {
        let DetectedWindow { window, statistics, samples, input_power } = *detected;
        self.windows.push(UnscoredWindow { window: *window, input_power, statistics: statistics.to_vec() });
        self.samples.extend_from_slice(samples);
        let is_full = self.windows.len() >= MOST_WINDOWS || self.samples.len() >= MOST_SAMPLES;
        if is_full || self.len() >= next.windows_wanted() { self.flush(next) } else { Ok(()) }
    }

    pub fn flush(&mut self, next: &mut impl Sink) -> Result<()> {
        let sensors = self.fusion.sensors as usize;
        let count = sensors * self.windows.len();
        let Some(length) = self.samples.len().checked_div(count) else { return Ok(()) };
        let mut scores = self.detector.statistics(std::mem::take(&mut self.samples), length)?;
        let name = self.detector.name();
        if scores.len() != count {
            let cause = format!("the detector `{name}` gave {} statistics for {count} windows", scores.len());
            return Err(Error::failed(cause, "give one for each"));
        }
        if !scores.iter().all(|score| score.is_finite()) {
            return Err(not_a_number(name));
        }
        let scores = scores.chunks_mut(sensors).map(|of_sensors| self.fusion.fuse(of_sensors));
        for (UnscoredWindow { window, input_power, mut statistics }, score) in self.windows.drain(..).zip(scores) {
            statistics.insert(0, score);
            next.window(&DetectedWindow { window: &window, statistics: &statistics, samples: &[], input_power })?;
        }
        Ok(())
    }
}
