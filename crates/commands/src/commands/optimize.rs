//! `optimize`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{Group, Opt, Repeats};
use crate::options::{measuring, protocol, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::study::{self, Algorithm};
use fdsense_engine::{Probability, Result};
use fdsense_report::{self as report, figures};

#[derive(Clone, Copy, PartialEq)]
enum Freed {
    DataTime,
    AccessProbability,
}

const MAX_PF: Opt<f64> = Opt::number("max-pf", "The highest P_f to accept; 1 means no limit").or("1");
const MAX_OVERLAP: Opt<f64> = Opt::number(
    "max-overlap",
    "The highest PU collision ratio (share of the PU's active time in which an SU transmits), as in 0.03",
)
.shown_as("SHARE");
const FREE: Opt<Freed> = Opt::one_of(
    "free",
    &[
        ("data-time", Freed::DataTime, "T, up to the evacuation time"),
        ("access-probability", Freed::AccessProbability, ""),
    ],
    "Optimise these too",
)
.repeats(Repeats::AsList);
const ALGORITHM: Opt<Algorithm> = Opt::one_of(
    "algorithm",
    &[
        ("global", Algorithm::Global, ""),
        ("paper", Algorithm::Paper, "The paper's algorithm 1, which can miss the optimum"),
    ],
    "How to search",
)
.or("global");
const VERIFY: Opt<()> = Opt::switch("verify", "Measure the optimum with the emulator");

pub const OPTIMIZE: Command = Command {
    name: "optimize",
    about: "Find the sensing time and power that maximise throughput",
    example: "--pu-snr -10dB --max-pf 0.1 --verify",
    options: Group(&[
        &Group(&[&MAX_PF, &MAX_OVERLAP, &FREE, &ALGORITHM, &VERIFY, &protocol::PERIODS]),
        &Group(&[&measuring::MEASURING, &results::PICTURES, &scenario::SCENARIO]),
    ]),
    run,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let mut settings = measuring::settings(arguments, session)?;
    settings.pictures = results::plan_pictures(&figures::OPTIMUM_NAMES, arguments, session)?;
    let (mut how, freed) = (study::Optimize::default(), arguments.all(&FREE)?);
    how.max_overlap = arguments.optional(&MAX_OVERLAP)?.map(Probability);
    how.max_false_alarm = Probability(arguments.value(&MAX_PF)?);
    how.free_data_time = freed.contains(&Freed::DataTime);
    how.free_access_probability = freed.contains(&Freed::AccessProbability);
    how.algorithm = arguments.value(&ALGORITHM)?;
    how.verify = arguments.has(&VERIFY);
    how.periods = protocol::periods(arguments, session)?;
    let optimized = with_progress(&settings, |settings| study::optimize(&how, &choices, settings))?;
    session.draw(&optimized, figures::optimum);
    Ok(Output::new(&optimized, report::study::optimum))
}
