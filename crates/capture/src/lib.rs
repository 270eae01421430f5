//! IQ files, read and written. Internal: the supported API is in `fdsense-engine`.

mod archive;
mod description;
pub mod format;
mod input;
pub mod names;
mod open;
mod options;
mod raw;
mod read_ahead;
mod reader;
pub mod sigmf;
mod wav;
mod writer;

pub use description::{Annotation, Description, Known};
pub use fdsense_dsp::Reading;
pub use format::SampleFormat;
pub use open::open;
pub use options::Options;
pub use reader::Reader;
pub use writer::{Writer, WriterOptions};
