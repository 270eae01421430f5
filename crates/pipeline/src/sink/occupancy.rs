//! The sink of `detect`: decides each window, and gathers the busy ones into detections.

use super::interface::{DetectedWindow, Sink};
use super::noise_drift::NoiseDrift;
use crate::frame::{Observation, Window};
use crate::setup::{Resolved, Settings};
use crate::source::{Labels, ReceivedStream};
use crate::threshold::{Threshold, Tracker};
use fdsense_model::{Estimate, Power, Scenario, Subsample, interval};
use fdsense_support::{Doubt, Progress, Result, Warning};
use std::fmt::Debug;

/// Chance gives more lone busy windows than are allowed for about this seldom.
const FALSE_WARNING: f64 = 1e-5;
const MOST_PICTURED: usize = 2048;

/// A run of busy windows. Its ends count the samples of the front end.
#[derive(Clone, Copy, Debug)]
pub struct Detection {
    pub start: u64,
    pub end: u64,
    /// Samples lost before it, which count towards its time.
    pub lost: u64,
    pub windows: u64,
    /// Its mean power, in units of full scale.
    pub power: f64,
    /// Its channel, where there are several.
    pub channel: Option<usize>,
    segment: u64,
}

/// Both methods return false if it wants no more, as when its reader has gone.
pub trait DetectionLog {
    /// Before the first window. A log that keeps a copy of the samples observes `stream` from here on.
    fn start(&mut self, stream: &mut ReceivedStream<'_>) -> Result<()>;

    /// Takes each detection as it ends.
    fn write(&mut self, detection: &Detection) -> Result<bool>;
}

/// The decisions in one band.
pub struct Occupancy {
    pub windows: u64,
    pub busy_windows: u64,
    pub detections: u64,
    pub drift: NoiseDrift,
    /// Windows in a stale start say nothing of the noise, and those with a known PU nothing of its drift.
    pub labels: Labels,
    /// Detections of a single window.
    lone_windows: u64,
    far_below_noise: u64,
    /// These two are in units of N₀: the noise plus SI, and a power that lies far below it.
    h0_power: f64,
    far_below: f64,
    threshold: f64,
    /// N₀, in units of full scale.
    noise: f64,
    /// Whether the statistic is the window's power.
    is_energy: bool,
    tracker: Option<Tracker>,
    open: Option<Detection>,
}

impl Occupancy {
    /// `noise` is N₀ in units of full scale, and `deviation` the normalised standard deviation of H0 energy.
    pub fn new(resolved: &Resolved, scenario: &Scenario, threshold: Power, noise: f64, deviation: f64) -> Self {
        let h0_power = scenario.floor().0;
        let length = scenario.samples_per_window();
        let reach = 1.0 + (8.0 / (length as f64).sqrt()).max(0.25);
        Self {
            windows: 0,
            busy_windows: 0,
            detections: 0,
            drift: NoiseDrift::new(deviation / (length as f64).sqrt()),
            labels: Labels::default(),
            lone_windows: 0,
            far_below_noise: 0,
            h0_power,
            // The energy of a few samples has a long lower tail.
            far_below: h0_power / reach.powf(if length < 16 { 3.0 } else { 1.0 }),
            threshold: threshold.0,
            noise,
            is_energy: resolved.other_detector().is_none(),
            tracker: (resolved.rule.kind() == Threshold::Tracking).then(|| Tracker::new(h0_power, f64::MAX)),
            open: None,
        }
    }

    /// Decides a window with this `statistic` and `power`. Returns the detection that it ends, if any.
    #[inline]
    pub fn decide(&mut self, window: &Window, statistic: f64, power: f64) -> Option<Detection> {
        let &Window { start, end, lost, segment, .. } = window;
        let moved = self.tracker.map_or(1.0, |tracker| tracker.power() / self.h0_power);
        let is_busy = statistic > self.threshold * moved;
        if start >= self.labels.stale_start {
            if !self.labels.has_busy() || self.labels.count_in(start..end).busy == 0.0 {
                self.drift.add(power / (self.h0_power * moved));
            }
            self.far_below_noise += u64::from(power < self.far_below * moved);
            // Not from a busy window, nor from the one after it, which may hold the signal's end.
            if let (Some(tracker), false, None) = (&mut self.tracker, is_busy, self.open) {
                tracker.learn(power);
            }
        }
        self.windows += 1;
        self.busy_windows += u64::from(is_busy);
        let ends = self.open.is_some_and(|open| !is_busy || open.segment != segment);
        let ended = if ends { self.end_detection() } else { None };
        if is_busy {
            self.detections += u64::from(self.open.is_none());
            let first = Detection { start, end, lost, windows: 0, power: 0.0, channel: None, segment };
            let open = self.open.get_or_insert(first);
            open.windows += 1;
            open.power += (power * self.noise - open.power) / open.windows as f64;
            open.end = end;
        }
        ended
    }

    /// Whether the latest window was busy.
    pub fn is_busy(&self) -> bool {
        self.open.is_some()
    }

    /// Returns the detection that is open, if any.
    #[inline]
    pub fn end_detection(&mut self) -> Option<Detection> {
        self.open.take().inspect(|ended| self.lone_windows += u64::from(ended.windows == 1))
    }

    /// `expected` is the P_f to expect.
    pub fn warnings(&self, expected: Estimate, has_idle_labels: bool) -> Vec<Warning> {
        let cure = match self.tracker {
            Some(_) => "tracking could not follow it",
            None if self.is_energy => "if it drifts, --threshold tracking follows it",
            None => "only the energy detector can track it",
        };
        let mut warnings = Vec::from_iter(self.drift.warning(cure));
        let far_below = 100.0 * self.far_below_noise as f64 / self.windows as f64;
        if expected.value > 0.1 {
            let message = format!(
                "this threshold calls {:.0}% of idle windows busy, so the occupancy means little; pass --target-pf",
                100.0 * expected.value
            );
            warnings.push(Warning::new(Doubt::HighFalseAlarm, message));
        } else if far_below > 20.0 && !has_idle_labels {
            let message =
                format!("{far_below:.0}% of the windows lie far below the noise floor, so it was taken too high");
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

/// Passes detections on to a log, for as long as that wants them.
pub struct OpenLog<'a> {
    log: &'a mut dyn DetectionLog,
    is_open: bool,
}

impl<'a> OpenLog<'a> {
    pub fn new(log: &'a mut dyn DetectionLog) -> Self {
        Self { log, is_open: true }
    }

    #[inline]
    pub fn write(&mut self, ended: Option<Detection>) -> Result<()> {
        if let Some(ended) = ended.filter(|_| self.is_open) {
            self.is_open = self.log.write(&ended)?;
        }
        Ok(())
    }

    #[inline]
    pub fn windows_wanted(&self) -> u64 {
        if self.is_open { u64::MAX } else { 0 }
    }
}

/// The sink for a single band.
pub struct WholeBand<'a> {
    pub occupancy: Occupancy,
    pub log: OpenLog<'a>,
    /// An even sample of the windows, if pictures are wanted.
    pub pictured: Option<Subsample<Observation>>,
    progress: Progress,
}

impl<'a> WholeBand<'a> {
    pub fn new(occupancy: Occupancy, log: &'a mut dyn DetectionLog, settings: &Settings) -> Self {
        let pictured = settings.pictures.then(|| Subsample::new(MOST_PICTURED));
        Self { occupancy, log: OpenLog::new(log), pictured, progress: settings.progress.clone() }
    }
}

impl Sink for WholeBand<'_> {
    #[inline]
    fn window(&mut self, detected: &DetectedWindow<'_>) -> Result<()> {
        if let Some(pictured) = &mut self.pictured {
            pictured.offer(|| detected.observation());
        }
        let statistic = detected.statistics[0];
        self.log.write(self.occupancy.decide(detected.window, statistic, detected.input_power.unwrap_or(statistic)))
    }

    #[inline]
    fn windows_wanted(&self) -> u64 {
        self.log.windows_wanted()
    }

    #[inline]
    fn wants_input_power(&self) -> bool {
        !self.occupancy.is_energy
    }

    fn show_progress(&self, share_read: f64) {
        self.progress.set(share_read);
    }
}
