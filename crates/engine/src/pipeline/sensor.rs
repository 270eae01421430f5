//! Adds what the front end lacks to a window's samples, conditions them, and sums their energy.

use super::leakage::LeakagePath;
use super::primary::PrimarySource;
use super::receiver::Receiver;
use super::{Signal, canceller_for};
use crate::{Origin, Result};
use fdsense_dsp::{BLOCK, Block, Canceller, Complex32, Gaussian, energy};
use fdsense_model::Scenario;
use std::ops::Range;

/// Enough to fill the longest leakage path.
const WARM_UP: u64 = 8192;
/// Marks the random streams of a warm-up, and bounds the trial numbers that tell the time.
const WARM_UP_NUMBERS: u64 = 1 << 52;

/// Which signals the sensor adds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Injection {
    pub leakage: bool,
    pub primary: bool,
}

impl Injection {
    pub const ALL: Self = Self { leakage: true, primary: true };

    /// Adds the signals that are not in the samples already.
    pub fn completing(leakage: Origin, primary: Origin) -> Self {
        Self { leakage: leakage == Origin::Injected, primary: primary == Origin::Injected }
    }
}

/// Takes a window block by block, in units where the noise has power 1.
#[derive(Clone)]
pub(crate) struct Sensor {
    seed: u64,
    leakage: Option<LeakagePath>,
    primary: Option<PrimarySource>,
    /// Set where the receiver is not ideal.
    receiver: Option<Box<Receiver>>,
    /// Set where injected leakage is cancelled. Real leakage is cancelled in the source, which has the sent signal.
    canceller: Option<Box<Canceller>>,
    /// Whether anything carries over from one window to the next.
    has_memory: bool,
    window_seconds: f64,
    /// When the next window starts. If `None`, its number tells.
    pub time: Option<f64>,
    /// The samples of this window in which the PU is on.
    primary_on: Vec<Range<u64>>,
    position: u64,
    sum: f64,
}

impl Sensor {
    pub fn new(scenario: &Scenario, seed: u64, injection: Injection) -> Result<Self> {
        let leakage = LeakagePath::new(scenario).filter(|_| injection.leakage);
        let canceller = canceller_for(scenario, scenario.impairments.leakage_delay as usize + 64)
            .filter(|_| leakage.is_some())
            .map(Box::new);
        Ok(Self {
            seed,
            has_memory: canceller.is_some() || scenario.impairments != Default::default(),
            leakage,
            primary: injection.primary.then(|| PrimarySource::new(scenario)).transpose()?,
            receiver: Receiver::new(scenario).map(Box::new),
            canceller,
            window_seconds: scenario.sensing_time.0,
            time: None,
            primary_on: Vec::new(),
            position: 0,
            sum: 0.0,
        })
    }

    pub fn injects_primary(&self) -> bool {
        self.primary.is_some()
    }

    /// The samples that [`Sensor::warm_up`] takes.
    pub fn warm_up_length(&self) -> u64 {
        u64::from(self.has_memory) * WARM_UP
            + self.canceller.as_ref().map_or(0, |canceller| canceller.settling_samples() as u64)
    }

    /// Fills the filters and trains the canceller, on emulated noise that is never scored, just before trial `number`.
    pub fn warm_up(&mut self, number: u64) {
        let (number, time) = (number | WARM_UP_NUMBERS, self.time);
        let (mut noise, mut block) = (Gaussian::new(Signal::Noise.key(self.seed, number)), Block::boxed());
        self.begin(number, None);
        for _ in 0..self.warm_up_length().div_ceil(BLOCK as u64) {
            self.receiver.iter_mut().for_each(|receiver| receiver.hold_time());
            noise.fill(&mut block.0, 1.0);
            self.feed(&mut block.0);
        }
        self.time = time;
    }

    /// Starts the window of trial `number`, whose PU comes on at sample `onset`.
    pub fn begin(&mut self, number: u64, onset: Option<u64>) {
        self.begin_spans(number, from_onset(onset));
    }

    /// The same for a PU that may come and go.
    #[inline]
    pub fn begin_spans(&mut self, number: u64, primary_on: impl Iterator<Item = Range<u64>>) {
        self.primary_on.clear();
        self.primary_on.extend(primary_on);
        if let Some(leakage) = &mut self.leakage {
            leakage.begin(self.seed, number);
        }
        if let Some(primary) = self.primary.as_mut().filter(|_| !self.primary_on.is_empty()) {
            primary.begin(self.seed, number);
        }
        if let Some(receiver) = &mut self.receiver {
            receiver.begin(
                self.seed,
                number,
                self.time.take().unwrap_or((number % WARM_UP_NUMBERS) as f64 * self.window_seconds),
            );
        }
        (self.position, self.sum) = (0, 0.0);
    }

    /// Takes the window's next samples, and leaves in them what the detector saw.
    pub fn feed(&mut self, samples: &mut [Complex32]) {
        for block in samples.chunks_mut(BLOCK) {
            self.inject(block);
            if let Some(receiver) = &mut self.receiver {
                receiver.apply(block);
            }
            if let (Some(canceller), Some(leakage)) = (&mut self.canceller, &self.leakage) {
                canceller.process(leakage.sent(block.len()), block);
            }
            self.sum += energy(block);
        }
    }

    fn inject(&mut self, block: &mut [Complex32]) {
        // The uncertain floor is what is left for the detector: with a canceller, that is the noise alone.
        let uncertain =
            |block: &mut [Complex32], now: bool| self.receiver.iter().filter(|_| now).for_each(|r| r.move_floor(block));
        uncertain(block, self.canceller.is_some());
        if let Some(leakage) = &mut self.leakage {
            leakage.add(block);
        }
        uncertain(block, self.canceller.is_none());
        if let Some(primary) = &mut self.primary {
            for on in &self.primary_on {
                let [start, end] =
                    [on.start, on.end].map(|at| at.saturating_sub(self.position).min(block.len() as u64) as usize);
                primary.add(&mut block[start..end]);
            }
        }
        self.position += block.len() as u64;
    }

    /// The SU's own signal in the last block, if it leaks.
    pub fn sent(&self, count: usize) -> Option<&[Complex32]> {
        self.leakage.as_ref().map(|leakage| leakage.sent(count))
    }

    /// Σ|y|² of the window so far.
    pub fn sum(&self) -> f64 {
        self.sum
    }
}

/// The samples in which a PU is on that comes at `onset` and stays.
pub(crate) fn from_onset(onset: Option<u64>) -> impl Iterator<Item = Range<u64>> {
    onset.map(|onset| onset..u64::MAX).into_iter()
}
