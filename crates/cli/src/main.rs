//! The `fdsense` command: arguments in, output out.

mod commands;
mod console;
mod flags;
mod pictures;
mod session;

use clap::Parser;
use commands::Command;
use fdsense_engine::internal::{radio, simd};
use fdsense_support::{Error, ErrorKind, Result, interrupt};
use session::Session;
use std::process::ExitCode;
use std::time::{Duration, Instant};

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
    /// Replace output files that exist
    #[arg(long, global = true, help_heading = "Output")]
    force: bool,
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
    // First, so that a signal to both processes leaves the drivers' one running until the transmitter has stopped.
    catch_interrupts();
    radio::serve_if_host();
    let cli = Cli::parse();
    let mut session = Session::new(cli.force);
    let result = run(cli, &mut session).inspect_err(console::error);
    let exit = match result.map_err(|error| error.kind()) {
        _ if interrupt::requested() && !session.stopped_on_purpose => Exit::Interrupted,
        Ok(()) if session.disagreement => Exit::Disagreement,
        Ok(()) => Exit::Done,
        Err(ErrorKind::BadInput) => Exit::BadInput,
        Err(_) => Exit::Failed,
    };
    ExitCode::from(exit as u8)
}

fn run(cli: Cli, session: &mut Session) -> Result<()> {
    simd::chosen().map_err(|paths| {
        Error::bad_input(
            format!("{} names no path of this CPU", simd::SWITCH),
            format!("unset it, or use {}", paths.join(" or ")),
        )
    })?;
    let output_taken = cli.command.takes_standard_output();
    if output_taken && cli.json {
        return Err(Error::bad_input(
            "--json needs standard output, where this command writes its data",
            "leave out --json, or name a file in place of `-`",
        ));
    }

    let mut document = cli.command.run(session)?;
    document.warnings.append(&mut session.warnings);
    // The numbers are shown even if the pictures cannot be written.
    let pictures = session.write_pictures(&document);
    document.warnings.iter().for_each(|warning| console::note(&format!("warning: {}", warning.message)));
    match (cli.json, output_taken) {
        (true, _) => console::print(format!("{:#}\n", document.json()).as_bytes())?,
        (false, false) => console::print(document.text().as_bytes())?,
        (false, true) if document.title.is_empty() => {}
        (false, true) => console::note(document.text().trim_end()),
    }
    session.failure.take().map_or(pictures, Err)
}

/// Ctrl-C asks the work to stop. Once a radio has had time to stop sending, another ends the program at once.
fn catch_interrupts() {
    let mut first: Option<Instant> = None;
    let handler = move || {
        interrupt::request();
        if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(3) {
            std::process::exit(Exit::Interrupted as i32);
        }
    };
    // Without the handler, Ctrl-C still ends the program; it only loses the result so far.
    ctrlc::set_handler(handler).ok();
}
