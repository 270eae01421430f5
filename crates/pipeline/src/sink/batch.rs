//! Batch scoring: holds windows back until each [`BatchDetector`] has scored them, and passes them on in order.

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
    detectors: Vec<Arc<dyn BatchDetector>>,
    /// Each window comes once for each sensor.
    fusion: Fusion,
    windows: Vec<UnscoredWindow>,
    samples: Vec<Complex32>,
}

impl Batch {
    /// `None` without `detectors`.
    pub fn new(detectors: &[Arc<dyn BatchDetector>], fusion: Fusion) -> Option<Self> {
        let batch = Self { detectors: detectors.to_vec(), fusion, windows: Vec::new(), samples: Vec::new() };
        (!detectors.is_empty()).then_some(batch)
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
        for (place, detector) in self.detectors.iter().enumerate() {
            // A detector may change its samples, so all but the last get a copy.
            let is_last = place + 1 == self.detectors.len();
            let samples = if is_last { std::mem::take(&mut self.samples) } else { self.samples.clone() };
            let mut scores = checked(detector.name(), detector.statistics(samples, length)?, count)?;
            for (window, of_sensors) in self.windows.iter_mut().zip(scores.chunks_mut(sensors)) {
                window.statistics.insert(place, self.fusion.fuse(of_sensors));
            }
        }
        for UnscoredWindow { window, input_power, statistics } in self.windows.drain(..) {
            next.window(&DetectedWindow { window: &window, statistics: &statistics, samples: &[], input_power })?;
        }
        Ok(())
    }
}

fn checked(detector: &str, scores: Vec<f64>, windows: usize) -> Result<Vec<f64>> {
    if scores.len() != windows {
        let cause = format!("the detector `{detector}` gave {} statistics for {windows} windows", scores.len());
        return Err(Error::failed(cause, "give one for each"));
    }
    if scores.iter().all(|score| score.is_finite()) { Ok(scores) } else { Err(not_a_number(detector)) }
}
