//! An SU's receiver: a chain that takes one window whenever the MAC listens.

use crate::medium::Medium;
use fdsense_pipeline::frame::{Consecutive, Part};
use fdsense_pipeline::fuse::FusedBanks;
use fdsense_pipeline::setup::Resolved;
use fdsense_pipeline::sink::{Sink, WindowList};
use fdsense_pipeline::{Chain, ChainStart};
use fdsense_support::{Error, Result, bad_input};
use std::ops::Range;

pub(crate) struct SuReceiver {
    pub resolved: Resolved,
    /// N.
    pub length: u64,
    pub rate: f64,
    /// Of the last window.
    pub number: u64,
    chain: Chain,
}

impl SuReceiver {
    /// Trains `bank` on the start of `noise`, which is then reserved. Window numbers start after `first_number`.
    pub fn new(
        resolved: Resolved,
        bank: impl Into<FusedBanks>,
        first_number: u64,
        noise: &mut dyn Medium,
    ) -> Result<Self> {
        noise.rewind()?;
        let chain = Chain::with_bank(&resolved, bank, noise)?;
        noise.reserve_last(u64::MAX);
        Ok(Self {
            length: resolved.sampled.samples_per_window(),
            rate: resolved.sampled.sample_rate.0,
            number: first_number,
            chain: chain.starting_at(ChainStart { number: first_number, ..ChainStart::default() }),
            resolved,
        })
    }

    /// The samples, in a window that begins at `start`, of the times at which the PU is `active`.
    pub fn in_samples(&self, start: f64, active: &[Range<f64>]) -> Vec<Range<u64>> {
        // The last part of a sample may round away, but a PU that stays must fill the window to its end.
        let samples =
            |on: &Range<f64>| ((on.start - start) * self.rate) as u64..((on.end - start) * self.rate).ceil() as u64;
        active.iter().map(samples).collect()
    }

    /// Takes one window into `sink`, unless it is cut short. On a radio its samples come in parts, and `after_part` acts on
    /// each at once.
    pub fn receive<S: Sink>(
        &mut self,
        time: Option<f64>,
        primary_on: &[Range<u64>],
        noise: &mut dyn Medium,
        sink: &mut S,
        mut after_part: impl FnMut(&S, &mut dyn Medium),
    ) -> Result<()> {
        self.number += 1;
        let primary_on = if noise.holds_primary() { &[] } else { primary_on };
        if let Some(start) = time {
            noise.listen_at(start, self.length);
        }
        let mut window = Consecutive::new([Part::h0(self.number, self.length, time)]).with_primary(primary_on);
        loop {
            self.chain.feed(noise, &mut window, sink)?;
            after_part(sink, noise);
            if sink.windows_wanted() == 0 || !noise.wait_for_samples() {
                return self.chain.flush(sink);
            }
        }
    }

    /// The statistic of one window. `None` if it was cut short.
    pub fn statistic(
        &mut self,
        time: Option<f64>,
        primary_on: &[Range<u64>],
        noise: &mut dyn Medium,
    ) -> Result<Option<f64>> {
        let mut list = WindowList::of_first(1, u64::MAX);
        self.receive(time, primary_on, noise, &mut list, |_, _| {})?;
        Ok(list.statistics().next())
    }
}

/// At most one part in this many of a capture's noise goes to setting each threshold.
pub(crate) const NOISE_FOR_CALIBRATION: u64 = 4;

pub(crate) fn too_little_noise(window_key: &str) -> Error {
    bad_input!(
        "the capture has too little noise to set a threshold",
        "use a longer one, or a shorter [key:{window_key}]; [key:idle=all] keeps the stretches that were left out as bursts"
    )
}
