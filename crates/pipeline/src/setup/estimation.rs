//! What estimation finds out about a source. It is all that later steps know of where the samples come from.

use super::levels::Levels;
use super::noise_cause::Cause;
use super::settings::Passband;
use crate::frame::{Onsets, Pace, SlotTiming};
use crate::inject::ReceiveFilter;
use crate::source::{Pass, ReceivedStream};
use fdsense_support::{Result, Warning};

/// Where the trials lie in the stream.
#[derive(Clone)]
pub enum Placement {
    /// Wherever the samples allow. The pace, if any, keeps H0 and H1 trials to the same times.
    Shuffled(Option<Pace>),
    /// Around a recorded PU's own onsets, with no splice.
    Unbroken(Onsets),
    /// In a radio's time slots.
    Slots(SlotTiming),
}

#[derive(Clone)]
pub struct Estimation {
    pub levels: Levels,
    /// Whether the samples are emulated, so that they are at exactly these levels.
    pub is_exact: bool,
    /// What the noise has passed, and injected signals must pass too.
    pub filter: ReceiveFilter,
    /// Whether the receiver may have a filter, and the settings leave it out.
    pub is_filter_ignored: bool,
    pub placement: Placement,
    /// What the pass that the trials are cut from does to real samples.
    pub pass: Pass,
    /// The ways in which the noise is not white and Gaussian.
    pub causes: Vec<Cause>,
    /// The same for each further sensor on real samples. The levels that count are the first sensor's.
    pub other_sensors: Vec<Estimation>,
    pub warnings: Vec<Warning>,
}

impl Estimation {
    pub fn exact(levels: Levels) -> Self {
        Self { is_exact: true, ..Self::on_real_samples(levels) }
    }

    /// Takes the filter that the receiver is `shown` to have, unless the `passband` is to be flat.
    pub(crate) fn take_filter(&mut self, shown: ReceiveFilter, passband: Passband) {
        match passband {
            Passband::Flat => self.is_filter_ignored = !shown.is_flat(),
            Passband::Measured => self.filter = shown,
        }
    }

    /// The receive filter of the sensor with this index.
    pub(crate) fn filter_of(&self, sensor: usize) -> &ReceiveFilter {
        &sensor.checked_sub(1).and_then(|other| self.other_sensors.get(other)).unwrap_or(self).filter
    }

    /// Starts a pass over all sensors' samples, from which windows can be cut.
    pub(crate) fn begin_pass(&self, stream: &mut ReceivedStream<'_>, is_last: bool) -> Result<()> {
        let others = self.other_sensors.iter().map(|other| Pass { is_last, ..other.pass });
        stream.begin_passes(Pass { is_last, ..self.pass }, others)
    }

    /// With nothing known but the levels.
    pub fn on_real_samples(levels: Levels) -> Self {
        Self {
            levels,
            is_exact: false,
            filter: ReceiveFilter::default(),
            is_filter_ignored: false,
            placement: Placement::Shuffled(None),
            pass: Pass::default(),
            causes: Vec::new(),
            other_sensors: Vec::new(),
            warnings: Vec::new(),
        }
    }
}
