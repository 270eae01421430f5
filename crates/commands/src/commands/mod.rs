//! The commands. Each turns its options into one call of the library.

mod cancel;
mod captures;
mod compare;
mod detect;
mod mac;
mod measure;
mod monitor;
mod optimize;
mod radio;
mod radio_mac;
mod samples;
mod sensitivity;
mod sweep;

use crate::command::Command;

/// In the order of the help.
pub static COMMANDS: &[Command] = &[
    measure::RUN,
    measure::MODEL,
    captures::REPLAY,
    detect::DETECT,
    cancel::CANCEL,
    captures::INSPECT,
    captures::GENERATE,
    radio::LIST,
    radio::PROBE,
    radio::CALIBRATE,
    radio::MEASURE,
    radio::RECORD,
    radio_mac::MAC,
    compare::COMPARE,
    optimize::OPTIMIZE,
    sensitivity::SENSITIVITY,
    sweep::SWEEP,
    sweep::MERGE,
    sweep::PAPER,
    mac::MAC,
    monitor::MONITOR,
];

/// These hand samples to a program, so the command line does not have them.
pub static FOR_PROGRAMS: &[Command] = &[samples::READ, samples::WINDOWS];

pub fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().chain(FOR_PROGRAMS).find(|command| command.name == name)
}
