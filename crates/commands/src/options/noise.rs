//! What is known of the noise in real samples.

use crate::arguments::Arguments;
use crate::option::{Group, Kind, Opt};
use crate::session::Session;
use fdsense_engine::{Floor, FullScale, Passband, Result, Settings, parse};
use std::path::PathBuf;

const HEADING: &str = "Measuring";

const NOISE_FLOOR: Opt<Floor> = Opt::new(
    "noise-floor",
    Kind::Quantity(&["dBFS", "dBm"]),
    |text| parse::level(text, "dBm").map(Floor::GivenDbm).or_else(|_| parse::level(text, "dBFS").map(Floor::Given)),
    "The noise floor N₀, as in -60dBFS or -100dBm [default: from the samples, their metadata or the calibration]",
)
.shown_as("LEVEL")
.under(HEADING);
const NOISE_FROM: Opt<PathBuf> =
    Opt::samples("noise-from", "Take the noise floor from a capture of the noise alone, made with the same settings")
        .conflicts("noise-floor")
        .under(HEADING);
pub const FULL_SCALE: Opt<FullScale> = Opt::new(
    "full-scale",
    Kind::Quantity(&["dBm"]),
    |text| FullScale::new(parse::level(text, "dBm")?),
    "The power of 0 dBFS at the connector, as in -10dBm, to give levels in dBm too [default: the file's or the \
     calibration's]",
)
.shown_as("DBM")
.under(HEADING);
const PASSBAND: Opt<Passband> = Opt::one_of(
    "passband",
    &[("measured", Passband::Measured, ""), ("flat", Passband::Flat, "")],
    "Whether injected signals pass through the receive filter, as estimated from the noise spectrum",
)
.or("measured")
.under(HEADING);

pub const FLOOR: Group = Group(&[&NOISE_FLOOR, &NOISE_FROM, &FULL_SCALE]);
pub const FLOOR_AND_PASSBAND: Group = Group(&[&FLOOR, &PASSBAND]);

/// Of those of these options that the command has.
pub fn apply(settings: &mut Settings, arguments: &Arguments, session: &Session) -> Result<()> {
    settings.full_scale = arguments.optional(&FULL_SCALE)?;
    settings.passband = arguments.value(&PASSBAND)?;
    settings.floor = arguments.optional(&NOISE_FLOOR)?.unwrap_or_default();
    if let Some(path) = arguments.optional(&NOISE_FROM)? {
        session.note_input(&path);
        settings.floor = Floor::Capture(path);
    }
    Ok(())
}
