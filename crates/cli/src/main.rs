//! The `fdsense` command: arguments in, output out.

mod commands;
mod console;
mod flags;

use clap::Parser;
use commands::Command;
use fdsense_engine::internal::{Calibration, simd};
use fdsense_support::{Error, ErrorKind, Result, Warning, interrupt};
use std::path::PathBuf;
use std::process::ExitCode;

/// Measures what self-interference costs a full-duplex cognitive radio.
#[derive(Parser)]
#[command(
    name = "fdsense",
    version,
    max_term_width = 110,
    args_override_self = true,
    after_help = "Example:\n  fdsense run --pu-snr -10dB --sensing-time 1ms\n\n\
        Exit codes: 0 done, 1 failed while running, 2 bad input, 3 --check found disagreement, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on standard output, and nothing else
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
}

/// What a command leaves behind, besides its document.
#[derive(Default)]
struct Session {
    calibration: Option<Calibration>,
    /// The files that were read, which no output may replace.
    inputs: Vec<PathBuf>,
    warnings: Vec<Warning>,
    /// `--check` failed.
    disagreement: bool,
    /// What went wrong after there was a result to show.
    failure: Option<Error>,
}

#[derive(Clone, Copy)]
enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Disagreement = 3,
    Interrupted = 130,
}

fn main() -> ExitCode {
    let exit = run(Cli::parse()).unwrap_or_else(|error| {
        console::error(&error);
        match error.kind() {
            _ if interrupt::requested() => Exit::Interrupted,
            ErrorKind::BadInput => Exit::BadInput,
            _ => Exit::Failed,
        }
    });
    ExitCode::from(exit as u8)
}

fn run(cli: Cli) -> Result<Exit> {
    simd::chosen().map_err(|paths| {
        Error::bad_input(
            format!("{} names no path of this CPU", simd::SWITCH),
            format!("unset it, or use {}", paths.join(" or ")),
        )
    })?;
    // Without the handler, Ctrl-C still ends the program; it only loses the result so far.
    ctrlc::set_handler(interrupt::request).ok();
    let output_taken = cli.command.takes_standard_output();
    if output_taken && cli.json {
        return Err(Error::bad_input("--json and `-` both want standard output", "name a file in place of `-`"));
    }
    let mut session = Session::default();
    let mut document = cli.command.run(&mut session)?;
    document.warnings.extend(session.warnings);
    document.warnings.iter().for_each(|warning| console::note(&format!("warning: {}", warning.message)));
    match (cli.json, output_taken) {
        (true, _) => console::print(format!("{:#}\n", document.json()).as_bytes())?,
        (false, false) => console::print(document.text().as_bytes())?,
        (false, true) => console::note(document.text().trim_end()),
    }
    match session.failure {
        Some(failure) => Err(failure),
        None if interrupt::requested() => Ok(Exit::Interrupted),
        None => Ok(if session.disagreement { Exit::Disagreement } else { Exit::Done }),
    }
}
