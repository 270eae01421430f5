//! `cancel`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{CAPTURE, Group, Kind, Opt};
use crate::options::{capture, measuring, noise, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::Result;
use fdsense_engine::captures::{self, CancelOptions, Span};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

const RECEIVED: Opt<PathBuf> =
    Opt::samples(CAPTURE, "The received signal; `-` is standard input").shown_as("RX").required();
const CANCELLER: Opt<String> = Opt::text("cancel", "The canceller").shown_as("linear|nonlinear").or("nonlinear");
const TAPS: Opt<String> =
    Opt::text("cancel-taps", "The length of its FIR filter").of_kind(Kind::Count).shown_as("NUMBER").or("32");
const SCORE: Opt<Vec<Span>> =
    capture::ranges("score", "Where to measure the depth, as in 98304.. or 0.1s..0.2s [default: after convergence]");
const OUT: Opt<PathBuf> =
    Opt::path("out", "Write the residual, one sample for each received one; `-` is standard output");
const CALIBRATION_OUT: Opt<PathBuf> =
    Opt::path("calibration-out", "Write ζ, ξ and the residual's spread, for --calibration; it needs a noise floor");
const POWER: Opt<String> = Opt::text(
    "sensing-power",
    "P, the transmit power over the noise, of the record's strongest part [default: as recorded]",
)
.of_kind(Kind::Quantity(&["dB"]))
.shown_as("DB");
const XI: Opt<String> = Opt::text("xi", "ξ in ζ·P^ξ [default: fitted if the record has several powers, or else 1]")
    .of_kind(Kind::Number)
    .shown_as("NUMBER");
const CALIBRATION: Opt<PathBuf> =
    Opt::path(scenario::CALIBRATION.name, "Take the noise floor from this radio calibration").under(measuring::HEADING);

pub const CANCEL: Command = Command {
    name: "cancel",
    about: "Cancel the self-interference in a capture (digital SIC), and report the depth",
    example: "rx.cf32 --reference tx.cf32 --noise-floor -70dBFS --out residual.cf32",
    options: Group(&[
        &RECEIVED,
        &capture::REFERENCE,
        &CANCELLER,
        &TAPS,
        &SCORE,
        &OUT,
        &Group(&[&CALIBRATION_OUT, &POWER, &XI]),
        &capture::SAMPLE_RATE,
        &CALIBRATION,
        &capture::FREQUENCY,
        &noise::FLOOR,
        &capture::READING,
        &results::PICTURES,
    ]),
    run,
    data_file: OUT.name,
    has_partial_result: true,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let mut choices = scenario::choices(arguments, session)?;
    for option in [CANCELLER, TAPS].iter().filter(|option| !arguments.has(option)) {
        choices.set(option.name, &arguments.value(option)?)?;
    }
    let mut capture = capture::file(&arguments.value(&RECEIVED)?, arguments, session)?;
    capture::add_reference(&mut capture, arguments, session)?;
    let mut how = CancelOptions::default();
    how.score = arguments.optional(&SCORE)?;
    how.residual = arguments.optional(&OUT)?;
    how.calibration = arguments.optional(&CALIBRATION_OUT)?;
    how.keeps_residual = session.arrays.is_some() && how.residual.is_none();
    let mut settings = measuring::settings(arguments, session)?;
    settings.pictures = results::plan_pictures(&figures::CANCEL_NAMES, arguments, session)?;

    let mut cancellation = with_progress(&settings, |settings| captures::cancel(&capture, &how, &choices, settings))?;
    session.arrays.iter_mut().for_each(|arrays| arrays.residual = cancellation.kept_residual.take());
    session.draw(&cancellation, figures::cancellation);
    Ok(Output::new(&cancellation, report::cancel::document))
}
