//! `radio mac`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{Group, Opt};
use crate::options::protocol::{self, CARRIER_SENSE, LISTENING, PERIODS, TRACE};
use crate::options::radio::{BENCH, TAP, bench_with_primary};
use crate::options::{measuring, noise, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::protocol::{CarrierSense, PrimaryPeriods};
use fdsense_engine::{Origin, Result, Seconds, radio};
use fdsense_report::{self as report, figures};

const DURATION: Opt<Seconds> = Opt::time("duration", "How long to run, after the set-up").or("60s");
/// `None` is an external PU.
const PRIMARY: Opt<Option<Origin>> = Opt::one_of(
    "primary",
    &[
        ("injected", Some(Origin::Injected), "Added to the received samples"),
        ("real", Some(Origin::Real), "Sent by this program"),
        ("external", None, "Somebody else's, which must be off during set-up; implies --carrier-sense energy"),
    ],
    "Where the PU comes from [default: injected]",
);

pub const MAC: Command = Command {
    name: "radio mac",
    about: "Run the MAC protocol live, with the detector's decisions gating the transmitter",
    example: "--profile b200 --frequency 2.45GHz --transmit --pu-snr -10dB --duration 60s",
    options: Group(&[
        &Group(&[&DURATION, &PRIMARY, &PERIODS, &CARRIER_SENSE, &LISTENING, &TRACE, &BENCH, &TAP]),
        &Group(&[&measuring::LEAKAGE, &noise::FLOOR_AND_PASSBAND, &measuring::THRESHOLD, &measuring::RANDOM]),
        &Group(&[&results::PICTURES, &scenario::SCENARIO]),
    ]),
    run,
    data_file: TRACE.name,
    has_partial_result: true,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let primary = arguments.optional(&PRIMARY)?;
    let (bench, choices) = (bench_with_primary(arguments, primary.flatten())?, scenario::choices(arguments, session)?);
    let settings = measuring::settings(arguments, session)?;
    let mut how = protocol::mac(arguments, session, false)?;
    how.duration = arguments.value(&DURATION)?;
    if primary == Some(None) {
        how.periods = PrimaryPeriods::External;
        how.carrier_sense = if arguments.has(&CARRIER_SENSE) { how.carrier_sense } else { CarrierSense::Energy };
    }
    results::plan_pictures(&figures::MAC_NAMES, arguments, session)?;
    let live = with_progress(&settings, |settings| radio::mac(&bench, &how, &choices, settings))?;
    session.failure.clone_from(&live.failure);
    session.draw(&live, figures::live_mac);
    Ok(Output::new(&live, report::live_mac::document))
}
