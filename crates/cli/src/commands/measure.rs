//! `model` and `run`.

use crate::flags::{MeasuringFlags, ScenarioFlags};
use crate::pictures::PictureFlags;
use crate::{Session, console};
use clap::Args;
use fdsense_engine::{Outcome, Settings, emulate, predict};
use fdsense_report::{Document, figures};
use fdsense_support::Result;

#[derive(Args)]
pub struct Model {
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Model {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let scenario = self.scenario.scenario(session)?;
        Ok(fdsense_report::prediction(&scenario, &predict(&scenario)?))
    }
}

/// What to do with a measurement.
#[derive(Args)]
pub struct ResultFlags {
    /// Exit with code 3 if measurement and prediction disagree; chance alone does that less than once in 10,000 runs
    #[arg(long, help_heading = "Measuring")]
    check: bool,
    #[command(flatten)]
    pictures: PictureFlags,
}

impl ResultFlags {
    /// Call it before measuring.
    pub fn prepare(&self, settings: &mut Settings, session: &mut Session) -> Result<()> {
        settings.pictures = self.pictures.wanted();
        session.plan_pictures(&self.pictures, &figures::NAMES)
    }

    pub fn judge(&self, outcome: &Outcome, session: &mut Session) -> Document {
        session.disagreement = self.check && !outcome.agrees_with_model();
        session.inputs.extend_from_slice(&outcome.details.inputs);
        session.draw(|| figures::measurement(outcome));
        fdsense_report::measurement(outcome)
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    result: ResultFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Run {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (scenario, mut settings) = (self.scenario.scenario(session)?, self.measuring.settings());
        self.result.prepare(&mut settings, session)?;
        let mut outcome = console::with_progress(&settings.progress, || emulate(&scenario, &settings))?;
        outcome.details.calibration.clone_from(&session.calibration);
        Ok(self.result.judge(&outcome, session))
    }
}
