//! `model` and `run`.

use crate::flags::{MeasuringFlags, ResultFlags, ScenarioFlags};
use crate::session::{Output, Session, with_progress};
use clap::Args;
use fdsense_engine::{Result, model, run};
use fdsense_report::measurement;

#[derive(Args)]
pub struct ModelArgs {
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl ModelArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let modelled = model(&self.scenario.choices(session)?)?;
        Ok(Output::new(&modelled, measurement::modelled))
    }
}

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    result: ResultFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl RunArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.measuring.settings(session);
        self.result.prepare(&mut settings, session)?;
        let mut emulated = with_progress(&settings, |settings| run(&choices, settings))?;
        self.result.judge(&mut emulated.outcome, emulated.calibration.as_ref(), session);
        Ok(Output::new(&emulated, measurement::emulated))
    }
}
