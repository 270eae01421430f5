//! `compare`: several detectors on the same windows.

use fdsense_model::{ChosenKeys, Power, Target, interval};
use fdsense_pipeline::OpenTestbed;
use fdsense_pipeline::frame::{Observation, Role, statistics_of};
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_pipeline::sink::{ComparedDetector, Measured, Outcome, Roc};
use fdsense_pipeline::threshold::{Threshold, ties_warning};
use fdsense_support::{Doubt, Finding, Result, bad_input, undermined_by};
use std::fmt::Debug;

/// The windows are left out in so many consecutive batches, to find the error of a difference.
const BATCHES: usize = 20;

/// One detector's part in a [`Comparison`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contender {
    /// As the key `detector` names it, or the name of your own.
    pub detector: String,
    /// As the key `condition` names it.
    pub condition: &'static str,
    /// In the units of its statistic.
    pub threshold: Power,
    /// What the samples gave.
    pub measured: Measured,
    /// What they would have given at other thresholds.
    pub roc: Roc,
    /// False if its statistic is too coarse to meet the target. Its rates cannot be compared then.
    pub is_ranked: bool,
    /// Whether it is the caller's own detector.
    pub is_own: bool,
    /// Whether it is worse than the best by more than chance.
    pub is_beaten: bool,
    /// The first windows, as it saw them.
    pub windows: Vec<Observation>,
}

impl Contender {
    /// Such as `arrival after pulses`.
    pub fn name(&self) -> String {
        if self.condition == "off" {
            self.detector.clone()
        } else {
            format!("{} after {}", self.detector, self.condition)
        }
    }
}

/// Detectors that were measured on the same windows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The measurement with the scenario's own detector.
    pub outcome: Outcome,
    /// From the best down, and then those that are not ranked. The best has the lowest P_f, or at a fixed P_f the highest P_d.
    pub detectors: Vec<Contender>,
}

impl Comparison {
    /// Those that meet the target.
    pub fn ranked(&self) -> &[Contender] {
        &self.detectors[..self.detectors.partition_point(|contender| contender.is_ranked)]
    }

    /// The warning that keeps any detector from winning, if there is one.
    #[doc(hidden)]
    pub fn ranking_undermined_by(&self) -> Option<Doubt> {
        // A detector with ties is not ranked, and says nothing against the others.
        let of_all = self.outcome.caveats.iter().chain(&self.outcome.warnings);
        undermined_by(of_all.filter(|warning| warning.doubt != Doubt::TiedStatistic), Finding::Rates)
    }

    /// The detector that beats every other ranked one by more than chance, if one does and no warning undermines the rates.
    pub fn winner(&self) -> Option<&Contender> {
        let (best, others) = self.ranked().split_first().filter(|_| self.ranking_undermined_by().is_none())?;
        (!others.is_empty() && others.iter().all(|other| other.is_beaten)).then_some(best)
    }
}

pub fn compare_detectors(testbed: &mut dyn OpenTestbed, keys: &ChosenKeys, settings: &Settings) -> Result<Comparison> {
    if settings.threshold.is_some_and(|threshold| threshold != Threshold::Calibrated) {
        return Err(bad_input!(
            "that threshold rests on the distribution of energy, and detectors are compared at calibrated ones",
            "leave out [key:threshold]"
        ));
    }
    let mut outcome = testbed.measure(keys, &settings::comparing(settings))?;
    let target = outcome.scenario.target();
    let built_in = outcome.compared.iter().filter(|other| other.own_name.is_none());
    let taken = Vec::from_iter(built_in.map(|other| other.choice.statistic.word()));
    let contender =
        |ComparedDetector { choice, own_name, threshold, measured, roc, windows }: ComparedDetector| Contender {
            is_own: own_name.is_some(),
            detector: match own_name {
                Some(name) if taken.contains(&name.as_str()) => format!("own {name}"),
                Some(name) => name,
                None => choice.statistic.word().to_owned(),
            },
            condition: choice.conditioning.word(),
            threshold,
            measured,
            roc,
            is_ranked: ties_warning(&statistics_of(&windows, Role::Reference), threshold.0, target).is_none(),
            is_beaten: false,
            windows,
        };
    let own = contender(ComparedDetector {
        choice: outcome.scenario.detector,
        own_name: settings::own_name(settings),
        threshold: outcome.threshold,
        measured: outcome.measured,
        roc: outcome.roc.clone(),
        windows: outcome.pictures.windows.clone(),
    });
    let others = outcome.compared.drain(..).map(contender);
    let mut detectors = Vec::from_iter(std::iter::once(own).chain(others));
    let errors = |contender: &Contender| contender.measured.error_rate(target).value;
    detectors.sort_by(|one, other| errors(one).total_cmp(&errors(other)));
    detectors.sort_by_key(|contender| !contender.is_ranked);
    let ranked = detectors.partition_point(|contender| contender.is_ranked);
    mark_the_beaten(&mut detectors[..ranked], target, settings.confidence);
    Ok(Comparison { outcome, detectors })
}

/// By a jackknife of the difference, since both detectors meet the same noise, and both thresholds have an error.
fn mark_the_beaten(detectors: &mut [Contender], target: Target, confidence: f64) {
    let Some((best, others)) = detectors.split_first_mut() else { return };
    // Any of them could have come first by chance.
    let confidence = 1.0 - (1.0 - confidence) / others.len().max(1) as f64;
    let of_best = errors_without_each_batch(&best.windows, target);
    let h0_windows = statistics_of(&best.windows, Role::Idle).len() as f64;
    for other in others {
        let of_other = errors_without_each_batch(&other.windows, target);
        let differences = Vec::from_iter(of_other.iter().zip(&of_best).map(|(other, best)| other - best));
        let count = BATCHES as f64;
        let mean = differences.iter().sum::<f64>() / count;
        let variance = (count - 1.0) / count * differences.iter().map(|each| (each - mean).powi(2)).sum::<f64>();
        let error = variance.sqrt().max(1.0 / h0_windows);
        other.is_beaten = interval::student(mean, error, count - 1.0, confidence).low > 0.0;
    }
}

/// The rate of the errors that `target` leaves free.
fn errors_without_each_batch(windows: &[Observation], target: Target) -> Vec<f64> {
    let scored = statistics_of(windows, target.free(Role::Idle, Role::Arrival));
    let calibration = statistics_of(windows, Role::Reference);
    let without = |all: &[f64], batch: usize| {
        [&all[..all.len() * batch / BATCHES], &all[all.len() * (batch + 1) / BATCHES..]].concat()
    };
    let error_rate = |batch: usize| {
        let mut calibration = without(&calibration, batch);
        let rank = ((1.0 - target.rate()) * (calibration.len() - 1) as f64).round() as usize;
        let threshold = *calibration.select_nth_unstable_by(rank, f64::total_cmp).1;
        let scored = without(&scored, batch);
        let busy = scored.iter().filter(|&&statistic| statistic > threshold).count() as f64 / scored.len() as f64;
        target.free(busy, 1.0 - busy)
    };
    (0..BATCHES).map(error_rate).collect()
}
