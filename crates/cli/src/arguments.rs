//! The command line as a whole.

use crate::commands::Command;
use crate::help;
use crate::ignored_flags::GivenFlags;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::ffi::OsString;

/// Measures what self-interference (SI) costs spectrum sensing in a full-duplex cognitive radio.
#[derive(Parser)]
#[command(
    name = "fdsense",
    version,
    max_term_width = 110,
    args_override_self = true,
    after_help = "Example:\n  fdsense run --pu-snr -10dB --sensing-time 1ms\n\n\
        PU and SU are the primary and secondary user. P_f and P_d are the false-alarm and detection probabilities.\n\n\
        Exit codes: 0 done, 1 failed while running, 2 bad input, 3 a check failed, 130 interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub task: Task,
    /// Print one JSON object on standard output, and nothing else
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
    /// Replace output files that exist
    #[arg(long, global = true, help_heading = "Output")]
    pub force: bool,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    Command(Box<Command>),
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  fdsense completions bash > ~/.local/share/bash-completion/completions/fdsense")]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    #[command(after_help = "Example:\n  fdsense man | man -l -")]
    Man,
}

impl Arguments {
    /// Exits with code 2 on a bad one, and with 0 after `--help`.
    pub fn from_command_line(words: &[OsString]) -> (Self, GivenFlags) {
        let mut definition = Self::definition();
        let matches = definition.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
        let arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.format(&mut definition).exit());
        (arguments, GivenFlags::of(&definition, &matches, words))
    }

    pub fn definition() -> clap::Command {
        help::arranged(Self::command())
    }
}

impl Task {
    /// Whether its own data goes to standard output, which leaves no room for a summary.
    pub fn takes_standard_output(&self) -> bool {
        match self {
            Self::Command(command) => command.data_file().is_some_and(|path| path.as_os_str() == "-"),
            Self::Completions { .. } | Self::Man => true,
        }
    }
}
