//! `compare`.

use crate::flags::{MeasuringFlags, RocFlags, ScenarioFlags, TestbedFlags};
use crate::session::{Output, Session, with_progress};
use clap::Args;
use fdsense_engine::Result;
use fdsense_engine::study;
use fdsense_report::{self as report, figures};

#[derive(Args)]
pub struct CompareArgs {
    #[command(flatten)]
    testbed: TestbedFlags,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    pictures: RocFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl CompareArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.measuring.settings(session);
        self.testbed.origins.apply(&mut settings, session);
        let testbed = self.testbed.testbed(session)?;
        session.plan_pictures(self.pictures.files(), &figures::COMPARISON_NAMES)?;
        let comparison = with_progress(&settings, |settings| study::compare(&testbed, &choices, settings))?;
        session.draw(&comparison, figures::comparison);
        session.tabulate_roc(&comparison, report::roc::of_comparison);
        Ok(Output::new(&comparison, report::comparison::document))
    }
}
