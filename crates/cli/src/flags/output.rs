//! What to do with a result.

use crate::session::Session;
use clap::Args;
use fdsense_engine::radio::Calibration;
use fdsense_engine::{Outcome, Result, Settings};
use fdsense_report::{PictureFiles, figures};
use std::path::PathBuf;

#[derive(Args, Clone)]
pub struct PictureFlags {
    /// Write one page with the result and its figures
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Write each figure as SVG and PNG, with its data as CSV
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    plots: Option<PathBuf>,
}

impl PictureFlags {
    pub fn files(&self) -> PictureFiles {
        PictureFiles { report: self.report.clone(), plots: self.plots.clone(), replace: false }
    }
}

#[derive(Args)]
pub struct ResultFlags {
    /// Exit with code 3 if measurement and prediction disagree by more than chance
    #[arg(long, help_heading = "Measuring")]
    check: bool,
    #[command(flatten)]
    pictures: PictureFlags,
}

impl ResultFlags {
    /// Call it before measuring.
    pub fn prepare(&self, settings: &mut Settings, session: &mut Session) -> Result<()> {
        session.plan_pictures(self.pictures.files(), &figures::NAMES)?;
        settings.pictures = session.wants_pictures();
        Ok(())
    }

    pub fn judge(&self, outcome: &Outcome, calibration: Option<&Calibration>, session: &mut Session) {
        session.disagreement = self.check && !outcome.agrees_with_model();
        session.draw(|| figures::measurement(outcome, calibration));
    }
}
