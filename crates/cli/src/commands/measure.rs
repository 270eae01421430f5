//! `model` and `run`.

use crate::flags::{MeasuringFlags, ScenarioFlags};
use crate::{Session, console};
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
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let scenario = self.scenario.choices(session)?.scenario()?;
        Ok(fdsense_report::prediction(&scenario, &predict(&scenario)?))
    }
}

#[derive(Args)]
pub struct CheckFlag {
    /// Exit with code 3 if measurement and prediction disagree; chance alone does that less than once in 10,000 runs
    #[arg(long, help_heading = "Measuring")]
    pub check: bool,
}

impl CheckFlag {
    pub fn judge(&self, outcome: &Outcome, session: &mut Session) -> Document {
        session.disagreement = self.check && !outcome.agrees_with_model();
        session.inputs.extend_from_slice(&outcome.details.inputs);
        fdsense_report::measurement(outcome)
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
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (scenario, settings) = (self.scenario.choices(session)?.scenario()?, self.measuring.settings());
        let outcome = console::with_progress(&settings.progress, || emulate(&scenario, &settings))?;
        Ok(self.check.judge(&outcome, session))
    }
}
