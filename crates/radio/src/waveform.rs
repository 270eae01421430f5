//! What a radio is given to send.

use fdsense_dsp::Complex32;

/// What to send, as a function of the sample index, so that any part can be skipped or generated again.
pub trait TxWaveform: Send + Sync {
    /// Writes the samples of `channel` from `first` on, which may be negative.
    fn fill(&self, channel: usize, first: i64, out: &mut [Complex32]);
}
