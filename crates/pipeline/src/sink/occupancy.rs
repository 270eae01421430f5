//! The sink of `--detect-only`: decides each window, and gathers the busy ones into detections.

use super::interface::{DetectedWindow, Sink};
use super::noise_drift::NoiseDrift;
use crate::frame::{Observation, Window};
use crate::setup::Resolved;
use crate::source::{Labels, ReceivedStream};
use crate::threshold::{Threshold, Tracker};
use fdsense_model::{Estimate, Power, Subsample, interval};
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
    segment: u64,
}

/// Both methods return false if it wants no more, as when its reader has gone.
pub trait DetectionLog {
    /// Before the first window. A log that keeps a copy of the samples observes `stream` from here on.
    fn start(&mut self, stream: &mut ReceivedStream<'_>) -> Result<()>;

    /// Takes each detection as it ends.
    fn write(&mut self, detection: &Detection) -> Result<bool>;
}

pub struct Occupancy<'a> {
    pub windows: u64,
    pub busy_windows: u64,
    pub detections: u64,
    pub drift: NoiseDrift,
    /// An even sample of the windows, if pictures are wanted.
    pub pictured: Option<Subsample<Observation>>,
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
    log: &'a mut dyn DetectionLog,
    is_log_open: bool,
    progress: Progress,
}

impl<'a> Occupancy<'a> {
    /// `noise` is N₀ in units of full scale, and `deviation` the normalised standard deviation of H0 energy.
    pub fn new(
        resolved: &Resolved,
        threshold: Power,
        noise: f64,
        deviation: f64,
        log: &'a mut dyn DetectionLog,
    ) -> Self {
        let h0_power = resolved.scenario.floor().0;
        let length = resolved.scenario.samples_per_window();
        let reach = 1.0 + (8.0 / (length as f64).sqrt()).max(0.25);
        Self {
            windows: 0,
            busy_windows: 0,
            detections: 0,
            drift: NoiseDrift::new(deviation / (length as f64).sqrt()),
            pictured: resolved.settings.pictures.then(|| Subsample::new(MOST_PICTURED)),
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
            log,
            is_log_open: true,
            progress: resolved.settings.progress.clone(),
        }
    }

    /// Logs the detection that is open, if any.
    #[inline]
    pub fn end_detection(&mut self) -> Result<()> {
        let Some(ended) = self.open.take() else { return Ok(()) };
        self.lone_windows += u64::from(ended.windows == 1);
        self.is_log_open = self.log.write(&ended)?;
        Ok(())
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

impl Sink for Occupancy<'_> {
    #[inline]
    fn window(&mut self, detected: &DetectedWindow<'_>) -> Result<()> {
        let &Window { start, end, lost, segment, .. } = detected.window;
        let statistic = detected.statistics[0];
        let power = detected.input_power.unwrap_or(statistic);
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
        if let Some(pictured) = &mut self.pictured {
            pictured.offer(|| detected.observation());
        }
        self.windows += 1;
        self.busy_windows += u64::from(is_busy);
        if self.open.is_some_and(|open| !is_busy || open.segment != segment) {
            self.end_detection()?;
        }
        if is_busy {
            self.detections += u64::from(self.open.is_none());
            let open = self.open.get_or_insert(Detection { start, end, lost, windows: 0, power: 0.0, segment });
            open.windows += 1;
            open.power += (power * self.noise - open.power) / open.windows as f64;
            open.end = end;
        }
        Ok(())
    }

    #[inline]
    fn windows_wanted(&self) -> u64 {
        if self.is_log_open { u64::MAX } else { 0 }
    }

    #[inline]
    fn wants_input_power(&self) -> bool {
        !self.is_energy
    }

    fn show_progress(&self, share_read: f64) {
        self.progress.set(share_read);
    }
}
