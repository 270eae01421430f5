//! The result of a measurement.

use super::agreement::Agreement;
use super::measured::Measured;
use super::roc::Roc;
use crate::frame::Observation;
use crate::inject::Origin;
use crate::setup::Levels;
use crate::source::{Channel, Overview, StreamCounts};
use crate::threshold::Threshold;
use fdsense_model::{Decibels, DetectorChoice, Estimate, Power, Prediction, Scenario};
use fdsense_support::{Doubt, Finding, Warning, undermined_by};
use std::fmt::Debug;

/// A measurement beside its prediction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The scenario as it was run: what was asked, at the `levels` that were found.
    pub scenario: Scenario,
    /// What the signals were taken to be, and how each is known.
    pub levels: Levels,
    /// The threshold that was used, in the units of the detector's statistic.
    pub threshold: Power,
    /// What theory expects.
    pub predicted: Prediction,
    /// What the samples gave.
    pub measured: Measured,
    /// What they would have given at other thresholds.
    pub roc: Roc,
    /// Whether the two agree.
    pub agreement: Agreement,
    /// Where the prediction rests on less than it seems to. These follow from the scenario and the settings alone.
    pub caveats: Vec<Warning>,
    /// What a reader of the numbers should know.
    pub warnings: Vec<Warning>,
    /// Where the samples came from, for a heading.
    pub front_end: String,
    /// The detector's name, unless it is the energy detector.
    pub other_detector: Option<String>,
    /// The seed that gives this result again.
    pub seed: u64,
    /// The level of the intervals.
    pub confidence: f64,
    /// How the threshold was set.
    pub threshold_rule: Threshold,
    /// The calibration windows that set it.
    pub reference_windows: u64,
    /// `None` in software loopback.
    pub real: Option<RealSamples>,
    /// Empty unless the settings ask for pictures.
    pub pictures: Pictures,
    #[doc(hidden)]
    pub compared: Vec<ComparedDetector>,
}

/// What another detector gave on a measurement's very windows.
#[derive(Clone, Debug)]
pub struct ComparedDetector {
    pub choice: DetectorChoice,
    /// Set for one of the user's, which has only the conditioning of `choice`.
    pub own_name: Option<String>,
    pub threshold: Power,
    pub measured: Measured,
    pub roc: Roc,
    /// The first windows, in the same order for every detector.
    pub windows: Vec<Observation>,
}

impl Outcome {
    /// The PU collision ratio: the share of the PU's active time in which an SU would send, at the measured P_f and P_d.
    pub fn primary_overlap(&self) -> Estimate {
        self.measured.primary_overlap.unwrap_or_else(|| self.measured.primary_overlap(&self.scenario))
    }

    /// False if P_f or P_d is too far from its prediction. Chance alone does that less than once in 10,000 runs.
    ///
    /// It is also true where nothing could be judged. [`Outcome::agreement`] tells which.
    pub fn agrees_with_model(&self) -> bool {
        self.agreement != Agreement::Disagrees
    }

    /// The gravest reason not to quote `finding`, if there is one.
    pub fn voided_by(&self, finding: Finding) -> Option<Doubt> {
        self.undermined_by(finding).filter(|doubt| doubt.voids(finding))
    }

    /// The gravest reason to doubt `finding`, whether it voids it or only weakens it.
    pub fn undermined_by(&self, finding: Finding) -> Option<Doubt> {
        undermined_by(self.caveats.iter().chain(&self.warnings), finding)
    }
}

/// What is known of samples that fdsense did not make.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RealSamples {
    /// N₀, or the noise plus SI where [`Levels::is_floor_unknown`].
    pub noise_dbfs: Decibels,
    /// What became of the samples.
    pub stream: StreamCounts,
    /// Where the self-interference came from.
    pub leakage: Origin,
    /// Where the PU came from.
    pub primary: Origin,
    /// The standard deviation of the H0 windows' energy over that of white Gaussian noise, before injection.
    pub spread: f64,
    /// The channel that was sensed, where it is not the whole band.
    pub channel: Option<Channel>,
    /// Whether injected signals passed a filter that is not flat.
    pub is_filtered: bool,
    /// Whether they come from a radio as it runs, so that what it sends can change.
    pub is_live: bool,
}

/// What figures are drawn from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pictures {
    /// A bounded number of the windows.
    pub windows: Vec<Observation>,
    #[doc(hidden)]
    pub later_windows: Vec<Observation>,
    /// Set for real samples.
    pub overview: Option<Overview>,
    /// Set in software loopback.
    pub spectra: Option<Spectra>,
}

/// The power that the detector is given, in units of N₀, from −f_s/2 upwards.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spectra {
    /// With the PU idle.
    pub idle: Vec<f64>,
    /// With the PU on.
    pub busy: Vec<f64>,
}
