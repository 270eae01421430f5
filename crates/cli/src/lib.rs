//! The `fdsense` command: arguments in, output out. Internal: the supported API is in `fdsense-engine`.
//!
//! It is a library so that the Python package can install the same command.

mod arguments;
mod command_line;
mod help;
mod manual;

pub use command_line::main;
