//! `mac`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{Group, Opt};
use crate::options::protocol::{CARRIER_SENSE, FALSE_ALARM_INTERVAL, LISTENING, PERIODS, TRACE};
use crate::options::{self, capture, measuring, noise, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::protocol::{self, Accounting, Listen};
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
const COMPARE: Opt<()> =
    Opt::switch("compare", "Run FDC-MAC, the half-duplex MAC and the single-stage FD MAC, each at its best setting");
const MAX_PF: Opt<f64> =
    Opt::number("max-pf", "With --compare: the highest P_f that a best setting may have").or("1").requires("compare");
const MAX_OVERLAP: Opt<f64> =
    Opt::number("max-overlap", "With --compare: the highest PU collision ratio that a best setting may have")
        .shown_as("SHARE");
const NOISE: Opt<PathBuf> =
    Opt::samples("noise", "Inject the signals into this capture's noise").alias("capture").under("Capture");

pub const MAC: Command = Command {
    name: "mac",
    about: "Simulate the MAC protocol, with every sensing decision made from samples",
    example: "--duration 600s --pu-snr -10dB --compare",
    options: Group(&[
        &Group(&[&DURATION, &ACCOUNTING, &PERIODS, &CARRIER_SENSE, &LISTENING]),
        &Group(&[&COMPARE, &MAX_PF, &MAX_OVERLAP, &results::CHECKS, &TRACE]),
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
    let mut how = options::protocol::mac(arguments, session, arguments.has(&MAX_OVERLAP))?;
    how.duration = arguments.value(&DURATION)?;
    how.accounting = arguments.value(&ACCOUNTING)?;
    how.noise =
        arguments.optional(&NOISE)?.map(|path| capture::labelled(&path, None, arguments, session)).transpose()?;
    how.max_overlap = arguments.optional(&MAX_OVERLAP)?.map(Probability);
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
    if arguments.has(&FALSE_ALARM_INTERVAL) && arguments.has(&COMPARE) {
        return Err(Error::bad_input(
            "[key:compare] finds the best time between false alarms",
            "leave out [key:false-alarm-interval]",
        ));
    }
    Ok(())
}
