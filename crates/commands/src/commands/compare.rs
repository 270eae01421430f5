//! `compare`.

use crate::arguments::Arguments;
use crate::arrays::DetectorArrays;
use crate::command::Command;
use crate::option::Group;
use crate::options::{measuring, results, scenario, testbed};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::Result;
use fdsense_engine::study::{self, Contender};
use fdsense_report::{self as report, figures};

pub const COMPARE: Command = Command {
    name: "compare",
    about: "Measure every detector that suits the scenario, on the same windows",
    example: "noise.cu8 --sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB",
    options: Group(&[&testbed::TESTBED, &measuring::MEASURING, &results::PICTURES, &results::ROC, &scenario::SCENARIO]),
    run,
    has_partial_result: true,
    takes_several_detectors: true,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let settings = measuring::settings(arguments, session)?;
    let testbed = testbed::testbed(arguments, session)?;
    results::plan_pictures(&figures::COMPARISON_NAMES, arguments, session)?;
    let mut comparison = with_progress(&settings, |settings| study::compare(&testbed, &choices, settings))?;
    if let Some(arrays) = &mut session.arrays {
        let of_contender = |one: &Contender| DetectorArrays { windows: one.windows.clone(), roc: one.roc.clone() };
        arrays.detectors.push(DetectorArrays::taken_from(&mut comparison.outcome));
        arrays.detectors.extend(comparison.detectors.iter().map(of_contender));
    }
    session.draw(&comparison, figures::comparison);
    session.tabulate_roc(&comparison, report::roc::of_comparison);
    Ok(Output::new(&comparison, report::comparison::document))
}
