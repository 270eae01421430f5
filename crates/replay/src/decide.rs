//! Decides each window, and gathers the busy ones into detections.

use crate::detection_log::{Detection, Log};
use crate::floor_watch::FloorWatch;
use crate::setting::Setting;
use fdsense_model::{Estimate, interval};
use fdsense_pipeline::frame::Window;
use fdsense_pipeline::threshold::Tracker;
use fdsense_support::{Doubt, Result, Warning};

/// Chance gives more lone busy windows than are allowed for about this seldom.
const FALSE_WARNING: f64 = 1e-5;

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
    /// The windows before this index say nothing of the floor.
    pub stale_start: u64,
    /// Detections of a single window.
    lone_windows: u64,
    far_below_floor: u64,
    pub watch: FloorWatch,
    /// These three are in units of full scale.
    floor: f64,
    threshold: f64,
    far_below: f64,
    /// Set where the statistic is not energy: what turns a window's energy into its power against full scale.
    power_of_energy: Option<f64>,
    window: u64,
    /// Set where the threshold follows the floor.
    tracker: Option<Tracker>,
    open: Option<Detection>,
    breaks: Breaks,
}

impl Decider {
    pub fn new(floor: f64, setting: &Setting, window: u64) -> Self {
        let reach = 1.0 + (8.0 / (window as f64).sqrt()).max(0.25);
        // The energy of a few samples has a long lower tail.
        let far_below = floor / reach.powf(if window < 16 { 3.0 } else { 1.0 });
        Self {
            windows: 0,
            busy_windows: 0,
            detections: 0,
            stale_start: 0,
            lone_windows: 0,
            far_below_floor: 0,
            watch: FloorWatch::new(setting.found_spread.max(setting.spread) / (window as f64).sqrt()),
            floor,
            threshold: setting.level,
            far_below,
            power_of_energy: None,
            window,
            tracker: None,
            open: None,
            breaks: Breaks::default(),
        }
    }

    pub fn track_the_floor(&mut self) {
        self.tracker = Some(Tracker::new(self.floor, f64::MAX));
    }

    /// For another detector, whose windows are scaled by the `noise`.
    pub fn decide_by_statistic(&mut self, threshold: f64, noise: f64) {
        self.threshold = threshold;
        self.power_of_energy = Some(noise / self.window as f64);
    }

    /// Writes to `log` the detection that `window` ends, if any.
    #[inline]
    pub fn decide(&mut self, window: &Window, discarded_windows: u64, log: &mut Log) -> Result<()> {
        let statistic = window.observation.statistic;
        let power = self.power_of_energy.map_or(statistic, |factor| factor * window.raw_energy);
        let moved = self.tracker.map_or(1.0, |tracker| tracker.floor() / self.floor);
        let is_busy = statistic > self.threshold * moved;
        if window.indices.start >= self.stale_start {
            self.watch.add(power / (self.floor * moved));
            self.far_below_floor += u64::from(power < self.far_below * moved);
            // Not from a busy window, nor from the one after it, which may hold the signal's end.
            if let Some(tracker) = self.tracker.as_mut().filter(|_| !is_busy && self.open.is_none()) {
                tracker.learn(power);
            }
        }
        self.windows += 1;
        self.busy_windows += u64::from(is_busy);

        let breaks = Breaks { gaps: window.gaps, discarded_windows };
        if !is_busy || breaks != self.breaks {
            self.end_detection(log)?;
        }
        self.breaks = breaks;
        if is_busy {
            self.extend_detection(window, power);
        }
        Ok(())
    }

    fn extend_detection(&mut self, window: &Window, power: f64) {
        let detection =
            Detection { start: window.indices.start, end: window.indices.end, lost: window.lost, windows: 1, power };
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
        self.lone_windows += u64::from(ended.windows == 1);
        self.open = None;
        Ok(())
    }

    pub fn warnings(&self, expected: Estimate, is_floor_labelled: bool) -> Vec<Warning> {
        let cure = match (self.tracker, self.power_of_energy) {
            (Some(_), _) => "tracking could not follow it",
            (_, Some(_)) => "only the energy detector can track it",
            _ => "if it drifts, --threshold tracking follows it",
        };
        let mut warnings = Vec::from_iter(self.watch.warning(cure));
        let far_below = 100.0 * self.far_below_floor as f64 / self.windows as f64;
        if expected.value > 0.1 {
            let message = format!(
                "this threshold calls {:.0}% of idle windows busy, so the occupancy means little; pass --target-pf",
                100.0 * expected.value
            );
            warnings.push(Warning::new(Doubt::HighFalseAlarm, message));
        } else if far_below > 20.0 && !is_floor_labelled {
            let message = format!("{far_below:.0}% of the windows lie far below the floor, so it was taken too high");
            warnings.push(Warning::new(Doubt::FloorTooHigh, message));
        }
        if warnings.is_empty() {
            warnings.extend(self.impulses(expected));
        }
        warnings
    }

    /// Lone busy windows are what impulses of noise would give.
    fn impulses(&self, expected: Estimate) -> Option<Warning> {
        let chances = (self.windows - self.busy_windows + self.lone_windows).max(1) as f64;
        let lone = interval::binomial(self.lone_windows as f64 / chances, chances, 1.0 - FALSE_WARNING);
        let message = format!(
            "{} detections are one window long, and count as signals; if they are impulses of noise, P_f is {:.2e}",
            self.lone_windows, lone.value
        );
        (lone.low > expected.high).then(|| Warning::new(Doubt::BurstsLeftOut, message))
    }
}
