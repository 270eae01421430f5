//! Samples that a program supplies in place of a file.

use crate::reader::{Decoder, Reader};
use crate::{CaptureMetadata, Known};
use fdsense_dsp::{Complex32, Encoding, Reading, Scalar};
use fdsense_model::Hertz;
use fdsense_support::Result;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Puts the next samples at the start of a buffer, scaled so that a magnitude of 1 is 0 dBFS.
pub type ReadSamples = Box<dyn FnMut(&mut [Complex32]) -> Result<Reading> + Send>;

/// Samples that stand in for a file, such as an array or a driver's stream.
pub trait SampleSource: Send + Sync {
    /// How many there are. `None` for a stream, which is read only once, as a pipe is.
    fn length(&self) -> Option<u64>;

    /// The rate at which they were taken, if it is known.
    fn sample_rate(&self) -> Option<Hertz> {
        None
    }

    /// Starts at the first sample.
    fn open(&self) -> Result<ReadSamples>;
}

/// Sample sources, each with the path that it stands in for.
#[derive(Clone, Default)]
pub struct Supplied(Vec<(PathBuf, Arc<SharedSource>)>);

/// It is only read, so a panic cannot leave it half changed.
type SharedSource = AssertUnwindSafe<Arc<dyn SampleSource>>;

impl Supplied {
    pub fn add(&mut self, path: PathBuf, source: Arc<dyn SampleSource>) {
        self.0.push((path, Arc::new(AssertUnwindSafe(source))));
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Option<Reader>> {
        let Some((_, source)) = self.0.iter().rfind(|(name, _)| name == path) else { return Ok(None) };
        let mut description =
            CaptureMetadata::new("array", Known::new(Encoding::little_endian(Scalar::F32), "the program"));
        description.sample_rate = source.sample_rate().map(|rate| Known::new(rate, "the program"));
        let mut reader = Reader::new(description, path, source.length(), source.open()?);
        reader.single_pass = source.length().is_none();
        Ok(Some(reader))
    }
}

impl Decoder for ReadSamples {
    fn read(&mut self, out: &mut [Complex32], _: &mut CaptureMetadata) -> Result<Reading> {
        self(out)
    }
}

impl fmt::Debug for Supplied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(path, _)| path)).finish()
    }
}
