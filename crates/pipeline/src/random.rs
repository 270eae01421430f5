//! What a seed means.

use fdsense_dsp::StreamKey;

/// The independent random streams of one trial. The numbers are part of what a seed means: add, never renumber.
#[derive(Clone, Copy)]
pub enum RandomStream {
    Noise = 0,
    Secondary = 1,
    Primary = 2,
    Arrival = 3,
    Order = 4,
    Activity = 5,
    SentSecondary = 6,
    SentPrimary = 7,
    Contention = 8,
    PhaseNoise = 9,
    Fading = 10,
    Floor = 11,
    Drift = 12,
    TransmitterNoise = 13,
}

impl RandomStream {
    #[inline]
    pub fn key(self, seed: u64, trial: u64) -> StreamKey {
        StreamKey::new(seed, trial, self as u64)
    }
}
