//! Many scenarios at once: searches, sweeps, and a measurement that can be changed while it runs.

use crate::absolute::with_noise_dbm;
use crate::choices::Choices;
use crate::protocol::{PrimaryPeriods, ignored_means, no_external_primary, read_periods};
use crate::setup::{with_files, with_inputs};
use fdsense_bench::{Bench, RadioTestbed};
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::inject::{Origin, Periods};
use fdsense_pipeline::setup::{Settings, levels};
use fdsense_pipeline::{EmulatedTestbed, OpenTestbed};
use fdsense_replay::{Capture, CaptureTestbed};
use fdsense_study::OPTIMISED_KEYS;
use fdsense_support::{Result, Warning, bad_input};
use std::path::{Path, PathBuf};

pub use fdsense_pipeline::estimate::{Stability, Steadiness};
pub use fdsense_study::{
    Algorithm, Alternative, Axis, Claim, Comparison, Confirmed, Contender, Curve, Frontier, Labelled, Limit, LimitAt,
    Monitor, Optimize, Optimized, Paper, PaperFigure, Point, Predicted, Sensed, Sensitivity, Shard, Sought, Sweep,
    Swept, View,
};

/// Where a study takes its samples from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Testbed {
    /// Software loopback.
    Emulator,
    /// A file.
    Capture(Capture),
    /// A radio, which stays open from one scenario to the next.
    Radio(Bench),
}

impl Testbed {
    fn capture(&self) -> Option<&Capture> {
        if let Self::Capture(capture) = self { Some(capture) } else { None }
    }

    fn open(self, choices: &Choices) -> Box<dyn OpenTestbed> {
        match self {
            Self::Emulator => Box::new(EmulatedTestbed),
            Self::Capture(capture) => Box::new(CaptureTestbed::new(capture)),
            Self::Radio(bench) => Box::new(RadioTestbed::new(bench, choices.calibration.clone())),
        }
    }

    fn with_adjustable_primary(mut self) -> Result<Self> {
        if let Self::Capture(capture) = &mut self
            && *capture.primary.get_or_insert(Origin::Injected) == Origin::Real
        {
            return Err(bad_input!("the search needs a PU whose level it can set", "leave out [key:primary=real]"));
        }
        Ok(self)
    }
}

/// `None` for exponential periods, which the model describes.
fn unmodelled_periods(
    asked: &PrimaryPeriods,
    choices: &Choices,
    settings: &Settings,
) -> Result<(Option<Periods>, ChosenKeys)> {
    let (periods, keys) = read_periods(asked, &choices.keys, &settings.stop)?;
    let periods = periods.ok_or_else(no_external_primary)?;
    Ok(((!matches!(periods, Periods::Exponential)).then_some(periods), keys))
}

/// `fdsense optimize`: the sensing time and power with the most throughput, by the model or for [`Optimize::periods`].
pub fn optimize(how: &Optimize, choices: &Choices, settings: &Settings) -> Result<Optimized> {
    let settings = &with_files(settings);
    let (periods, keys) = unmodelled_periods(&how.periods, choices, settings)?;
    let asked = keys.over(Scenario::default())?;
    let levels = levels::chosen_in(&asked, &keys);
    let mut optimized = match &periods {
        Some(periods) => fdsense_study::optimize_for_periods(how, periods, &asked, levels, settings)?,
        None => fdsense_study::optimize(how, &asked, levels, settings)?,
    };
    optimized.warnings.extend(ignored_means(&how.periods, choices));
    optimized.warnings.extend(choices.warnings_when_complete()?);
    optimized
        .warnings
        .extend(choices.keys.ignored_flags(OPTIMISED_KEYS, "since `optimize` chooses the setting itself"));
    Ok(optimized)
}

/// `fdsense sensitivity`: the weakest PU that can be detected, or the shortest time that it takes.
///
/// With no `testbed` it is from theory alone. Otherwise it takes about twelve measurements of [`Settings::trials`].
pub fn sensitivity(
    asked: &Sensitivity,
    testbed: Option<&Testbed>,
    choices: &Choices,
    settings: &Settings,
) -> Result<Sensed> {
    let capture = testbed.and_then(Testbed::capture);
    let choices = &with_noise_dbm(choices, capture, settings)?;
    let testbed = testbed.cloned().map(Testbed::with_adjustable_primary).transpose()?;
    let mut open = testbed.map(|testbed| testbed.open(choices));
    let mut sensed = fdsense_study::sensitivity(asked, open.as_deref_mut(), &choices.keys, &with_files(settings))?;
    sensed.warnings.extend(choices.warnings_with_both_targets(capture, &[])?);
    Ok(sensed)
}

/// `fdsense compare`: every detector that suits the scenario, on the same windows, in one pass.
///
/// The scenario's own detector takes part, or that of [`Settings::use_detector`].
pub fn compare(testbed: &Testbed, choices: &Choices, settings: &Settings) -> Result<Comparison> {
    let choices = &with_noise_dbm(choices, testbed.capture(), settings)?;
    let mut open = testbed.clone().open(choices);
    let mut comparison = fdsense_study::compare_detectors(open.as_mut(), &choices.keys, &with_files(settings))?;
    comparison.outcome.warnings.extend(choices.warnings_on(testbed.capture(), &[])?);
    Ok(comparison)
}

/// Gives `take` windows with their labels, `batch` at a time, to train a detector on.
///
/// There are [`Settings::trials`] idle ones and as many with a PU, in shuffled order, unless the samples end first. No
/// measurement has the same random streams. Keep a capture's noise apart with [`Capture::stretch`].
pub fn windows(
    testbed: &Testbed,
    batch: usize,
    choices: &Choices,
    settings: &Settings,
    mut take: impl FnMut(Labelled) -> Result<()>,
) -> Result<Vec<Warning>> {
    let choices = &with_noise_dbm(choices, testbed.capture(), settings)?;
    let mut open = testbed.clone().open(choices);
    let mut warnings =
        fdsense_study::labelled_windows(open.as_mut(), batch, &choices.keys, &with_files(settings), &mut take)?;
    warnings.extend(choices.warnings()?);
    warnings.extend(choices.keys.ignored_flags(["sensors", "fusion"], "on training windows, which are one sensor's"));
    Ok(warnings)
}

/// `fdsense sweep`: runs a grid of scenarios into a folder. With no `testbed` it is from the model alone.
pub fn sweep(grid: &Sweep, testbed: Option<&Testbed>, choices: &Choices, settings: &Settings) -> Result<Swept> {
    let choices = &with_noise_dbm(choices, testbed.and_then(Testbed::capture), settings)?;
    let mut open = testbed.cloned().map(|testbed| testbed.open(choices));
    let settings = &with_inputs(settings, choices);
    let (periods, keys) = unmodelled_periods(&grid.periods, choices, settings)?;
    let mut swept = fdsense_study::sweep(grid, periods.as_ref(), open.as_deref_mut(), &keys, settings)?;
    swept.warnings.extend(ignored_means(&grid.periods, choices));
    let swept_keys = Vec::from_iter(grid.axes.iter().map(|axis| axis.key.as_str()));
    swept.warnings.extend(choices.warnings_on(testbed.and_then(Testbed::capture), &swept_keys)?);
    swept.warnings.extend(choices.keys.ignored_flags(swept_keys, "beside its --over"));
    Ok(swept)
}

/// `fdsense merge`: joins the folders of all the shards of one sweep into the one that a single machine would have made.
pub fn merge(shards: &[PathBuf], folder: &Path) -> Result<Swept> {
    fdsense_study::merge(shards, folder)
}

/// `fdsense paper`: the paper's figures and quoted numbers, from its equations and from samples.
///
/// A point with a 2.44 ms window gets [`Settings::trials`]. Longer windows get fewer, and quoted numbers five times as many.
pub fn paper(settings: &Settings) -> Result<Paper> {
    fdsense_study::paper(settings)
}

/// `fdsense monitor`: starts a measurement on a thread of its own.
pub fn monitor(testbed: &Testbed, choices: &Choices, settings: &Settings) -> Result<Monitor> {
    let choices = with_noise_dbm(choices, testbed.capture(), settings)?;
    let testbed = testbed.clone();
    let for_thread = choices.clone();
    fdsense_study::monitor(move || testbed.open(&for_thread), choices.keys.clone(), with_files(settings))
}
