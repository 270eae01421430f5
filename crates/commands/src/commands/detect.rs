//! `detect`, which `replay --detect-only` also runs.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{CAPTURE, Group, Kind, Opt};
use crate::options::{capture, measuring, radio, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::captures::{self, Channels, Detect, Detections};
use fdsense_engine::{Error, Result, Seconds};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

const HEADING: &str = "Detecting";

const FILE: Opt<PathBuf> = Opt::samples(CAPTURE, "The capture, unless --device names a radio; `-` is standard input");
pub(super) const DETECTIONS: Opt<PathBuf> =
    Opt::path("detections", "Write detections to FILE.csv, FILE.sigmf-meta, or - (CSV on stdout)").under(HEADING);
const CHANNELS: Opt<Channels> = Opt::new(
    "channels",
    Kind::Channels,
    Channels::parse,
    "Decide each of N equal channels, or of a list such as -1MHz:500kHz,1MHz:500kHz",
)
.shown_as("N|LIST")
.conflicts("channel")
.under(HEADING);
const DURATION: Opt<Seconds> =
    Opt::time("duration", "How long to listen to a radio [default: until Ctrl-C]").under(HEADING);

pub const DETECT: Command = Command {
    name: "detect",
    about: "Find when a band, or each of its channels, is occupied",
    example: "band.sigmf-meta --channels 12 --sensing-time 0.5ms --detections found.csv",
    options: Group(&[
        &Group(&[&FILE, &CHANNELS, &DETECTIONS, &DURATION, &capture::CONTENTS, &radio::RECEIVER]),
        &Group(&[&measuring::ORIGINS, &measuring::MEASURING, &results::PICTURES, &scenario::SCENARIO]),
    ]),
    run,
    data_file: DETECTIONS.name,
    has_partial_result: true,
    ..Command::USUAL
};

pub(super) fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let path = arguments.optional(&FILE)?;
    match (&path, radio::is_named(arguments)) {
        (Some(_), true) => return Err(Error::bad_input("both a capture and a radio are named", "leave one out")),
        (None, false) => return Err(Error::bad_input("there are no samples", "name a capture, or [key:device]")),
        _ => {}
    }
    let primary = arguments.optional(&measuring::PRIMARY)?;
    let capture = capture::labelled(&path.clone().unwrap_or_default(), primary, arguments, session)?;
    let choices = scenario::choices(arguments, session)?;
    let mut settings = measuring::settings(arguments, session)?;
    results::prepare(&mut settings, arguments, session)?;
    let mut how = Detect::default();
    how.log = arguments.optional(&DETECTIONS)?;
    how.channels = arguments.optional(&CHANNELS)?;
    how.keeps_rows = session.arrays.is_some();
    let mut conclude = |found: &mut Detections| {
        session.arrays.iter_mut().for_each(|arrays| arrays.rows = found.rows.take());
        session.draw(&*found, figures::detections);
    };
    if path.is_some() {
        let mut found = with_progress(&settings, |settings| captures::detect(&capture, &how, &choices, settings))?;
        conclude(&mut found);
        return Ok(Output::new(&found, report::detections::document));
    }
    let (bench, duration) = (radio::bench_with_primary(arguments, None)?, arguments.optional(&DURATION)?);
    let mut live = with_progress(&settings, |settings| {
        fdsense_engine::radio::detect(&bench, &capture, &how, duration, &choices, settings)
    })?;
    conclude(&mut live.found);
    Ok(Output::new(&live, |live| report::detections::document(&live.found)))
}
