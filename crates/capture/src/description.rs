//! What a capture says of itself.

use fdsense_dsp::Encoding;
use fdsense_model::Hertz;
use fdsense_support::Warning;
use serde_json::{Map, Value};
use std::path::PathBuf;

/// A fact, and where it came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Known<T> {
    pub value: T,
    pub source: &'static str,
}

impl<T> Known<T> {
    pub(crate) fn new(value: T, source: &'static str) -> Self {
        Self { value, source }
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
pub struct Description {
    /// Such as `SigMF` or `raw`.
    pub container: &'static str,
    pub encoding: Known<Encoding>,
    pub sample_rate: Option<Known<Hertz>>,
    pub center_frequency: Option<Known<Hertz>>,
    /// Complex channels, interleaved sample by sample.
    pub channels: usize,
    pub annotations: Vec<Annotation>,
    /// SigMF's `global` object; empty for other containers.
    pub global: Map<String, Value>,
    /// Every file that is read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// A file that holds these samples and nothing else.
    pub bare_samples: Option<PathBuf>,
    pub has_gaps: bool,
    pub warnings: Vec<Warning>,
}

impl Description {
    pub(crate) fn new(container: &'static str, encoding: Known<Encoding>) -> Self {
        Self {
            container,
            encoding,
            sample_rate: None,
            center_frequency: None,
            channels: 1,
            annotations: Vec::new(),
            global: Map::new(),
            files: Vec::new(),
            bare_samples: None,
            has_gaps: false,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn frame_bytes(&self) -> usize {
        self.encoding.value.sample_bytes() * self.channels
    }

    pub(crate) fn warn_of_cut(&mut self) {
        let message =
            "the capture is cut off, or its format is not the one given; it was read to its last whole sample";
        self.warn("truncated", message);
    }

    pub(crate) fn warn(&mut self, code: &str, message: impl Into<String>) {
        if !self.warnings.iter().any(|warning| warning.code == code) {
            self.warnings.push(Warning::new(code, message));
        }
    }
}
