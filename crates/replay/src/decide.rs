//! Decides each window, and gathers the busy ones into detections.

use crate::detection_log::{Detection, Log};
use fdsense_pipeline::threshold::Tracker;
use fdsense_pipeline::windows::Window;
use fdsense_support::Result;

/// What lies between two windows that do not follow each other.
#[derive(Clone, Copy, Default, PartialEq)]
struct Breaks {
    gaps: u64,
    discarded_windows: u64,
}

pub(crate) struct Decider {
    pub windows: u64,
    pub busy_windows: u64,
    pub detections: u64,
    pub far_below_floor: u64,
    /// These three are in units of full scale.
    floor: f64,
    threshold: f64,
    far_below: f64,
    /// Set where the threshold follows the floor.
    tracker: Option<Tracker>,
    open: Option<Detection>,
    breaks: Breaks,
}

impl Decider {
    pub fn new(floor: f64, threshold: f64, window: u64) -> Self {
        let reach = 1.0 + (8.0 / (window as f64).sqrt()).max(0.25);
        // The energy of a few samples has a long lower tail.
        let far_below = floor / reach.powf(if window < 16 { 3.0 } else { 1.0 });
        Self {
            windows: 0,
            busy_windows: 0,
            detections: 0,
            far_below_floor: 0,
            floor,
            threshold,
            far_below,
            tracker: None,
            open: None,
            breaks: Breaks::default(),
        }
    }

    pub fn track_the_floor(&mut self) {
        self.tracker = Some(Tracker::new(self.floor, f64::MAX));
    }

    /// Writes to `log` the detection that `window` ends, if any.
    #[inline]
    pub fn decide(&mut self, window: &Window, discarded_windows: u64, log: &mut Log) -> Result<()> {
        let power = window.observation.statistic;
        let moved = self.tracker.map_or(1.0, |tracker| tracker.floor() / self.floor);
        let is_busy = power > self.threshold * moved;
        // Not from a busy window, nor from the one after it, which may hold the signal's end.
        if let Some(tracker) = self.tracker.as_mut().filter(|_| !is_busy && self.open.is_none()) {
            tracker.learn(power);
        }
        self.windows += 1;
        self.busy_windows += u64::from(is_busy);
        self.far_below_floor += u64::from(power < self.far_below * moved);

        let breaks = Breaks { gaps: window.gaps, discarded_windows };
        if !is_busy || breaks != self.breaks {
            self.end_detection(log)?;
        }
        self.breaks = breaks;
        if is_busy {
            self.extend_detection(window);
        }
        Ok(())
    }

    fn extend_detection(&mut self, window: &Window) {
        let detection = Detection {
            start: window.indices.start,
            end: window.indices.end,
            lost: window.lost,
            windows: 1,
            power: window.observation.statistic,
        };
        match &mut self.open {
            Some(open) => open.extend(&detection),
            None => {
                self.open = Some(detection);
                self.detections += 1;
            }
        }
    }

    #[inline]
    pub fn end_detection(&mut self, log: &mut Log) -> Result<()> {
        let Some(ended) = &self.open else { return Ok(()) };
        log.write(ended)?;
        self.open = None;
        Ok(())
    }
}
