//! What to do with a result.

use crate::session::{Figures, Session};
use clap::Args;
use fdsense_engine::radio::Calibration;
use fdsense_engine::{Agreement, Outcome, Result, Settings, Warning};
use fdsense_report::{PictureFiles, figures, roc};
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
        PictureFiles { report: self.report.clone(), plots: self.plots.clone(), ..PictureFiles::default() }
    }
}

/// The pictures of a measurement that has an ROC.
#[derive(Args, Clone)]
pub struct RocFlags {
    #[command(flatten)]
    pictures: PictureFlags,
    /// Write the whole ROC, with pointwise intervals
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    roc: Option<PathBuf>,
}

impl RocFlags {
    pub fn files(&self) -> PictureFiles {
        PictureFiles { roc: self.roc.clone(), ..self.pictures.files() }
    }
}

#[derive(Args)]
pub struct CheckFlags {
    /// Exit with code 3 if measurement and prediction disagree by more than chance
    #[arg(long, help_heading = "Measuring")]
    check: bool,
    /// Like --check, but also fail if they cannot be compared or the trials are too few
    #[arg(long, help_heading = "Measuring")]
    check_strict: bool,
}

impl CheckFlags {
    pub fn is_asked(&self) -> bool {
        self.check || self.check_strict
    }

    pub fn judge(&self, agreement: Agreement, warnings: &mut Vec<Warning>, session: &mut Session) {
        if self.is_asked() {
            session.disagreement =
                agreement == Agreement::Disagrees || (self.check_strict && agreement != Agreement::Agrees);
            warnings.extend(agreement.not_checked());
        }
    }
}

#[derive(Args)]
pub struct ResultFlags {
    #[command(flatten)]
    check: CheckFlags,
    #[command(flatten)]
    pictures: RocFlags,
}

impl ResultFlags {
    /// Call it before measuring.
    pub fn prepare(&self, settings: &mut Settings, session: &mut Session) -> Result<()> {
        session.plan_pictures(self.pictures.files(), &figures::NAMES)?;
        settings.pictures = session.wants_pictures();
        // Until there is a measurement, a strict check has judged nothing.
        session.disagreement = self.check.check_strict;
        Ok(())
    }

    pub fn judge(&self, outcome: &mut Outcome, calibration: Option<&Calibration>, session: &mut Session) {
        self.check.judge(outcome.agreement, &mut outcome.warnings, session);
        session.tabulate_roc(outcome, roc::of_outcome);
        if session.wants_pictures() {
            let outcome = outcome.clone();
            let calibration = calibration.cloned();
            session.figures = Figures::later(move || figures::measurement(&outcome, calibration.as_ref()));
        }
    }
}
