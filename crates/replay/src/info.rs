//! What results say of a capture.

use fdsense_capture::{CaptureMetadata, Known, SampleFormat, format};
use fdsense_model::Hertz;
use fdsense_pipeline::setup::{FullScale, Settings};
use std::fmt::Debug;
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
    /// The array or the columns that were read, where the file names them.
    pub variable: Option<String>,
    /// What 0 dBFS is at the connector, where that is known.
    pub full_scale: Option<FullScale>,
    /// How many annotations it has.
    pub annotations: usize,
    /// Every file that was read with it.
    pub files: Vec<PathBuf>,
}

impl CaptureInfo {
    pub(crate) fn new(path: &Path, description: &CaptureMetadata, settings: &Settings) -> Self {
        Self {
            path: path.to_owned(),
            container: description.container,
            format: description.encoding.map(format::of_encoding),
            sample_rate: description.sample_rate,
            center_frequency: description.center_frequency,
            channels: description.channels,
            variable: description.variable.clone(),
            full_scale: settings.full_scale,
            annotations: description.annotations.len(),
            files: description.files.clone(),
        }
    }
}
