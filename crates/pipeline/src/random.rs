//! The one list of random streams, which is what a seed means.
//!
//! A stream is keyed by the seed, a window's number and a [`RandomStream`]. Streams with different keys are independent,
//! so any window can be made on any thread. Stored results rest on these numbers: add to them, and never renumber.

use fdsense_dsp::{StreamKey, Uniform};

/// What is drawn from a stream.
#[derive(Clone, Copy)]
pub enum RandomStream {
    Noise = 0,
    Secondary = 1,
    Primary = 2,
    /// The moment at which the PU comes on in an H1 trial.
    Arrival = 3,
    /// The order of a round's trials, and the places of the MAC's calibration windows.
    Order = 4,
    /// The PU's idle and active periods. Its number is an [`ActivityOf`].
    Activity = 5,
    /// What a radio sends, numbered by [`sent_block_number`].
    SentSecondary = 6,
    SentPrimary = 7,
    Contention = 8,
    PhaseNoise = 9,
    Fading = 10,
    NoiseUncertainty = 11,
    Drift = 12,
    TransmitterNoise = 13,
    /// The PU's symbol timing, or its carrier's phase.
    PrimaryTiming = 14,
    /// The noise of the receiver that taps the transmitter's output.
    ReferenceNoise = 15,
}

impl RandomStream {
    #[inline]
    pub fn key(self, seed: u64, number: u64) -> StreamKey {
        StreamKey::new(seed, number, self as u64)
    }
}

/// A round of trials takes this many window numbers, and as many windows' time.
pub const NUMBERS_IN_ROUND: u64 = 3;

/// Trials are numbered from 0. Windows for any other purpose are numbered from one of these.
#[derive(Clone, Copy)]
#[repr(u64)]
pub enum NumbersFrom {
    /// H0 windows that let a tracking threshold settle.
    TrackerLeadIn = 1 << 49,
    DetectorTraining = 1 << 50,
    ResidualMeasurement = 1 << 51,
    /// Added to the number of the window that the warm-up comes before.
    WarmUp = 1 << 52,
    CancellerTraining = 1 << 53,
    /// Signals that show what a canceller of real SI would make of the PU.
    CancellerProbe = 1 << 54,
    CarrierSense = 1 << 56,
    /// Added to a trial's number, for the busy part of a spliced window.
    SplicedTail = 1 << 62,
}

impl NumbersFrom {
    #[inline]
    pub fn number(self, count: u64) -> u64 {
        self as u64 | count
    }
}

/// A window's number without its [`NumbersFrom`], which tells its place in time.
pub fn ordinal(number: u64) -> u64 {
    number % (1 << 48)
}

/// The number of block `index` of a radio's transmit `program`.
pub fn sent_block_number(program: u64, index: u64) -> u64 {
    program << 48 | index
}

/// Whose PU a stream of [`RandomStream::Activity`] is for.
#[derive(Clone, Copy)]
pub enum ActivityOf {
    Timeline = 0,
    IndependentCycles = 1,
    CusumCalibration = 2,
    /// The access times that a fast prediction for given periods draws.
    Prediction = 3,
}

impl ActivityOf {
    pub fn stream(self, seed: u64) -> Uniform {
        Uniform::new(RandomStream::Activity.key(seed, self as u64))
    }
}

/// Whole runs, and further sensors, that must share no stream with a measurement that has the user's seed.
#[derive(Clone, Copy)]
pub enum SeedFor {
    /// Windows that the user trains a detector on.
    TrainingSet,
    /// The search for a setting that a simulation then confirms.
    Search,
    /// The second count, which takes bursts for noise.
    CountWithBursts,
    /// One of a study's measurements.
    Point(u64),
    /// One sensor's own noise and fading. The first sensor has the seed itself.
    Sensor(usize),
}

impl SeedFor {
    pub fn derived_from(self, seed: u64) -> u64 {
        match self {
            Self::TrainingSet => seed ^ 1 << 62,
            Self::Search => seed ^ 1 << 53,
            Self::CountWithBursts => seed ^ 1 << 63,
            Self::Sensor(index) => seed ^ (index as u64) << 54,
            Self::Point(index) => seed.wrapping_mul(1_000_003).wrapping_add(index),
        }
    }
}
