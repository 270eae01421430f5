//! `read` and `windows`, which hand samples to a program.

use crate::arguments::Arguments;
use crate::arrays::Delivery;
use crate::command::Command;
use crate::option::{Group, Opt};
use crate::options::{capture, measuring, scenario, testbed};
use crate::output::Output;
use crate::session::Session;
use fdsense_engine::{Hertz, Result, captures, study};
use serde_json::json;

const SAMPLE_RATE: Opt<Hertz> = Opt::rate("sample-rate", "The sample rate [default: as the file says]");

pub const READ: Command = Command {
    name: "read",
    options: Group(&[&capture::FILE, &SAMPLE_RATE, &capture::FREQUENCY, &capture::READING]),
    run: read,
    ..Command::USUAL
};

fn read(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let mut capture = capture::file(&arguments.value(&capture::FILE)?, arguments, session)?;
    capture.sample_rate = arguments.optional(&SAMPLE_RATE)?;
    let read = captures::read(&capture, &session.settings(), |samples| session.deliver(Delivery::Samples(samples)))?;
    let [rate, frequency] =
        [read.capture.sample_rate, read.capture.center_frequency].map(|known| known.map(|known| known.value));
    let json = json!({"sample_rate_hz": rate, "center_frequency_hz": frequency, "warnings": read.warnings});
    Ok(Output { json, ..Output::default() })
}

const BATCH: Opt<usize> = Opt::index("batch", "The windows in each batch").or("256");

pub const WINDOWS: Command = Command {
    name: "windows",
    options: Group(&[&BATCH, &measuring::TRIALS, &testbed::TESTBED, &measuring::RANDOM, &scenario::SCENARIO]),
    run: windows,
    ..Command::USUAL
};

fn windows(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let settings = measuring::settings(arguments, session)?;
    let testbed = testbed::testbed(arguments, session)?;
    let take = |windows| session.deliver(Delivery::Windows(windows));
    let warnings = study::windows(&testbed, arguments.value(&BATCH)?, &choices, &settings, take)?;
    Ok(Output { json: json!({"warnings": warnings}), ..Output::default() })
}
