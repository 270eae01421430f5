//! The canceller's reference: what the SU sent, with one sample for each received one.

use fdsense_dsp::Complex32;
use fdsense_support::Result;

pub trait SicReference {
    /// The next samples, and how many there were. The first received one that they go with lies at `clock`.
    fn fill(&mut self, clock: i64, out: &mut [Complex32]) -> Result<usize>;

    /// Is shown the source's further channels before each [`SicReference::fill`].
    fn take_other_channels(&mut self, _channels: &[Vec<Complex32>]) {}

    fn restart(&mut self) -> Result<()> {
        Ok(())
    }

    /// How many samples it may run ahead of the SI.
    fn longest_lead(&self) -> usize;

    /// How many it may run behind.
    fn longest_lag(&self) -> usize {
        0
    }

    /// Whether it also has samples for those that were lost.
    fn runs_through_gaps(&self) -> bool {
        false
    }

    /// Whether the leakage path is in doubt after each gap.
    fn rechecks_after_gaps(&self) -> bool {
        false
    }
}

/// A further channel of the source itself, such as a second receiver that taps the transmitter's output.
pub struct ReferenceChannel {
    /// Among the further channels.
    index: usize,
    longest_lead: usize,
    samples: Vec<Complex32>,
}

impl ReferenceChannel {
    pub fn new(index: usize, longest_lead: usize) -> Self {
        Self { index, longest_lead, samples: Vec::new() }
    }
}

impl SicReference for ReferenceChannel {
    fn take_other_channels(&mut self, channels: &[Vec<Complex32>]) {
        self.samples.clear();
        self.samples.extend(channels.get(self.index).into_iter().flatten());
    }

    fn fill(&mut self, _clock: i64, out: &mut [Complex32]) -> Result<usize> {
        let count = out.len().min(self.samples.len());
        out[..count].copy_from_slice(&self.samples[..count]);
        Ok(count)
    }

    fn longest_lead(&self) -> usize {
        self.longest_lead
    }
}
