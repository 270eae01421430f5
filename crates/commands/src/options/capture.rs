//! How to read a capture.

use crate::arguments::Arguments;
use crate::option::{CAPTURE, Group, Kind, Opt};
use crate::session::Session;
use fdsense_engine::captures::{Capture, SampleFormat, Span};
use fdsense_engine::{Channel, Error, Hertz, Origin, Result, parse};
use std::path::{Path, PathBuf};
use std::str::FromStr;

const HEADING: &str = "Capture";

pub const FILE: Opt<PathBuf> = Opt::samples(CAPTURE, "The capture; `-` is standard input").required();
/// For a command that has no scenario. The scenario's key of this name checks it.
pub const SAMPLE_RATE: Opt<String> = Opt::text("sample-rate", "The sample rate [default: as the file says]")
    .of_kind(Kind::Quantity(&["Hz"]))
    .shown_as("RATE");
pub const FREQUENCY: Opt<Hertz> = Opt::new("frequency", Kind::Quantity(&["Hz"]), centre, "The centre frequency");

fn centre(text: &str) -> Result<Hertz> {
    match parse::frequency(text)? {
        frequency if frequency.0 >= 0.0 => Ok(frequency),
        _ => Err(Error::bad_input("a centre frequency cannot be below 0", "an offset from it is [key:channel]")),
    }
}

pub const fn sample_format(help: &'static str) -> Opt<SampleFormat> {
    Opt::new("format", Kind::Text, SampleFormat::from_str, help)
}

const FORMAT: Opt<SampleFormat> =
    sample_format("cf32, cs16, cs8, cu8, sc16q11, a SigMF type... [default: the file's]").under(HEADING);
const INPUT_CHANNEL: Opt<usize> =
    Opt::index("input-channel", "Which of a recording's interleaved channels to read, from 0")
        .shown_as("INDEX")
        .under(HEADING);
const INPUT_CHANNELS: Opt<usize> =
    Opt::index("input-channels", "How many channels a raw file interleaves [default: 1]")
        .shown_as("COUNT")
        .under(HEADING);
const SKIP_BYTES: Opt<u64> =
    Opt::count("skip-bytes", "Pass over a header of this length before raw samples").shown_as("COUNT").under(HEADING);
const RECORDING: Opt<String> =
    Opt::text("recording", "Which of an archive's recordings to read [default: the first]").under(HEADING);
const VARIABLE: Opt<String> = Opt::text(
    "variable",
    "Which array or columns of a NumPy, MATLAB, HDF5 or text file to read; I,Q for two [default: guessed]",
)
.under(HEADING);
const VERIFY_SHA512: Opt<()> =
    Opt::switch("verify-sha512", "Check a SigMF recording's data against its checksum first").under(HEADING);

pub const READING: Group =
    Group(&[&FORMAT, &INPUT_CHANNEL, &INPUT_CHANNELS, &SKIP_BYTES, &RECORDING, &VARIABLE, &VERIFY_SHA512]);

/// From [`READING`] and [`FREQUENCY`].
pub fn file(path: &Path, arguments: &Arguments, session: &Session) -> Result<Capture> {
    session.note_input(path);
    let mut capture = Capture::new(path);
    capture.supply_all(&session.supplied);
    capture.format = arguments.optional(&FORMAT)?;
    capture.center_frequency = arguments.optional(&FREQUENCY)?;
    capture.input_channel = arguments.optional(&INPUT_CHANNEL)?;
    capture.input_channels = arguments.optional(&INPUT_CHANNELS)?;
    capture.skip_bytes = arguments.optional(&SKIP_BYTES)?.unwrap_or(0);
    capture.recording = arguments.optional(&RECORDING)?;
    capture.variable = arguments.optional(&VARIABLE)?;
    capture.verify_sha512 = arguments.has(&VERIFY_SHA512);
    Ok(capture)
}

const REFERENCE_FILE: Opt<PathBuf> =
    Opt::samples("reference", "The transmitted signal, to cancel real SI [default: as recorded]").under(HEADING);
pub const REFERENCE_CHANNEL: Opt<usize> =
    Opt::index("reference-channel", "Take the transmitted signal from this channel of the capture or the radio")
        .shown_as("INDEX")
        .conflicts("reference")
        .under(HEADING);
const REFERENCE_REPEATS: Opt<()> =
    Opt::switch("reference-repeats", "The reference is one period of a waveform that was sent in a loop")
        .conflicts("reference-channel")
        .under(HEADING);

/// What was sent, for a canceller of real SI.
pub const REFERENCE: Group = Group(&[&REFERENCE_FILE, &REFERENCE_CHANNEL, &REFERENCE_REPEATS]);

pub fn add_reference(capture: &mut Capture, arguments: &Arguments, session: &Session) -> Result<()> {
    capture.reference = arguments.optional(&REFERENCE_FILE)?;
    capture.reference.iter().for_each(|path| session.note_input(path));
    capture.reference_channel = arguments.optional(&REFERENCE_CHANNEL)?;
    capture.reference_repeats = arguments.has(&REFERENCE_REPEATS);
    Ok(())
}

pub const fn ranges(name: &'static str, help: &'static str) -> Opt<Vec<Span>> {
    Opt::new(name, Kind::Ranges, Span::parse_list, help).shown_as("RANGES")
}

fn one_range(text: &str) -> Result<Span> {
    match Span::parse_list(text)?[..] {
        [stretch] => Ok(stretch),
        _ => Err(Error::bad_input("[key:stretch] is one range", "write it as in 50%.. or 0..2s")),
    }
}

const STRETCH: Opt<Span> =
    Opt::new("stretch", Kind::Ranges, one_range, "Measure only on this part, as in 50%.. or 0..2s")
        .shown_as("RANGE")
        .under(HEADING);
const IDLE: Opt<Vec<Span>> = ranges(
    "idle",
    "Ranges with no PU (H0), in samples or time (0..380000,0.25s..), or `all` [default: all but clear bursts]",
)
.under(HEADING);
const BUSY: Opt<Vec<Span>> = ranges("busy", "Ranges in which the recorded PU is on (H1)").under(HEADING);
const LABEL: Opt<String> = Opt::text("label", "The label of the SigMF annotations in which the recorded PU is on")
    .shown_as("LABEL")
    .alias("busy-label")
    .under(HEADING);
const CHANNEL: Opt<Channel> =
    Opt::new("channel", Kind::Quantity(&[]), Channel::parse, "Sense one channel of the capture, as in -15.6MHz:2MHz")
        .shown_as("OFFSET:BANDWIDTH")
        .under(HEADING);

/// How to read a capture, and what is in it.
pub const CONTENTS: Group = Group(&[&READING, &STRETCH, &IDLE, &BUSY, &LABEL, &CHANNEL, &REFERENCE]);

/// From [`CONTENTS`] and [`FREQUENCY`].
pub fn labelled(path: &Path, primary: Option<Origin>, arguments: &Arguments, session: &Session) -> Result<Capture> {
    let mut capture = file(path, arguments, session)?;
    capture.stretch = arguments.optional(&STRETCH)?;
    capture.idle = arguments.optional(&IDLE)?;
    capture.busy = arguments.optional(&BUSY)?.unwrap_or_default();
    capture.label = arguments.optional(&LABEL)?;
    capture.channel = arguments.optional(&CHANNEL)?;
    capture.primary = primary;
    add_reference(&mut capture, arguments, session)?;
    Ok(capture)
}
