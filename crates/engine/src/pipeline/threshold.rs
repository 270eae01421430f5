//! Setting the threshold, with its own error.

use super::{Observation, Role};
use crate::Threshold;
use fdsense_model::interval::{self, Batches};
use fdsense_model::{Estimate, Power, Prediction, Probability, Scenario};

/// The fewest windows of each role that a threshold from samples is set or scored on.
const FEWEST_WINDOWS: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// Theory, where the floor is known exactly.
    Known(Power),
    /// Theory, as this multiple of the reference windows' mean energy.
    OverFloor(f64),
    /// The energy that this share of the reference windows exceeds.
    Calibrated(Probability),
    /// The same, after each energy is scaled as if the tracked floor were this nominal one.
    Tracking(Probability, Power),
}

impl Rule {
    pub fn for_real_samples(choice: Option<Threshold>, scenario: &Scenario, predicted: &Prediction) -> Self {
        match choice {
            Some(Threshold::Theory) => Self::OverFloor(predicted.threshold.0 / scenario.floor().0),
            Some(Threshold::Tracking) => Self::Tracking(scenario.target_pd, scenario.floor()),
            _ => Self::Calibrated(scenario.target_pd),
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
    pub fn threshold(self, observations: &[Observation], confidence: [f64; 2]) -> [Estimate; 2] {
        let energies = || observations.iter().filter(|o| o.role == Role::Reference).map(|o| o.energy);
        let mut batches = Batches::default();
        match self {
            Self::Known(Power(threshold)) => [interval::spanning(threshold, threshold, threshold); 2],
            Self::OverFloor(ratio) => {
                energies().for_each(|energy| batches.push(ratio * energy, 1.0));
                let unknown = interval::spanning(batches.ratio(), 0.0, f64::INFINITY);
                confidence.map(|level| batches.estimate(level).unwrap_or(unknown))
            }
            Self::Calibrated(Probability(target)) | Self::Tracking(Probability(target), _) => {
                let mut sorted: Vec<f64> = energies().collect();
                sorted.sort_unstable_by(f64::total_cmp);
                let threshold = quantile(&sorted, 1.0 - target);
                energies().for_each(|energy| batches.push(f64::from(u8::from(energy > threshold)), 1.0));
                confidence.map(|level| {
                    let below = interval::binomial(1.0 - target, batches.effective_trials(level).max(1.0), level);
                    interval::spanning(threshold, quantile(&sorted, below.low), quantile(&sorted, below.high))
                })
            }
        }
    }
}

/// The energy that a new window falls below with chance `share`; unbounded where the sample does not reach.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let rank = share * (sorted.len() + 1) as f64 - 1.0;
    match sorted.get(rank as usize..=rank.ceil() as usize) {
        _ if rank < 0.0 => 0.0,
        Some(near) => near[0] + rank.fract() * (near[near.len() - 1] - near[0]),
        None => f64::INFINITY,
    }
}
