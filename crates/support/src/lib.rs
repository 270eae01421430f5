//! What every layer of fdsense shares. Internal: the supported API is in `fdsense-engine`.

mod error;
pub mod interrupt;
pub mod output;
pub mod text;

pub use error::{Error, ErrorKind, Result, Warning};

/// An [`Error`] that the user's input caused: the cause, then the cure, both as format strings.
#[macro_export]
macro_rules! bad_input {
    ($cause:literal, $cure:literal $(,)?) => {
        $crate::Error::bad_input(format!($cause), format!($cure))
    };
}
