//! A capture's metadata.

use fdsense_dsp::Encoding;
use fdsense_model::{Decibels, Hertz};
use fdsense_support::{Doubt, Warning};
use serde_json::{Map, Value};
use std::path::PathBuf;

/// A fact about a capture, and where it came from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Known<T> {
    /// The fact.
    pub value: T,
    /// Such as `the file's name`.
    pub source: &'static str,
}

impl<T> Known<T> {
    pub(crate) fn new(value: T, source: &'static str) -> Self {
        Self { value, source }
    }

    /// The same fact in another form.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Known<U> {
        Known { value: change(self.value), source: self.source }
    }
}

/// A labelled run of samples, counted from the start of the file.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub start: u64,
    /// `u64::MAX` for one that runs to the end.
    pub end: u64,
    pub label: String,
    /// The lower and upper edge, as offsets from the centre frequency.
    pub band: Option<[Hertz; 2]>,
}

#[derive(Clone, Debug)]
pub struct CaptureMetadata {
    /// Such as `SigMF` or `raw`.
    pub container: &'static str,
    pub encoding: Known<Encoding>,
    pub sample_rate: Option<Known<Hertz>>,
    /// Why a rate that the file states was not taken.
    pub(crate) unclear_rate: Option<String>,
    pub center_frequency: Option<Known<Hertz>>,
    /// The power at the connector that gives 0 dBFS, in dBm.
    pub full_scale: Option<Known<Decibels>>,
    /// Complex channels, and the one that is read.
    pub channels: usize,
    pub channel: usize,
    pub second_channel: Option<usize>,
    /// Bytes that were passed over at the user's request.
    pub(crate) skipped_bytes: u64,
    /// The array or the columns that are read, where the file names them.
    pub variable: Option<String>,
    /// The recording that is read, of those in an archive.
    pub recording: Option<String>,
    pub annotations: Vec<Annotation>,
    /// SigMF's `global` object; empty for other containers.
    pub global: Map<String, Value>,
    /// Every file that is read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// A file that holds these samples and nothing else.
    pub bare_samples: Option<PathBuf>,
    pub has_gaps: bool,
    /// The number of samples lost in those gaps.
    pub lost_samples: u64,
    pub warnings: Vec<Warning>,
}

impl CaptureMetadata {
    pub(crate) fn new(container: &'static str, encoding: Known<Encoding>) -> Self {
        Self {
            container,
            encoding,
            sample_rate: None,
            unclear_rate: None,
            center_frequency: None,
            full_scale: None,
            channels: 1,
            channel: 0,
            second_channel: None,
            skipped_bytes: 0,
            variable: None,
            recording: None,
            annotations: Vec::new(),
            global: Map::new(),
            files: Vec::new(),
            bare_samples: None,
            has_gaps: false,
            lost_samples: 0,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn frame_bytes(&self) -> usize {
        self.encoding.value.sample_bytes() * self.channels
    }

    /// For a file that knows its own type: `--format` can only say that fewer of its bits are used.
    pub(crate) fn adopt_scale(&mut self, format: Option<Encoding>) {
        let own = self.encoding.value;
        match format {
            Some(format) if format.scalar != own.scalar => {
                self.warn(Doubt::FlagIgnored, "the file says how its samples are stored, so --format is ignored");
            }
            Some(format) if format.bits != own.bits => {
                self.encoding = Known::new(Encoding { bits: format.bits, ..own }, "--format");
            }
            _ => {}
        }
    }

    pub(crate) fn warn_of_retune(&mut self) {
        self.warn(Doubt::Retune, "the capture retunes; no window spans a retune, but all share one noise floor");
    }

    pub(crate) fn warn_of_cut(&mut self) {
        let message =
            "the capture is cut off, or its format is not the one given; it was read to its last whole sample";
        self.warn(Doubt::Truncated, message);
    }

    pub(crate) fn warn(&mut self, doubt: Doubt, message: impl Into<String>) {
        let new = Warning::new(doubt, message);
        // Each ignored flag is named.
        let repeats = |old: &Warning| old.doubt == doubt && (doubt != Doubt::FlagIgnored || old.message == new.message);
        if !self.warnings.iter().any(repeats) {
            self.warnings.push(new);
        }
    }
}
