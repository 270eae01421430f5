//! Which radio, and how it is cabled.

use super::capture::{FREQUENCY, REFERENCE_CHANNEL};
use super::measuring::PRIMARY;
use crate::arguments::Arguments;
use crate::option::{Group, Kind, Opt};
use fdsense_engine::radio::{Bench, PrimaryRoute};
use fdsense_engine::{Decibels, Error, Hertz, Origin, Result, parse};
use std::path::PathBuf;
use std::sync::OnceLock;

static DRIVER_HOST: OnceLock<Option<PathBuf>> = OnceLock::new();

/// For a process that is not the command itself, as Python's is. With `None`, drivers load into this process.
pub fn use_driver_host(program: Option<PathBuf>) {
    DRIVER_HOST.get_or_init(|| program);
}

const HEADING: &str = "Radio";

/// A gain can only be in dB, so the unit may be left out.
const fn gain(name: &'static str, help: &'static str) -> Opt<Decibels> {
    let read = |text: &str| parse::decibels(text).or_else(|_| parse::number(text).map(Decibels));
    Opt::new(name, Kind::Ratio, read, help).shown_as("DB").under(HEADING)
}

const DEVICE: Opt<String> =
    Opt::text("device", "SoapySDR's arguments for the radio, as in driver=lime or driver=uhd,addr=192.168.10.2")
        .shown_as("ARGS")
        .under(HEADING);
const PROFILE: Opt<String> = Opt::text(
    "profile",
    "b200, n210, x310, limesdr-usb, limesdr-mini, limesuiteng, rtlsdr, ... [default: recognised from the radio]",
)
.under(HEADING);
const RX_GAIN: Opt<Decibels> =
    gain("rx-gain", "The receiver's gain [default: the profile's, or the middle of the range]");
pub const TRANSMIT: Opt<()> =
    Opt::switch("transmit", "Allow transmitting. Cable TX to RX through 40 dB or more first").under(HEADING);
const TX_GAIN: Opt<Decibels> = gain("tx-gain", "The transmitter's gain [default: the lowest]").requires("transmit");
const TX_LEVEL: Opt<Decibels> = Opt::new(
    "tx-level",
    Kind::Quantity(&["dBFS"]),
    |text| parse::level(text, "dBFS"),
    "The digital level that corresponds to --max-power",
)
.shown_as("DBFS")
.or("-15dBFS")
.under(HEADING);
const RX_ANTENNA: Opt<String> = Opt::text("rx-antenna", "The receiving port [default: the profile's]").under(HEADING);
const TX_ANTENNA: Opt<String> =
    Opt::text("tx-antenna", "The transmitting port [default: the profile's]").under(HEADING);
const CLOCK_SOURCE: Opt<String> = Opt::text("clock-source", "The reference clock, such as `external`").under(HEADING);
const BANDWIDTH: Opt<Hertz> = Opt::rate(
    "bandwidth",
    "The analogue filter bandwidth, rounded up to one that the radio has [default: the sample rate]",
)
.shown_as("WIDTH")
.under(HEADING);

pub const RADIO: Group = Group(&[
    &DEVICE,
    &PROFILE,
    &FREQUENCY.under(HEADING),
    &RX_GAIN,
    &TRANSMIT,
    &TX_GAIN,
    &TX_LEVEL,
    &RX_ANTENNA,
    &TX_ANTENNA,
    &CLOCK_SOURCE,
    &BANDWIDTH,
]);

/// For a radio that only receives.
pub const RECEIVER: Group =
    Group(&[&DEVICE, &PROFILE, &FREQUENCY.under(HEADING), &RX_GAIN, &RX_ANTENNA, &CLOCK_SOURCE, &BANDWIDTH]);

const PRIMARY_VIA: Opt<PrimaryRoute> = Opt::one_of(
    "primary-via",
    &[
        ("summed", PrimaryRoute::Summed, "Added to the SU's own signal"),
        ("channel", PrimaryRoute::SecondChannel, "On the radio's second TX channel"),
    ],
    "How a real PU is sent [default: summed]",
)
.under(HEADING);
const PRIMARY_DEVICE: Opt<String> = Opt::text("primary-device", "Send a real PU from this second radio")
    .shown_as("ARGS")
    .conflicts("primary-via")
    .under(HEADING);
const PRIMARY_GAIN: Opt<Decibels> =
    gain("primary-gain", "The TX gain of the PU's own channel or radio [default: the lowest]");

const TAP_CHANNEL: Opt<usize> = Opt::index(
    REFERENCE_CHANNEL.name,
    "The RX channel that taps the transmitter's output, as the canceller's reference",
)
.shown_as("INDEX")
.under(HEADING);
pub const REFERENCE_GAIN: Opt<Decibels> =
    gain("reference-gain", "The gain of the reference channel [default: --rx-gain]").requires("reference-channel");

/// A second receiver as the canceller's reference, for a command that takes no capture.
pub const TAP: Group = Group(&[&TAP_CHANNEL, &REFERENCE_GAIN]);

/// A radio, and how a real PU reaches it.
pub const BENCH: Group = Group(&[&RADIO, &PRIMARY_VIA, &PRIMARY_DEVICE, &PRIMARY_GAIN]);

pub fn is_named(arguments: &Arguments) -> bool {
    arguments.has(&DEVICE) || arguments.has(&PROFILE)
}

/// From those of the options here that the command has. The drivers get a second process of this program.
pub fn bench(arguments: &Arguments) -> Result<Bench> {
    bench_with_primary(arguments, arguments.optional(&PRIMARY)?)
}

/// The same, for a command whose `--primary` has other choices.
pub fn bench_with_primary(arguments: &Arguments, primary: Option<Origin>) -> Result<Bench> {
    let mut bench = Bench::default();
    bench.driver_host = DRIVER_HOST.get().cloned().unwrap_or_else(|| std::env::current_exe().ok());
    bench.device = arguments.optional(&DEVICE)?.unwrap_or_default();
    bench.profile = arguments.optional(&PROFILE)?;
    bench.frequency = arguments.optional(&FREQUENCY)?;
    bench.rx_gain = arguments.optional(&RX_GAIN)?;
    bench.rx_antenna = arguments.optional(&RX_ANTENNA)?;
    bench.tx_antenna = arguments.optional(&TX_ANTENNA)?;
    bench.clock_source = arguments.optional(&CLOCK_SOURCE)?;
    bench.bandwidth = arguments.optional(&BANDWIDTH)?;
    bench.transmit = arguments.has(&TRANSMIT);
    bench.tx_gain = arguments.optional(&TX_GAIN)?;
    bench.tx_level = arguments.value(&TX_LEVEL)?;
    bench.primary = primary_route(arguments, primary)?;
    bench.primary_gain = arguments.optional(&PRIMARY_GAIN)?;
    bench.reference_channel = arguments.optional(&TAP_CHANNEL)?;
    bench.reference_gain = arguments.optional(&REFERENCE_GAIN)?;
    Ok(bench)
}

fn primary_route(arguments: &Arguments, primary: Option<Origin>) -> Result<Option<PrimaryRoute>> {
    let route =
        arguments.optional(&PRIMARY_DEVICE)?.map(PrimaryRoute::SecondRadio).or(arguments.optional(&PRIMARY_VIA)?);
    match (route, primary) {
        (Some(_), Some(Origin::Injected)) => Err(Error::bad_input(
            "an injected PU is not sent",
            "leave out [key:primary-via] and [key:primary-device], or [key:primary]",
        )),
        (None, Some(Origin::Real)) => Ok(Some(PrimaryRoute::Summed)),
        (route, _) => Ok(route),
    }
}
