//! `model` and `run`.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::Group;
use crate::options::{measuring, protocol, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::Result;
use fdsense_engine::protocol::Listen;
use fdsense_report::measurement;

pub const MODEL: Command = Command {
    name: "model",
    about: "Predict P_f, P_d and throughput from theory alone",
    example: "--law gaussian --sensing-power off",
    options: Group(&[&protocol::LISTENING, &scenario::SCENARIO]),
    run: model,
    ..Command::USUAL
};

fn model(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let (how, choices) = (protocol::mac(arguments, session, false)?, scenario::choices(arguments, session)?);
    let modelled = match how.listen {
        Listen::Throughout => fdsense_engine::model_listen_and_talk(&choices, how.false_alarm_interval)?,
        _ => fdsense_engine::model(&choices)?,
    };
    Ok(Output::new(&modelled, measurement::modelled))
}

pub const RUN: Command = Command {
    name: "run",
    about: "Measure P_f, P_d and throughput in software loopback, beside the prediction",
    example: "--pu-snr -10dB --sensing-time 1ms --check",
    options: Group(&[&measuring::MEASURING, &results::RESULTS, &scenario::SCENARIO]),
    run,
    ..Command::USUAL
};

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let mut settings = measuring::settings(arguments, session)?;
    results::prepare(&mut settings, arguments, session)?;
    let mut emulated = with_progress(&settings, |settings| fdsense_engine::run(&choices, settings))?;
    results::conclude(&mut emulated.outcome, emulated.calibration.as_ref(), arguments, session);
    Ok(Output::new(&emulated, measurement::emulated))
}
