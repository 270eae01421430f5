//! `model` and `run`.

use crate::flags::{MeasuringFlags, ScenarioFlags};
use crate::{Exit, console};
use clap::Args;
use fdsense_engine::{Outcome, emulate, predict};
use fdsense_report::Document;
use fdsense_support::Result;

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
    pub check: bool,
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
