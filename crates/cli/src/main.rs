//! The `fdsense` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(fdsense_cli::main(std::env::args_os().collect()))
}
