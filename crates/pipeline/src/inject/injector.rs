//! Adds the injected signals to a window, block by block, in units where the noise has power 1.

use super::drift::{Drift, DriftSampling};
use super::primary::PrimarySource;
use super::receive_filter::ReceiveFilter;
use super::receiver::ReceiverImpairments;
use super::self_interference::SelfInterference;
use crate::setup::{Origin, Origins, Settings};
use fdsense_dsp::Complex32;
use fdsense_model::Scenario;
use fdsense_support::Result;
use std::ops::Range;

/// Higher bits of a trial's number only set its random streams apart, and say nothing of its time.
const TIMED_NUMBERS: u64 = 1 << 48;

/// The default adds nothing.
#[derive(Clone, Default)]
pub(crate) struct Injector {
    seed: u64,
    leakage: Option<SelfInterference>,
    primary: Option<PrimarySource>,
    /// Set where the receiver is not ideal.
    receiver: Option<Box<ReceiverImpairments>>,
    drift: Option<Box<Drift>>,
    /// Whether a canceller follows.
    is_cancelled: bool,
    /// The samples of this window in which the PU is on.
    primary_on: Vec<Range<u64>>,
    position: u64,
}

impl Injector {
    pub fn new(filter: &ReceiveFilter, scenario: &Scenario, origins: Origins, settings: &Settings) -> Result<Self> {
        let response = filter.impulse_response();
        let leakage = match origins.leakage {
            Origin::Injected => SelfInterference::new(scenario, response.as_deref()),
            Origin::Real => None,
        };
        let primary = match origins.primary {
            Origin::Injected => Some(PrimarySource::new(scenario, response.as_deref(), settings)?),
            Origin::Real => None,
        };
        Ok(Self {
            seed: settings.seed,
            is_cancelled: leakage.is_some() && scenario.cancels_injected_leakage(),
            leakage,
            primary,
            receiver: ReceiverImpairments::new(scenario).map(Box::new),
            drift: Drift::new(scenario, settings.seed).map(Box::new),
            primary_on: Vec::new(),
            position: 0,
        })
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }

    /// For a copy, whose SU must not repeat the original's.
    pub fn take_next_key(&mut self) {
        if let Some(leakage) = &mut self.leakage {
            leakage.take_next_key();
        }
    }

    pub fn place_drift(&mut self, placing: DriftSampling) {
        if let Some(drift) = &mut self.drift {
            drift.placing = placing;
        }
    }

    pub fn restart_drift(&mut self, count: u64, time: f64) {
        if let Some(drift) = &mut self.drift {
            drift.restart(count, time);
        }
    }

    /// Starts the window of trial `number`, at `time`.
    #[inline]
    pub fn begin(&mut self, number: u64, primary_on: &[Range<u64>], time: Option<f64>) {
        self.position = 0;
        self.primary_on.clear();
        self.primary_on.extend(primary_on.iter().cloned());
        if let Some(leakage) = &mut self.leakage {
            leakage.begin(self.seed, number);
        }
        if let Some(primary) = self.primary.as_mut().filter(|_| !primary_on.is_empty()) {
            primary.begin(self.seed, number);
        }
        if let Some(receiver) = &mut self.receiver {
            receiver.begin(self.seed, number);
        }
        if let Some(drift) = &mut self.drift {
            drift.begin(number % TIMED_NUMBERS, time);
        }
    }

    /// Goes back to the moment at which the window began.
    pub fn hold_time(&mut self) {
        if let Some(drift) = &mut self.drift {
            drift.hold_time();
        }
    }

    /// Returns the gain that the block still lacks, which is to come after the canceller.
    #[inline]
    pub fn add(&mut self, block: &mut [Complex32]) -> f32 {
        // An uncertain floor is what is left for the detector: behind a canceller, the noise alone.
        if self.is_cancelled {
            self.move_floor(block);
        }
        if let Some(leakage) = &mut self.leakage {
            leakage.add(block);
        }
        if !self.is_cancelled {
            self.move_floor(block);
        }
        self.add_primary(block);
        let lacking_gain = self.drift.as_mut().map_or(1.0, |drift| drift.apply(block, self.is_cancelled));
        if let Some(receiver) = &self.receiver {
            receiver.apply(block);
        }
        self.position += block.len() as u64;
        lacking_gain
    }

    #[inline]
    fn move_floor(&self, block: &mut [Complex32]) {
        if let Some(receiver) = &self.receiver {
            receiver.move_floor(block);
        }
    }

    #[inline]
    fn add_primary(&mut self, block: &mut [Complex32]) {
        let Some(primary) = &mut self.primary else { return };
        let length = block.len() as u64;
        let in_block = |sample: u64| sample.saturating_sub(self.position).min(length) as usize;
        for on in &self.primary_on {
            primary.add(&mut block[in_block(on.start)..in_block(on.end)]);
        }
    }

    /// The SU's own signal in the last block, if it leaks.
    #[inline]
    pub fn sent(&self, count: usize) -> Option<&[Complex32]> {
        self.leakage.as_ref().map(|leakage| leakage.sent(count))
    }
}
