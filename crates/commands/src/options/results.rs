//! What to do with a result.

use crate::arguments::Arguments;
use crate::arrays::DetectorArrays;
use crate::option::{Group, Opt};
use crate::output::Figures;
use crate::session::Session;
use fdsense_engine::radio::Calibration;
use fdsense_engine::{Agreement, Outcome, Result, Settings, Warning};
use fdsense_report::{PictureFiles, figures, roc};
use std::path::PathBuf;

pub const HEADING: &str = "Output";

pub const fn report(help: &'static str) -> Opt<PathBuf> {
    Opt::path("report", help).shown_as("FILE.html").under(HEADING)
}

pub const REPORT: Opt<PathBuf> = report("Write one page with the result and its figures");
const PLOTS: Opt<PathBuf> =
    Opt::path("plots", "Write each figure as SVG, PDF and PNG, with its data as CSV").shown_as("DIR").under(HEADING);
pub const ROC: Opt<PathBuf> =
    Opt::path("roc", "Write the whole ROC, with pointwise intervals").shown_as("FILE.csv").under(HEADING);
pub const PICTURES: Group = Group(&[&REPORT, &PLOTS]);

/// Checks that the figures of these `names` can be written. Returns whether any are wanted.
pub fn plan_pictures(names: &[&str], arguments: &Arguments, session: &mut Session) -> Result<bool> {
    let (report, plots, roc) = (arguments.optional(&REPORT)?, arguments.optional(&PLOTS)?, arguments.optional(&ROC)?);
    session.plan_pictures(PictureFiles { report, plots, roc, replace: false }, names)?;
    Ok(session.wants_pictures())
}

const CHECK: Opt<()> =
    Opt::switch("check", "Fail (exit code 3) if measurement and prediction disagree by more than chance")
        .under("Measuring");
const CHECK_STRICT: Opt<()> =
    Opt::switch("check-strict", "Like --check, but also fail if they cannot be compared or the trials are too few")
        .under("Measuring");
pub const CHECKS: Group = Group(&[&CHECK, &CHECK_STRICT]);

pub fn is_check_asked(arguments: &Arguments) -> bool {
    arguments.has(&CHECK) || arguments.has(&CHECK_STRICT)
}

pub fn check(agreement: Agreement, warnings: &mut Vec<Warning>, arguments: &Arguments, session: &mut Session) {
    if is_check_asked(arguments) {
        session.disagreement =
            agreement == Agreement::Disagrees || (arguments.has(&CHECK_STRICT) && agreement != Agreement::Agrees);
        warnings.extend(agreement.not_checked());
    }
}

/// Those of a measurement.
pub const RESULTS: Group = Group(&[&CHECKS, &PICTURES, &ROC]);

/// Call it before measuring.
pub fn prepare(settings: &mut Settings, arguments: &Arguments, session: &mut Session) -> Result<()> {
    settings.pictures = plan_pictures(&figures::NAMES, arguments, session)?;
    // Until there is a measurement, a strict check has judged nothing.
    session.disagreement = arguments.has(&CHECK_STRICT);
    Ok(())
}

pub fn conclude(
    outcome: &mut Outcome,
    calibration: Option<&Calibration>,
    arguments: &Arguments,
    session: &mut Session,
) {
    check(outcome.agreement, &mut outcome.warnings, arguments, session);
    session.tabulate_roc(outcome, roc::of_outcome);
    if let Some(arrays) = &mut session.arrays {
        arrays.detectors.push(DetectorArrays::taken_from(outcome));
    }
    if session.wants_pictures() {
        let (outcome, calibration) = (outcome.clone(), calibration.cloned());
        session.figures = Figures::later(move || figures::measurement(&outcome, calibration.as_ref()));
    }
}
