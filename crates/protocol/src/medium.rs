//! What the protocol runs on: emulated or recorded noise, or a radio that really sends.

use crate::mac::SendingTimes;
use fdsense_pipeline::estimate::{NoiseSupply, RecordedNoise};
use fdsense_pipeline::source::Emulator;
use fdsense_support::Result;
use std::ops::Range;

/// What became of a data phase on the air.
#[derive(Clone, Debug, Default)]
pub struct PhaseOnAir {
    /// The times in which nothing was sent, whatever the MAC decided. In order of their starts.
    pub missing: Vec<Range<f64>>,
    /// Whether its burst may not have gone out whole.
    pub is_late: bool,
    /// Whether a fault may have touched its samples, so that its decision says nothing of the detector.
    pub is_doubtful: bool,
}

/// Gives the SU's received samples, and sends what the MAC allows. Times are in seconds from the start of the run.
///
/// The defaults are for a simulation, in which nothing is sent and the SI is injected.
pub trait Medium: NoiseSupply {
    /// The samples that follow are for setting a threshold. Meanwhile the SU `is_sending` at the sensing power, or silent.
    fn calibrate(&mut self, _is_sending: bool) {}

    /// The most samples that one threshold should take, where it can do with those.
    fn calibration_budget(&self) -> u64 {
        u64::MAX
    }

    /// The run starts, at time 0.
    fn start(&mut self) -> Result<()> {
        self.rewind()
    }

    /// Whether the PU is in the samples already, so that it must not be injected.
    fn holds_primary(&self) -> bool {
        false
    }

    /// How long before the end of a data phase it must know what follows. `None` if it never needs to.
    fn notice(&self) -> Option<f64> {
        None
    }

    /// The SU sends at least these `times`. Unless they are `is_final`, a decision may yet add to them.
    fn allow(&mut self, _times: SendingTimes, _is_final: bool) {}

    /// No further data phase starts before `time`.
    fn rest_until(&mut self, _time: f64) {}

    /// The next window is the one of `length` samples from `start` on.
    fn listen_at(&mut self, _start: f64, _length: u64) {}

    /// Called when the stream has paused within a window. Returns false if no more of that window will come.
    fn wait_for_samples(&mut self) -> bool {
        false
    }

    /// After a window was cut short: whether that is because there are no more samples.
    fn has_ended(&self) -> bool {
        true
    }

    /// Of the earliest data phase that has not been asked about. `None` while a fault could still be reported for it.
    fn settle(&mut self) -> Option<PhaseOnAir> {
        Some(PhaseOnAir::default())
    }

    /// Sends what is left of a run that ends at `time`. Every phase that has been sent can then be settled.
    fn finish(&mut self, _time: f64) {}
}

impl Medium for Emulator {}

impl Medium for RecordedNoise {}
