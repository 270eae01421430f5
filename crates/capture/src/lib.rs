//! IQ files, read and written. Internal: the supported API is in `fdsense-engine`.

mod description;
pub mod format;
mod input;
mod open;
mod raw;
mod reader;
pub mod sigmf;

pub use description::{Annotation, Description, Known};
pub use open::{Options, open};
pub use reader::{Reader, Reading};
