//! The options that say how the protocol runs, in a simulation or on a radio.

use super::results;
use crate::arguments::Arguments;
use crate::option::{Group, Opt};
use crate::session::Session;
use fdsense_engine::protocol::{CarrierSense, Listen, Mac, PrimaryPeriods};
use fdsense_engine::{Error, Result, Seconds};
use std::path::PathBuf;

pub const PU_PERIODS: Opt<PrimaryPeriods> = Opt::one_of(
    "pu-periods",
    &[
        ("exponential", PrimaryPeriods::Exponential, ""),
        ("fixed", PrimaryPeriods::Fixed, ""),
        ("pareto", PrimaryPeriods::Pareto(2.5), ""),
    ],
    "The distribution of the PU's periods, whose means are --mean-idle and --mean-active",
)
.or("exponential");
pub const PARETO_SHAPE: Opt<f64> =
    Opt::number("pareto-shape", "The shape of Pareto periods [default: 2.5]").shown_as("NUMBER");
pub const PU_TRACE: Opt<PathBuf> =
    Opt::path("pu-trace", "Take the PU's periods from what `detect` wrote; FILE:3 picks a channel")
        .conflicts("pu-periods");
pub const CARRIER_SENSE: Opt<CarrierSense> = Opt::one_of(
    "carrier-sense",
    &[
        ("perfect", CarrierSense::Perfect, ""),
        ("energy", CarrierSense::Energy, "An energy detector that listens for one DIFS, set for the same target"),
    ],
    "How SUs sense the PU while they contend",
)
.or("perfect");
pub const LISTEN: Opt<Listen> = Opt::one_of(
    "listen",
    &[
        ("first", Listen::First, "In a sensing stage, as in the paper"),
        ("throughout", Listen::Throughout, "Listen-and-talk: for as long as it transmits, one way at --sensing-power"),
    ],
    "When to sense for the PU; `throughout` is listen-and-talk",
)
.or("first");
pub const FALSE_ALARM_INTERVAL: Opt<Seconds> = Opt::time(
    "false-alarm-interval",
    "Listen-and-talk: the mean time between false alarms on an idle channel [default: 100ms]",
);
pub const TRACE: Opt<PathBuf> =
    Opt::path("trace", "Write every event as CSV; `-` is standard output").under(results::HEADING);

pub const PERIODS: Group = Group(&[&PU_PERIODS, &PARETO_SHAPE, &PU_TRACE]);
pub const LISTENING: Group = Group(&[&LISTEN, &FALSE_ALARM_INTERVAL]);

/// From [`PERIODS`].
pub fn periods(arguments: &Arguments, session: &Session) -> Result<PrimaryPeriods> {
    let periods = match (arguments.value(&PU_PERIODS)?, arguments.optional(&PARETO_SHAPE)?) {
        (PrimaryPeriods::Pareto(_), Some(shape)) => PrimaryPeriods::Pareto(shape),
        (_, Some(_)) => {
            return Err(Error::bad_input("only Pareto periods have a shape", "add [key:pu-periods=pareto]"));
        }
        (periods, None) => periods,
    };
    let trace = arguments.optional(&PU_TRACE)?.inspect(|path| session.note_input(path));
    Ok(trace.map_or(periods, PrimaryPeriods::Trace))
}

/// From those of the options here that the command has. `compares_both_ways` if listen-and-talk runs whatever `--listen` says.
pub fn mac(arguments: &Arguments, session: &Session, compares_both_ways: bool) -> Result<Mac> {
    let mut how = Mac::default();
    how.periods = periods(arguments, session)?;
    how.carrier_sense = arguments.value(&CARRIER_SENSE)?;
    how.listen = arguments.value(&LISTEN)?;
    how.false_alarm_interval = arguments.optional(&FALSE_ALARM_INTERVAL)?.unwrap_or(how.false_alarm_interval);
    how.trace = arguments.optional(&TRACE)?;
    if arguments.has(&FALSE_ALARM_INTERVAL) && how.listen != Listen::Throughout && !compares_both_ways {
        return Err(Error::bad_input(
            "[key:false-alarm-interval] is for an SU that listens while it sends",
            "add [key:listen=throughout]",
        ));
    }
    if how.trace.is_some() && how.trace == arguments.optional(&results::REPORT)? {
        return Err(Error::bad_input("[key:trace] and [key:report] name the same file", "give each a name of its own"));
    }
    Ok(how)
}
