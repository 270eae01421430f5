//! A threshold is a target, P_d or P_f, and a method of meeting it. It is never set on windows that are scored.

use crate::frame::{CalibrationWindows, Role};
use fdsense_model::interval::{self, Batches};
use fdsense_model::{Estimate, Power, Target};
use fdsense_support::{Doubt, Warning};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// The fewest windows of each role that a threshold from samples is set or scored on.
const FEWEST_WINDOWS: f64 = 20.0;
const FEWEST_FALSE_ALARMS: f64 = 10.0;
/// The share of calibration windows that may tie with the threshold without a warning.
const MOST_TIED: f64 = 0.01;

/// How the detector's threshold is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Threshold {
    /// From the distribution of the energy. On real samples it is scaled to the mean of H0 calibration windows.
    Theory,
    /// From the statistics of calibration windows.
    Calibrated,
    /// The same, relative to an estimate of the noise plus SI that follows recent H0 windows: an adaptive (CFAR) threshold.
    Tracking,
}

#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// Theory's threshold, where the noise plus SI is known exactly.
    Theory(Power),
    /// Theory's threshold, as this multiple of the mean energy under H0.
    ScaledTheory(f64),
    /// A quantile of the calibration windows.
    Calibration,
    /// The same, after each energy is scaled as if the tracked noise plus SI were this nominal power.
    Tracking(Power),
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub target: Target,
    pub method: Method,
}

impl Rule {
    pub fn calibration_windows(self) -> CalibrationWindows {
        match (self.method, self.target) {
            (Method::Theory(_), _) => CalibrationWindows::None,
            (Method::ScaledTheory(_), _) | (_, Target::FalseAlarm(_)) => CalibrationWindows::H0,
            (_, Target::Detection(_)) => CalibrationWindows::H1,
        }
    }

    pub fn kind(self) -> Threshold {
        match self.method {
            Method::Theory(_) | Method::ScaledTheory(_) => Threshold::Theory,
            Method::Calibration => Threshold::Calibrated,
            Method::Tracking(_) => Threshold::Tracking,
        }
    }

    /// The windows of each role without which there is no result.
    pub fn fewest_windows(self) -> u64 {
        let rate = self.target.rate();
        match self.method {
            Method::Theory(_) => 1,
            Method::ScaledTheory(_) => FEWEST_WINDOWS as u64,
            Method::Calibration | Method::Tracking(_) => {
                (FEWEST_WINDOWS.max((2.0 / rate.min(1.0 - rate)).round()) as u64).max(self.trials_to_show_target())
            }
        }
    }

    /// The same for one `role`. A low P_f takes many windows with no PU, and no more H1 trials than any other.
    pub(crate) fn fewest_of(self, role: Role) -> u64 {
        let is_free = role == Role::Arrival && self.target.is_false_alarm();
        self.fewest_windows().min(if is_free { FEWEST_WINDOWS as u64 } else { u64::MAX })
    }

    /// The H0 windows among which a target P_f gives enough false alarms to count.
    pub fn trials_to_show_target(self) -> u64 {
        self.target.fixed((FEWEST_FALSE_ALARMS / self.target.rate()).round() as u64, 0)
    }

    /// Whether the threshold is a quantile far out in a tail, which every calibration window helps to find.
    pub(crate) fn needs_every_calibration_window(self) -> bool {
        self.target.is_false_alarm() && self.kind() != Threshold::Theory
    }

    /// The threshold and its interval at each level of `confidence`, from the `calibration` windows in order of time.
    pub fn threshold<const N: usize>(self, calibration: &[f64], confidence: [f64; N]) -> [Estimate; N] {
        let mut batches = Batches::default();
        match self.method {
            Method::Theory(Power(threshold)) => [interval::spanning(threshold, threshold, threshold); N],
            Method::ScaledTheory(ratio) => {
                for energy in calibration {
                    batches.push(ratio * energy, 1.0);
                }
                let unknown = interval::spanning(batches.ratio(), 0.0, f64::INFINITY);
                confidence.map(|level| batches.estimate(level).unwrap_or(unknown))
            }
            Method::Calibration | Method::Tracking(_) => {
                let share_below = 1.0 - self.target.rate();
                let sorted = in_rising_order(calibration);
                let threshold = quantile(&sorted, share_below);
                for &statistic in calibration {
                    batches.push(f64::from(statistic > threshold), 1.0);
                }
                confidence.map(|level| {
                    let below = interval::binomial(share_below, batches.effective_trials(level).max(1.0), level);
                    interval::spanning(threshold, quantile(&sorted, below.low), quantile(&sorted, below.high))
                })
            }
        }
    }
}

/// A calibrated `threshold` cannot split windows that tie with it, so it misses its target by up to their share.
pub fn ties_warning(calibration: &[f64], threshold: f64, target: Target) -> Option<Warning> {
    let tied = calibration.iter().filter(|&&statistic| statistic == threshold).count();
    let share = tied as f64 / calibration.len() as f64;
    let message = format!(
        "{:.2}% of the calibration windows have exactly the threshold's statistic and count as free, so it misses the \
         target {target}; use a statistic with finer steps, or a longer --sensing-time",
        100.0 * share
    );
    (tied > 2 && share > MOST_TIED.min(target.rate() / 10.0)).then(|| Warning::new(Doubt::TiedStatistic, message))
}

pub(super) fn in_rising_order(statistics: &[f64]) -> Vec<f64> {
    let mut sorted = statistics.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// The statistic that a new window falls below with chance `share`; unbounded where the sample does not reach.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let rank = share * (sorted.len() + 1) as f64 - 1.0;
    match sorted.get(rank as usize..=rank.ceil() as usize) {
        _ if rank < 0.0 => f64::NEG_INFINITY,
        Some(near) => near[0] + rank.fract() * (near[near.len() - 1] - near[0]),
        None => f64::INFINITY,
    }
}
