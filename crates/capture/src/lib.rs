//! IQ files, read and written. Internal: the supported API is in `fdsense-engine`.

mod archive;
mod arrays;
mod byte_buffer;
mod channels;
mod compression;
mod description;
mod facts;
pub mod format;
mod format_check;
mod gnuradio;
mod identify;
mod input;
mod interleaved;
mod iq_tar;
pub mod names;
mod open;
mod options;
mod raw;
mod read_ahead;
mod reader;
mod region;
pub mod sigmf;
mod supplied;
mod table;
mod unsupported;
mod wav;
mod writer;

pub use description::{Annotation, CaptureMetadata, Known};
pub use fdsense_dsp::Reading;
pub use format::SampleFormat;
pub use open::open;
pub use options::Options;
pub use reader::Reader;
pub use supplied::{ReadSamples, SampleSource, Supplied};
pub use writer::{Writer, WriterOptions};
