//! The commands and the one table of their options. Internal: the supported API is in `fdsense-engine`.
//!
//! The command line shows an option as a flag, and Python as a keyword. Both run a [`Command`] in a [`Session`].

mod arguments;
mod arrays;
mod command;
mod commands;
mod ignored_options;
pub mod keywords;
mod option;
mod options;
mod output;
mod session;

pub use arguments::Arguments;
pub use arrays::{Arrays, Delivery, DetectorArrays};
pub use command::{Command, FORCE};
pub use commands::{COMMANDS, FOR_PROGRAMS, find};
pub use option::{CAPTURE, Description, Kind, Repeats, lists};
pub use options::radio::use_driver_host;
pub use options::scenario::KEY_GROUPS;
pub use output::{Figures, Output};
pub use session::Session;
