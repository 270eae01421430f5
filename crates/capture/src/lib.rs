//! IQ files, read and written. Internal: the supported API is in `fdsense-engine`.

mod archive;
mod description;
pub mod format;
mod input;
pub mod names;
mod open;
mod raw;
mod read_ahead;
mod reader;
pub mod sigmf;
mod wav;
mod writer;

pub use description::{Annotation, Description, Known};
pub use open::{Options, open};
pub use reader::{Reader, Reading};
pub use writer::{Writer, WriterOptions};
