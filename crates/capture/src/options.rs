//! How to read a capture.

use crate::description::Known;
use fdsense_dsp::Encoding;
use fdsense_model::Hertz;
use fdsense_support::Stop;

/// What the user says of a capture. It wins over what the capture says.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub format: Option<Encoding>,
    pub sample_rate: Option<Hertz>,
    pub center_frequency: Option<Hertz>,
    /// Which of several interleaved channels to read.
    pub channel: Option<usize>,
    /// Which of an archive's recordings to read.
    pub recording: Option<String>,
    pub verify_sha512: bool,
    pub stop: Stop,
}

impl Options {
    pub(crate) fn encoding_or(&self, own: Encoding, source: &'static str) -> Known<Encoding> {
        self.format.map_or(Known::new(own, source), |encoding| Known::new(encoding, "--format"))
    }
}
