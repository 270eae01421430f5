//! `mac`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{Group, Opt};
use crate::options::{capture, measuring, noise, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::protocol::{self, Accounting, CarrierSense, Listen, PrimaryPeriods};
use fdsense_engine::{Error, Probability, Result, Seconds};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

const DURATION: Opt<Seconds> = Opt::time("duration", "The time to simulate").or("600s");
const ACCOUNTING: Opt<Accounting> = Opt::one_of(
    "accounting",
    &[
        ("timeline", Accounting::Timeline, "One continuous timeline"),
        ("paper", Accounting::Paper, "Independent cycles, as the formula counts"),
    ],
    "How throughput is counted",
)
.or("timeline");
const PU_PERIODS: Opt<PrimaryPeriods> = Opt::one_of(
    "pu-periods",
    &[
        ("exponential", PrimaryPeriods::Exponential, ""),
        ("fixed", PrimaryPeriods::Fixed, ""),
        ("pareto", PrimaryPeriods::Pareto(2.5), ""),
    ],
    "The distribution of the PU's periods, whose means are --mean-idle and --mean-active",
)
.or("exponential");
const PARETO_SHAPE: Opt<f64> =
    Opt::number("pareto-shape", "The shape of Pareto periods [default: 2.5]").shown_as("NUMBER");
const PU_TRACE: Opt<PathBuf> =
    Opt::path("pu-trace", "Take the PU's periods from what `replay --detect-only --detections` wrote")
        .conflicts("pu-periods");
const CARRIER_SENSE: Opt<CarrierSense> = Opt::one_of(
    "carrier-sense",
    &[
        ("perfect", CarrierSense::Perfect, ""),
        ("energy", CarrierSense::Energy, "An energy detector that listens for one DIFS, set for the same target"),
    ],
    "How SUs sense the PU while they contend",
)
.or("perfect");
const LISTEN: Opt<Listen> = Opt::one_of(
    "listen",
    &[
        ("first", Listen::First, "In a sensing stage, as in the paper"),
        ("throughout", Listen::Throughout, "Listen-and-talk: for as long as it transmits, one way at --sensing-power"),
    ],
    "When to sense for the PU; `throughout` is listen-and-talk",
)
.or("first");
const FALSE_ALARM_INTERVAL: Opt<Seconds> = Opt::time(
    "false-alarm-interval",
    "Listen-and-talk: the mean time between false alarms on an idle channel [default: 100ms]",
);
const REACTION_TIME: Opt<Seconds> =
    Opt::time("reaction-time", "Listen-and-talk: the time from an alarm to silence [default: 0s]");
const COMPARE: Opt<()> =
    Opt::switch("compare", "Run FDC-MAC, the half-duplex MAC and the single-stage FD MAC, each at its best setting");
const MAX_PF: Opt<f64> =
    Opt::number("max-pf", "With --compare: the highest P_f that a best setting may have").or("1").requires("compare");
const MAX_OVERLAP: Opt<f64> =
    Opt::number("max-overlap", "With --compare: the highest PU collision ratio that a best setting may have")
        .shown_as("SHARE");
const TRACE: Opt<PathBuf> =
    Opt::path("trace", "Write every event as CSV; `-` is standard output").under(results::HEADING);
const NOISE: Opt<PathBuf> =
    Opt::samples("noise", "Inject the signals into this capture's noise").alias("capture").under("Capture");

pub const MAC: Command = Command {
    name: "mac",
    about: "Simulate the MAC protocol, with every sensing decision made from samples",
    example: "--duration 600s --pu-snr -10dB --compare",
    options: Group(&[
        &Group(&[&DURATION, &ACCOUNTING, &PU_PERIODS, &PARETO_SHAPE, &PU_TRACE, &CARRIER_SENSE, &LISTEN]),
        &Group(&[&FALSE_ALARM_INTERVAL, &REACTION_TIME, &COMPARE, &MAX_PF, &MAX_OVERLAP, &results::CHECKS, &TRACE]),
        &Group(&[&NOISE, &capture::CONTENTS, &measuring::LEAKAGE, &noise::FLOOR_AND_PASSBAND]),
        &Group(&[&measuring::THRESHOLD, &measuring::RANDOM, &results::PICTURES, &scenario::SCENARIO]),
    ]),
    run,
    data_file: TRACE.name,
    has_partial_result: true,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let settings = measuring::settings(arguments, session)?;
    let how = how(arguments, session)?;
    refuse_clashing_options(&how, arguments)?;
    results::plan_pictures(&figures::MAC_NAMES, arguments, session)?;
    let mut simulations = with_progress(&settings, |settings| protocol::mac(&how, &choices, settings))?;
    results::check(simulations.simulated.agreement, &mut simulations.simulated.warnings, arguments, session);
    session.draw(&simulations, figures::mac);
    Ok(Output::new(&simulations, report::mac::simulations))
}

fn how(arguments: &Arguments, session: &Session) -> Result<protocol::Mac> {
    let mut how = protocol::Mac::default();
    how.duration = arguments.value(&DURATION)?;
    how.accounting = arguments.value(&ACCOUNTING)?;
    how.periods = match (arguments.value(&PU_PERIODS)?, arguments.optional(&PARETO_SHAPE)?) {
        (PrimaryPeriods::Pareto(_), Some(shape)) => PrimaryPeriods::Pareto(shape),
        (_, Some(_)) => {
            return Err(Error::bad_input("only Pareto periods have a shape", "add [key:pu-periods=pareto]"));
        }
        (periods, None) => periods,
    };
    if let Some(path) = arguments.optional(&PU_TRACE)? {
        session.note_input(&path);
        how.periods = PrimaryPeriods::Trace(path);
    }
    how.carrier_sense = arguments.value(&CARRIER_SENSE)?;
    how.noise =
        arguments.optional(&NOISE)?.map(|path| capture::labelled(&path, None, arguments, session)).transpose()?;
    how.listen = arguments.value(&LISTEN)?;
    how.false_alarm_interval = arguments.optional(&FALSE_ALARM_INTERVAL)?.unwrap_or(how.false_alarm_interval);
    how.reaction_time = arguments.optional(&REACTION_TIME)?.unwrap_or(how.reaction_time);
    how.max_overlap = arguments.optional(&MAX_OVERLAP)?.map(Probability);
    how.trace = arguments.optional(&TRACE)?;
    how.compare_within = arguments.has(&COMPARE).then_some(Probability(arguments.value(&MAX_PF)?));
    Ok(how)
}

fn refuse_clashing_options(how: &protocol::Mac, arguments: &Arguments) -> Result<()> {
    if results::is_check_asked(arguments) && how.accounting != Accounting::Paper {
        return Err(Error::bad_input(
            "the formula does not describe a timeline, so there is nothing to check",
            if how.listen == Listen::First { "add [key:accounting=paper]" } else { "leave out [key:check]" },
        ));
    }
    let listens_throughout = how.listen == Listen::Throughout || how.max_overlap.is_some();
    if (arguments.has(&FALSE_ALARM_INTERVAL) || arguments.has(&REACTION_TIME)) && !listens_throughout {
        return Err(Error::bad_input(
            "[key:false-alarm-interval] and [key:reaction-time] are for an SU that listens while it sends",
            "add [key:listen=throughout]",
        ));
    }
    if arguments.has(&FALSE_ALARM_INTERVAL) && arguments.has(&COMPARE) {
        return Err(Error::bad_input(
            "[key:compare] finds the best time between false alarms",
            "leave out [key:false-alarm-interval]",
        ));
    }
    if how.trace.is_some() && how.trace == arguments.optional(&results::REPORT)? {
        return Err(Error::bad_input("[key:trace] and [key:report] name the same file", "give each a name of its own"));
    }
    Ok(())
}
