//! The canceller's reference: what the SU sent, with one sample for each received one.

use fdsense_dsp::Complex32;
use fdsense_support::Result;
use std::collections::VecDeque;

/// A reference may come this many samples before or after the SI that it explains.
pub const LONGEST_OFFSET: usize = 4096;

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

    /// By how many samples it has been delayed to meet the SI, beyond what the canceller finds.
    ///
    /// Received samples from before it then starts, and as many after it ends, are not cancelled.
    fn offset(&self) -> i64 {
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
    longest_lag: usize,
    is_of_a_radio: bool,
    samples: VecDeque<Complex32>,
}

impl ReferenceChannel {
    /// The source must give that channel `longest_lag` samples ahead of the sensed one.
    pub fn new(index: usize, longest_lead: usize, longest_lag: usize) -> Self {
        Self { index, longest_lead, longest_lag, is_of_a_radio: false, samples: VecDeque::new() }
    }

    /// The channel that a [`crate::source::ReadAhead`] gives. A radio may sample at another phase after a gap.
    pub fn read_ahead(is_of_a_radio: bool) -> Self {
        Self { is_of_a_radio, ..Self::new(0, LONGEST_OFFSET, LONGEST_OFFSET) }
    }
}

impl SicReference for ReferenceChannel {
    fn take_other_channels(&mut self, channels: &[Vec<Complex32>]) {
        self.samples.extend(channels.get(self.index).into_iter().flatten());
    }

    fn fill(&mut self, _clock: i64, out: &mut [Complex32]) -> Result<usize> {
        let count = out.len().min(self.samples.len());
        out.iter_mut().zip(self.samples.drain(..count)).for_each(|(place, sample)| *place = sample);
        Ok(count)
    }

    fn restart(&mut self) -> Result<()> {
        self.samples.clear();
        Ok(())
    }

    fn longest_lag(&self) -> usize {
        self.longest_lag
    }

    fn longest_lead(&self) -> usize {
        self.longest_lead
    }

    fn rechecks_after_gaps(&self) -> bool {
        self.is_of_a_radio
    }
}
