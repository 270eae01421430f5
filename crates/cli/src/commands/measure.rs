//! `model`, `run` and `replay`.

use crate::flags::{CaptureFlags, MeasuringFlags, OriginFlag, ScenarioFlags};
use crate::{Exit, console};
use clap::Args;
use fdsense_engine::{Outcome, emulate, predict};
use fdsense_report::Document;
use fdsense_support::Result;
use std::path::PathBuf;

#[derive(Args)]
pub struct Model {
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Model {
    pub fn run(self) -> Result<(Document, Exit)> {
        let scenario = self.scenario.choices()?.scenario()?;
        Ok((fdsense_report::prediction(&scenario, &predict(&scenario)?), Exit::Done))
    }
}

#[derive(Args)]
pub struct CheckFlag {
    /// Exit with code 3 if measurement and prediction disagree; chance alone does that less than once in 10,000 runs
    #[arg(long, help_heading = "Measuring")]
    check: bool,
}

impl CheckFlag {
    pub fn judge(&self, outcome: &Outcome) -> (Document, Exit) {
        let failed = self.check && !outcome.agrees_with_model();
        (fdsense_report::measurement(outcome), if failed { Exit::Disagreement } else { Exit::Done })
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    check: CheckFlag,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Run {
    pub fn run(self) -> Result<(Document, Exit)> {
        let (scenario, settings) = (self.scenario.choices()?.scenario()?, self.measuring.settings());
        let outcome = console::with_progress(&settings.progress, || emulate(&scenario, &settings))?;
        Ok(self.check.judge(&outcome))
    }
}

#[derive(Args)]
pub struct Replay {
    /// The capture; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    capture: CaptureFlags,
    /// Whether the samples hold the SU's leakage already [default: injected]
    #[arg(long, ignore_case = true, help_heading = "Capture")]
    leakage: Option<OriginFlag>,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    check: CheckFlag,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Replay {
    pub fn run(self) -> Result<(Document, Exit)> {
        let (replay, choices) = (self.capture.replay(&self.file)?, self.scenario.choices()?);
        let mut settings = self.measuring.settings();
        settings.leakage = self.leakage.map(Into::into);
        let outcome = console::with_progress(&settings.progress, || replay.measure(&choices, &settings))?;
        Ok(self.check.judge(&outcome))
    }
}
