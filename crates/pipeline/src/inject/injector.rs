//! Adds the injected signals to a window, block by block, in units where the noise has power 1.

use super::leakage::LeakagePath;
use super::primary::PrimarySource;
use super::receiver::Receiver;
use crate::experiment::Origins;
use crate::settings::{Origin, Settings};
use fdsense_dsp::Complex32;
use fdsense_model::Scenario;
use fdsense_model::impairments::Cancel;
use fdsense_support::Result;
use std::ops::Range;

/// The default adds nothing.
#[derive(Clone, Default)]
pub(crate) struct Injector {
    seed: u64,
    leakage: Option<LeakagePath>,
    primary: Option<PrimarySource>,
    /// Set where the receiver is not ideal.
    receiver: Option<Box<Receiver>>,
    /// An uncertain floor is what is left for the detector: behind a canceller, the noise alone.
    floor_holds_leakage: bool,
    /// The samples of this window in which the PU is on.
    primary_on: Vec<Range<u64>>,
    position: u64,
}

impl Injector {
    pub fn new(scenario: &Scenario, origins: Origins, settings: &Settings) -> Result<Self> {
        let leakage = match origins.leakage {
            Origin::Injected => LeakagePath::new(scenario),
            Origin::Real => None,
        };
        let primary = match origins.primary {
            Origin::Injected => Some(PrimarySource::new(scenario, settings)?),
            Origin::Real => None,
        };
        Ok(Self {
            seed: settings.seed,
            floor_holds_leakage: leakage.is_none() || scenario.cancel == Cancel::Off,
            leakage,
            primary,
            receiver: Receiver::new(scenario).map(Box::new),
            primary_on: Vec::new(),
            position: 0,
        })
    }

    pub fn adds_leakage(&self) -> bool {
        self.leakage.is_some()
    }

    /// Starts the window of trial `number`, at `time`.
    #[inline]
    pub fn begin(&mut self, number: u64, primary_on: &[Range<u64>], time: impl FnOnce() -> f64) {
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
            receiver.begin(self.seed, number, time());
        }
    }

    /// Goes back to the moment at which the window began.
    pub fn hold_time(&mut self) {
        if let Some(receiver) = &mut self.receiver {
            receiver.hold_time();
        }
    }

    #[inline]
    pub fn add(&mut self, block: &mut [Complex32]) {
        if !self.floor_holds_leakage {
            self.move_floor(block);
        }
        if let Some(leakage) = &mut self.leakage {
            leakage.add(block);
        }
        if self.floor_holds_leakage {
            self.move_floor(block);
        }
        self.add_primary(block);
        if let Some(receiver) = &mut self.receiver {
            receiver.apply(block);
        }
        self.position += block.len() as u64;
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
