//! What results say of a capture.

use fdsense_capture::{Description, Known, SampleFormat, format};
use fdsense_model::Hertz;
use std::path::{Path, PathBuf};

/// How a capture was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaptureInfo {
    /// As it was named.
    pub path: PathBuf,
    /// Such as `SigMF` or `raw`.
    pub container: &'static str,
    /// How samples are stored.
    pub format: Known<SampleFormat>,
    /// The rate at which they were taken.
    pub sample_rate: Option<Known<Hertz>>,
    /// The frequency that they were taken around.
    pub center_frequency: Option<Known<Hertz>>,
    /// How many channels are interleaved in it.
    pub channels: usize,
    /// How many annotations it has.
    pub annotations: usize,
    /// Every file that was read with it.
    pub files: Vec<PathBuf>,
}

impl CaptureInfo {
    pub(crate) fn new(path: &Path, description: &Description) -> Self {
        Self {
            path: path.to_owned(),
            container: description.container,
            format: description.encoding.map(format::of_encoding),
            sample_rate: description.sample_rate,
            center_frequency: description.center_frequency,
            channels: description.channels,
            annotations: description.annotations.len(),
            files: description.files.clone(),
        }
    }
}
