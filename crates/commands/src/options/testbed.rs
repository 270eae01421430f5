//! The options that pick any testbed: the emulator, a capture or a radio.

use super::{capture, measuring, radio};
use crate::arguments::Arguments;
use crate::option::{CAPTURE, Group, Opt};
use crate::session::Session;
use fdsense_engine::study::Testbed;
use fdsense_engine::{Error, Result};
use std::path::PathBuf;

const FILE: Opt<PathBuf> = Opt::samples(
    CAPTURE,
    "A capture to take the samples from [default: the emulator, unless --device or --profile names a radio]",
);
const FILE_BY_NAME: Opt<PathBuf> =
    Opt::samples("capture", "A capture to take the samples from, as an option").conflicts(CAPTURE).under("Capture");

pub const TESTBED: Group =
    Group(&[&FILE, &FILE_BY_NAME, &capture::CONTENTS, &radio::BENCH, &radio::REFERENCE_GAIN, &measuring::ORIGINS]);

pub fn testbed(arguments: &Arguments, session: &Session) -> Result<Testbed> {
    match arguments.optional(&FILE)?.or(arguments.optional(&FILE_BY_NAME)?) {
        Some(_) if radio::is_named(arguments) => {
            Err(Error::bad_input("both a capture and a radio are named", "leave one out"))
        }
        Some(path) => {
            let primary = arguments.optional(&measuring::PRIMARY)?;
            Ok(Testbed::Capture(capture::labelled(&path, primary, arguments, session)?))
        }
        None if radio::is_named(arguments) => Ok(Testbed::Radio(radio::bench(arguments)?)),
        None if arguments.has(&radio::TRANSMIT) => {
            Err(Error::bad_input("[key:transmit] needs a radio", "name it with [key:device] or [key:profile]"))
        }
        None => Ok(Testbed::Emulator),
    }
}
