//! The `fdsense` command: arguments in, output out. Internal: the supported API is in `fdsense-engine`.
//!
//! It is a library so that the Python package can hold the same command, and take the same flags as keywords.

mod arguments;
mod command_line;
mod commands;
pub mod embedded;
mod flags;
mod help;
mod ignored_flags;
mod manual;
mod session;

pub use command_line::main;
pub use flags::use_driver_host;
