//! What happens to a window's samples on their way to the detector: inject, then condition.

use super::real::canceller_for;
use crate::inject::{DriftSampling, Injector, ReceiveFilter};
use crate::random::RandomStream;
use crate::setup::{Origins, Settings};
use fdsense_dsp::{BLOCK, Block, Canceller, Complex32, Gaussian, shift_and_scale};
use fdsense_model::Scenario;
use fdsense_model::impairments::Impairments;
use fdsense_support::Result;
use std::ops::Range;

/// Enough to fill the longest leakage path.
const WARM_UP: u64 = 8192;
/// Marks the random streams of a warm-up.
const WARM_UP_NUMBERS: u64 = 1 << 52;
const TRAINING_NUMBER: u64 = 1 << 53;

/// The default leaves samples as they are.
#[derive(Clone, Default)]
pub struct InjectAndCancel {
    seed: u64,
    injector: Injector,
    /// Set where injected leakage is cancelled.
    canceller: Option<Box<Canceller>>,
    /// Whether anything carries over from one window to the next.
    has_memory: bool,
}

impl InjectAndCancel {
    pub fn new(scenario: &Scenario, origins: Origins, settings: &Settings) -> Result<Self> {
        Self::behind(&ReceiveFilter::default(), scenario, origins, settings)
    }

    /// What it injects has passed `filter`. Its canceller, if it has one, is trained on emulated noise.
    pub fn behind(filter: &ReceiveFilter, scenario: &Scenario, origins: Origins, settings: &Settings) -> Result<Self> {
        let injector = Injector::new(filter, scenario, origins, settings)?;
        let longest_delay = scenario.impairments.leakage_delay as usize + 64;
        let canceller = canceller_for(scenario, longest_delay, 0).filter(|_| injector.is_cancelled()).map(Box::new);
        let mut sensor = Self {
            seed: settings.seed,
            has_memory: canceller.is_some() || scenario.impairments != Impairments::default(),
            injector,
            canceller,
        };
        if let Some(canceller) = &sensor.canceller {
            let training = Canceller::TRAINING + canceller.further_training();
            sensor.idle(TRAINING_NUMBER, Some(0.0), WARM_UP + training as u64);
        }
        Ok(sensor)
    }

    pub fn place_drift(&mut self, placing: DriftSampling) {
        self.injector.place_drift(placing);
    }

    /// Lets `time` fall on the `count`th of the places that cover the drift's period.
    pub fn restart_drift(&mut self, count: u64, time: f64) {
        self.injector.restart_drift(count, time);
    }

    /// The samples that [`InjectAndCancel::warmed_up`] takes.
    pub fn warm_up_length(&self) -> u64 {
        if self.has_memory { WARM_UP } else { 0 }
    }

    /// A copy whose filters are full, and whose canceller has the gain, of just before trial `number`.
    pub fn warmed_up(&self, number: u64) -> Self {
        self.warmed_up_at(number, None)
    }

    pub fn warmed_up_at(&self, number: u64, time: Option<f64>) -> Self {
        let mut sensor = self.clone();
        sensor.injector.take_next_key();
        sensor.idle(number | WARM_UP_NUMBERS, time, self.warm_up_length());
        sensor
    }

    /// Takes `length` samples of emulated noise, while time stands still.
    fn idle(&mut self, number: u64, time: Option<f64>, length: u64) {
        let mut noise = Gaussian::new(RandomStream::Noise.key(self.seed, number));
        let mut block = Block::boxed();
        self.begin(number, &[], time);
        for _ in 0..length.div_ceil(BLOCK as u64) {
            self.injector.hold_time();
            noise.fill(&mut block.0, 1.0);
            self.process(&mut block.0);
        }
    }

    /// Starts the window of trial `number`. With no `time`, the number tells it.
    pub fn begin(&mut self, number: u64, primary_on: &[Range<u64>], time: Option<f64>) {
        self.injector.begin(number, primary_on, time);
    }

    /// Takes the window's next block, and leaves in it what the detector is to see.
    pub fn process(&mut self, block: &mut [Complex32]) {
        if block.is_empty() {
            return;
        }
        let lacking_gain = self.injector.add(block);
        if let Some(canceller) = &mut self.canceller
            && let Some(sent) = self.injector.sent(block.len())
        {
            canceller.process(sent, block);
            if lacking_gain != 1.0 {
                shift_and_scale(block, Complex32::ZERO, lacking_gain);
            }
        }
    }

    /// The SU's own signal in the last block, if it leaks.
    pub fn sent(&self, count: usize) -> Option<&[Complex32]> {
        self.injector.sent(count)
    }
}
