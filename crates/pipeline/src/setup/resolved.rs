//! What is settled before the first window: the levels, the prediction, and how the threshold will be set.

use super::detector_choice::{compared_detectors, detector_caveats};
use super::experiment::Origins;
use super::levels::{self, Levels};
use super::settings::{self, Settings, Threshold};
use crate::sink::{CheckedFigure, ComparedDetector, Measured, Outcome, Pictures, Rivals, Tally, agreement};
use crate::threshold::{Rule, Tracker};
use fdsense_model::mixture::{MixedLaw, TrackingError};
use fdsense_model::{DetectorChoice, Estimate, Prediction, Scenario, caveats, other_detector, predict, predict_under};
use fdsense_support::{Doubt, Result, Warning};
use std::fmt::Debug;

#[derive(Clone, Debug)]
pub struct Expectation {
    /// Of the front end, for a heading.
    pub name: String,
    pub levels: Levels,
    pub modelled: Scenario,
    pub predicted: Prediction,
    pub rule: Rule,
    /// The detectors that get the same windows, in a comparison.
    pub rivals: Vec<DetectorChoice>,
    pub caveats: Vec<Warning>,
}

impl Expectation {
    pub fn on_real_samples(
        name: &str,
        asked: &Scenario,
        levels: Levels,
        origins: Origins,
        settings: &Settings,
    ) -> Result<Self> {
        Self::new(name, asked, levels, Some(origins), settings)
    }

    fn new(name: &str, asked: &Scenario, levels: Levels, real: Option<Origins>, settings: &Settings) -> Result<Self> {
        let modelled = levels::modelled(asked, &levels);
        modelled.validate()?;
        let predicted = prediction(&modelled, settings);
        let rule = Rule::for_real_samples(settings, &modelled, &predicted)?;
        let mut caveats = caveats(&modelled);
        if let Some(name) = settings::other_detector(&modelled, settings) {
            caveats.retain(|caveat| caveat.doubt != Doubt::OtherDetector);
            caveats.push(other_detector(&name));
        }
        let rivals = compared_detectors(&modelled, real, settings);
        caveats.extend(detector_caveats(&[&[modelled.detector], &rivals[..]].concat(), &modelled, real, settings));
        Ok(Self { name: name.to_owned(), levels, modelled, predicted, rule, rivals, caveats })
    }

    pub fn in_the_emulator(asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Self> {
        let mut expectation = Self::new("Software loopback", asked, levels, None, settings)?;
        expectation.rule = Rule::for_the_emulator(settings, &expectation.modelled, &expectation.predicted)?;
        Ok(expectation)
    }

    /// Each of `tallies` must have enough.
    pub(crate) fn rivals_from(&self, Rivals(tallies): Rivals, settings: &Settings) -> Vec<ComparedDetector> {
        let rival = |(&choice, tally): (&DetectorChoice, Tally)| {
            let counted = tally.counted(&self.modelled);
            let measured = self.with_errors(counted.measured, settings);
            ComparedDetector { choice, threshold: counted.threshold, measured, windows: tally.into_kept() }
        };
        self.rivals.iter().zip(tallies).map(rival).collect()
    }

    fn with_errors(&self, counted: Measured, settings: &Settings) -> Measured {
        let throughput = self.with_leakage_error(counted.throughput, counted.false_alarm.estimate.value, settings);
        Measured { throughput, ..counted }
    }

    pub fn with_leakage_error(&self, throughput: Estimate, false_alarm: f64, settings: &Settings) -> Estimate {
        levels::with_leakage_error(throughput, false_alarm, &self.modelled, &self.levels, settings.confidence)
    }

    /// Warns if theory's threshold gave a `detection` whose wide interval lacks the target.
    pub fn missed_target(&self, detection: Estimate) -> Option<Warning> {
        let target = self.modelled.target_pd.0;
        let message = format!(
            "theory's threshold gives P_d {:.3}, not {target}, so P_f and the throughput are not those at the target; \
             use --threshold calibrated",
            detection.value
        );
        let has_missed = self.rule.kind() == Threshold::Theory && !detection.covers(target);
        has_missed.then(|| Warning::new(Doubt::TargetMissed, message))
    }

    /// The result so far. `tally` must have enough.
    pub fn outcome(&self, tally: &Tally, settings: &Settings) -> Outcome {
        let counted = tally.counted(&self.modelled);
        let checked = [
            CheckedFigure {
                measured: counted.checked_false_alarm,
                predicted: self.predicted.false_alarm.0,
                scale: 1.0,
            },
            CheckedFigure { measured: counted.checked_detection, predicted: self.predicted.detection.0, scale: 1.0 },
        ];
        let measured = self.with_errors(counted.measured, settings);
        let mut warnings = Vec::new();
        if settings.stop.is_requested() {
            warnings.push(Warning::new(Doubt::Interrupted, "stopped early; this is the result so far"));
        }
        warnings.extend(counted.warning);
        warnings.extend(self.missed_target(counted.checked_detection));
        Outcome {
            scenario: self.modelled.clone(),
            levels: self.levels,
            threshold: counted.threshold,
            predicted: self.predicted,
            measured,
            agreement: agreement(&checked, &self.caveats),
            caveats: self.caveats.clone(),
            warnings,
            front_end: self.name.clone(),
            other_detector: settings::other_detector(&self.modelled, settings),
            seed: settings.seed,
            confidence: settings.confidence,
            threshold_rule: self.rule.kind(),
            reference_windows: counted.reference_windows,
            real: None,
            pictures: Pictures::default(),
            rivals: Vec::new(),
        }
    }
}

/// A tracked floor has an error of its own, which costs false alarms even in ideal noise.
fn prediction(modelled: &Scenario, settings: &Settings) -> Prediction {
    if settings.threshold != Some(Threshold::Tracking) {
        return predict(modelled);
    }
    let error = TrackingError { variance: Tracker::error_variance(), bias: 0.0 };
    predict_under(modelled, &MixedLaw::under_tracking(modelled, error))
}
