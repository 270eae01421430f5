//! Whether a measurement bears its prediction out, as `--check` asks.

use fdsense_model::Estimate;
use fdsense_support::{Doubt, Finding, Warning};
use std::fmt::Debug;

/// A checked interval that is wider than this would let almost any model pass.
const WIDEST_JUDGED: f64 = 0.3;

/// Whether a measurement bears its prediction out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Agreement {
    /// They differ by no more than chance explains.
    Agrees,
    /// They differ by more.
    Disagrees,
    /// They do not disagree, but with so few trials hardly anything would.
    Inconclusive,
    /// The model does not describe what was measured.
    NotApplicable,
}

impl Agreement {
    /// The warning for whoever asked for a check, if it could not judge.
    pub fn not_checked(self) -> Option<Warning> {
        let reason = match self {
            Self::Agrees | Self::Disagrees => return None,
            Self::Inconclusive => "there are too few trials to tell a wrong model from chance",
            Self::NotApplicable => "the model does not describe these signals or this detector",
        };
        Some(Warning::new(Doubt::NotChecked, format!("nothing was checked: {reason}")))
    }
}

/// A figure's wide interval, and its prediction.
pub struct CheckedFigure {
    pub measured: Estimate,
    pub predicted: f64,
    /// What the interval's width is held against.
    pub scale: f64,
}

/// From whether each of `figures` covers its prediction, unless one of `caveats` voids the check.
pub fn judge_agreement(figures: &[CheckedFigure], caveats: &[Warning]) -> Agreement {
    if caveats.iter().any(|caveat| caveat.doubt.voids(Finding::Agreement)) {
        Agreement::NotApplicable
    } else if figures.iter().any(|figure| !figure.measured.covers(figure.predicted)) {
        Agreement::Disagrees
    } else if figures.iter().any(|figure| figure.measured.high - figure.measured.low > WIDEST_JUDGED * figure.scale) {
        Agreement::Inconclusive
    } else {
        Agreement::Agrees
    }
}
