//! `sensitivity`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{Group, Kind, Opt, Repeats};
use crate::options::{measuring, results, scenario, testbed};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::study::{self, Sought, Testbed};
use fdsense_engine::{Decibels, Probability, Result, Seconds, parse};
use fdsense_report::{self as report, figures};

const FIND: Opt<Sought> = Opt::one_of(
    "find",
    &[
        ("snr|pu-snr", Sought::WeakestPrimary, "The weakest PU at --sensing-time"),
        ("time|sensing-time", Sought::ShortestTime, "The shortest time for --pu-snr"),
    ],
    "What to find",
)
.or("snr");
const MAX_PF: Opt<f64> = Opt::number("max-pf", "The highest P_f to accept").or("0.1");
const TIMES: Opt<Seconds> = Opt::time("times", "Also find the weakest PU at these sensing times, as in 0.1ms,1ms,10ms")
    .shown_as("TIMES")
    .repeats(Repeats::AsList);
const NOISE_POWER: Opt<Decibels> = Opt::new(
    "noise-power",
    Kind::Quantity(&["dBm"]),
    |text| parse::level(text, "dBm"),
    "The noise power in the band, as in -101dBm, to give levels in dBm too",
)
.shown_as("DBM");
const MEASURE: Opt<()> = Opt::switch("measure", "Measure with the emulator; a capture or a radio is always measured");
const TRIALS: Opt<u64> = Opt::count("trials", "Trials under each of H0 and H1, in each of about twelve measurements")
    .or("4000")
    .under(measuring::HEADING);

pub const SENSITIVITY: Command = Command {
    name: "sensitivity",
    about: "Find the weakest PU that can be detected, or the shortest sensing time",
    example: "--target-pd 0.9 --max-pf 0.1 --noise-uncertainty 1dB",
    options: Group(&[
        &Group(&[&FIND, &MAX_PF, &TIMES, &NOISE_POWER, &MEASURE, &TRIALS, &testbed::TESTBED]),
        &Group(&[&measuring::THRESHOLD, &measuring::RANDOM, &results::PICTURES, &scenario::SCENARIO]),
    ]),
    run,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let mut settings = measuring::settings(arguments, session)?;
    settings.trials = arguments.value(&TRIALS)?;
    let testbed = testbed::testbed(arguments, session)?;
    results::plan_pictures(&figures::SENSITIVITY_NAMES, arguments, session)?;
    // Only the energy detector has a known distribution, so the others must be measured.
    let has_no_theory = choices.names_another_detector() || !session.detectors.is_empty();
    let is_measured = arguments.has(&MEASURE) || has_no_theory || !matches!(testbed, Testbed::Emulator);

    let mut asked = study::Sensitivity::default();
    asked.sought = arguments.value(&FIND)?;
    asked.max_false_alarm = Probability(arguments.value(&MAX_PF)?);
    asked.times = arguments.all(&TIMES)?;
    asked.noise_dbm = arguments.optional(&NOISE_POWER)?;
    let measured_on = is_measured.then_some(&testbed);
    let result = with_progress(&settings, |settings| study::sensitivity(&asked, measured_on, &choices, settings))?;
    session.draw(&result, figures::sensitivity);
    Ok(Output::new(&result, report::sensitivity::document))
}
