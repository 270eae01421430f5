//! What is settled before the first window: the levels, the prediction, and how the threshold will be set.

use crate::levels::{self, Levels};
use crate::outcome::{Outcome, Pictures, agreement};
use crate::settings::{self, Settings};
use crate::tally::Tally;
use crate::threshold::Rule;
use fdsense_model::{Prediction, Scenario, caveats, predict};
use fdsense_support::{Doubt, Result, Warning};

#[derive(Clone, Debug)]
pub struct Expectation {
    /// Of the front end, for a heading.
    pub name: String,
    pub levels: Levels,
    pub modelled: Scenario,
    pub predicted: Prediction,
    pub rule: Rule,
    pub caveats: Vec<Warning>,
}

impl Expectation {
    pub fn on_real_samples(name: &str, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Self> {
        let modelled = levels::modelled(asked, &levels);
        modelled.validate()?;
        let predicted = predict(&modelled);
        let rule = Rule::for_real_samples(settings, &modelled, &predicted)?;
        let mut caveats = caveats(&modelled);
        if let Some(detector) = settings::other_detector(settings) {
            let message =
                format!("the prediction is for fdsense's energy detector, and the measurement for `{detector}`");
            caveats.push(Warning::new(Doubt::OtherDetector, message));
        }
        Ok(Self { name: name.to_owned(), levels, modelled, predicted, rule, caveats })
    }

    pub fn in_the_emulator(asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Self> {
        let mut expectation = Self::on_real_samples("Software loopback", asked, levels, settings)?;
        expectation.rule = Rule::for_the_emulator(settings, &expectation.modelled, &expectation.predicted)?;
        Ok(expectation)
    }

    /// The result so far. `tally` must have enough.
    pub fn outcome(&self, tally: &Tally, settings: &Settings) -> Outcome {
        let counted = tally.counted(&self.modelled);
        let is_covered = counted.checked_false_alarm.covers(self.predicted.false_alarm.0)
            && counted.checked_detection.covers(self.predicted.detection.0);
        let mut warnings = Vec::new();
        if settings.stop.is_requested() {
            warnings.push(Warning::new(Doubt::Interrupted, "stopped early; this is the result so far"));
        }
        warnings.extend(counted.warning);
        Outcome {
            scenario: self.modelled.clone(),
            levels: self.levels,
            threshold: counted.threshold,
            predicted: self.predicted,
            measured: counted.measured,
            agreement: agreement(is_covered, &self.caveats),
            caveats: self.caveats.clone(),
            warnings,
            front_end: self.name.clone(),
            other_detector: settings::other_detector(settings).map(str::to_owned),
            seed: settings.seed,
            confidence: settings.confidence,
            threshold_rule: self.rule.kind(),
            reference_windows: counted.reference_windows,
            real: None,
            pictures: Pictures::default(),
        }
    }
}
