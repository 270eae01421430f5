//! Setting the threshold, with its own error.

use crate::frame::{CalibrationWindows, Observation, Role};
use crate::setup::{Settings, Threshold, settings};
use fdsense_model::interval::{self, Batches};
use fdsense_model::{Estimate, Power, Prediction, Probability, Scenario};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};
use std::fmt::Debug;

/// The fewest windows of each role that a threshold from samples is set or scored on.
const FEWEST_WINDOWS: f64 = 20.0;
/// The share of reference windows that may tie with the threshold without a warning.
const MOST_TIED: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub enum Rule {
    /// Theory, where the floor is known exactly.
    Known(Power),
    /// Theory, as this multiple of the reference windows' mean energy.
    OverFloor(f64),
    /// The statistic that this share of the reference windows exceeds.
    Calibrated(Probability),
    /// The same, after each energy is scaled as if the tracked floor were this nominal one.
    Tracking(Probability, Power),
}

/// Whether emulated windows are independent, and their floor is known exactly.
pub fn is_ideal(scenario: &Scenario) -> bool {
    !scenario.impairments.break_the_laws() && !scenario.cancels_injected_leakage()
}

impl Rule {
    pub fn for_the_emulator(settings: &Settings, scenario: &Scenario, predicted: &Prediction) -> Result<Self> {
        let rule = Self::for_real_samples(settings, scenario, predicted)?;
        let follows_theory = is_ideal(scenario) && settings::other_detector(scenario, settings).is_none();
        Ok(match settings.threshold {
            Some(Threshold::Theory) => Self::Known(predicted.threshold),
            None if follows_theory => Self::Known(predicted.threshold),
            _ => rule,
        })
    }

    pub fn for_real_samples(settings: &Settings, scenario: &Scenario, predicted: &Prediction) -> Result<Self> {
        match (settings.threshold, settings::other_detector(scenario, settings)) {
            _ if !settings::has_references(settings) => Ok(Self::Known(predicted.threshold)),
            (None | Some(Threshold::Calibrated), _) => Ok(Self::Calibrated(scenario.target_pd)),
            (Some(_), Some(name)) => Err(Self::needs_the_law_of_energy(&name)),
            (Some(Threshold::Theory), None) => Ok(Self::OverFloor(predicted.threshold.0 / scenario.floor().0)),
            (Some(Threshold::Tracking), None) => Ok(Self::Tracking(scenario.target_pd, scenario.floor())),
        }
    }

    pub fn needs_the_law_of_energy(detector: &str) -> Error {
        bad_input!(
            "that threshold rests on the law of energy, which does not describe the detector `{detector}`",
            "use [key:threshold=calibrated]"
        )
    }

    pub fn references(self) -> CalibrationWindows {
        match self {
            Self::Known(_) => CalibrationWindows::None,
            Self::OverFloor(_) => CalibrationWindows::Idle,
            Self::Calibrated(_) | Self::Tracking(..) => CalibrationWindows::Arrivals,
        }
    }

    pub fn kind(self) -> Threshold {
        match self {
            Self::Known(_) | Self::OverFloor(_) => Threshold::Theory,
            Self::Calibrated(_) => Threshold::Calibrated,
            Self::Tracking(..) => Threshold::Tracking,
        }
    }

    /// The windows of each role without which there is no result.
    pub fn fewest_windows(self) -> u64 {
        match self {
            Self::Known(_) => 1,
            Self::OverFloor(_) => FEWEST_WINDOWS as u64,
            Self::Calibrated(Probability(target)) | Self::Tracking(Probability(target), _) => {
                FEWEST_WINDOWS.max((2.0 / target.min(1.0 - target)).round()) as u64
            }
        }
    }

    /// The threshold and its interval at each level of `confidence`. Only reference windows are looked at.
    pub fn threshold<const N: usize>(self, observations: &[Observation], confidence: [f64; N]) -> [Estimate; N] {
        let references = observations.iter().filter(|observation| observation.role == Role::Reference);
        let statistics = references.map(|observation| observation.statistic);
        let mut batches = Batches::default();
        match self {
            Self::Known(Power(threshold)) => [interval::spanning(threshold, threshold, threshold); N],
            Self::OverFloor(ratio) => {
                for energy in statistics {
                    batches.push(ratio * energy, 1.0);
                }
                let unknown = interval::spanning(batches.ratio(), 0.0, f64::INFINITY);
                confidence.map(|level| batches.estimate(level).unwrap_or(unknown))
            }
            Self::Calibrated(Probability(target)) | Self::Tracking(Probability(target), _) => {
                let mut sorted: Vec<f64> = statistics.clone().collect();
                sorted.sort_unstable_by(f64::total_cmp);
                let threshold = quantile(&sorted, 1.0 - target);
                for statistic in statistics {
                    batches.push(f64::from(statistic > threshold), 1.0);
                }
                confidence.map(|level| {
                    let below = interval::binomial(1.0 - target, batches.effective_trials(level).max(1.0), level);
                    interval::spanning(threshold, quantile(&sorted, below.low), quantile(&sorted, below.high))
                })
            }
        }
    }
}

/// A calibrated `threshold` cannot split windows that tie with it, so it misses its target by up to their share.
pub fn ties_warning(observations: &[Observation], threshold: f64) -> Option<Warning> {
    let references = observations.iter().filter(|observation| observation.role == Role::Reference);
    let tied = references.clone().filter(|observation| observation.statistic == threshold).count();
    let share = tied as f64 / references.count() as f64;
    let message = format!(
        "{:.0}% of the reference windows have the very statistic of the threshold and count as free, so P_d misses its \
         target; use a statistic with finer steps, or a longer --sensing-time",
        100.0 * share
    );
    (tied > 2 && share > MOST_TIED).then(|| Warning::new(Doubt::TiedStatistic, message))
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
