//! A radio that only receives, as a source of samples for the commands on captures.

use crate::options::Bench;
use crate::rig::{RadioDetails, Rig};
use crate::usable::{PERIOD_SECONDS, UsableWatchdog};
use fdsense_capture::{ReadSamples, SampleSource};
use fdsense_dsp::{Complex32, Moments, Reading};
use fdsense_model::{Hertz, Seconds};
use fdsense_pipeline::setup::Settings;
use fdsense_radio::Received;
use fdsense_support::{Result, Warning, bad_input};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The first samples are passed over, while the receiver's gain and DC offset settle.
const SETTLING_SECONDS: f64 = 0.1;

#[derive(Clone)]
pub struct Receiver(Arc<Mutex<Receiving>>);

struct Receiving {
    rig: Rig,
    asked_rate: Hertz,
    block: Received,
    /// The index of the next sample, and of the one after the last.
    next: i64,
    end: i64,
    usable: UsableWatchdog,
    moments: Moments,
}

impl Receiver {
    /// With no `duration`, it receives until it is stopped.
    pub fn open(bench: &Bench, rate: Hertz, duration: Option<Seconds>, settings: &Settings) -> Result<Self> {
        fdsense_radio::require_support()?;
        if bench.transmit || bench.primary.is_some() || bench.reference_channel.is_some() {
            return Err(bad_input!(
                "detecting only receives, and on one channel",
                "leave out [key:transmit] and [key:reference-channel]"
            ));
        }
        if let Some(duration) = duration.filter(|duration| !(1e-3..=1e8).contains(&duration.0)) {
            return Err(bad_input!("a duration of {duration} is out of range", "pass [key:duration] from 1ms to 1e8s"));
        }
        let mut rig = Rig::open(bench, rate, settings)?;
        let settled = rig.radios.first.soon() + rig.samples(SETTLING_SECONDS);
        let mut next = settled;
        rig.listen(settled, |at, samples| {
            next = at + samples.len() as i64;
            false
        })?;
        rig.setup_events = rig.radios.first.take_events();
        Ok(Self(Arc::new(Mutex::new(Receiving {
            asked_rate: rate,
            block: Received::default(),
            next,
            end: duration.map_or(i64::MAX, |duration| next + rig.samples(duration.0)),
            usable: UsableWatchdog::new(rig.samples(PERIOD_SECONDS)),
            moments: Moments::default(),
            rig,
        }))))
    }

    fn state(&self) -> MutexGuard<'_, Receiving> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn details(&self) -> RadioDetails {
        self.state().rig.details()
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let Receiving { rig, asked_rate, moments, .. } = &*self.state();
        let clipping = rig.clipping_warning(moments.clipped(), moments.ac_power());
        rig.rate_warning(*asked_rate).into_iter().chain(rig.warnings()).chain(clipping).collect()
    }
}

impl SampleSource for Receiver {
    fn length(&self) -> Option<u64> {
        None
    }

    fn sample_rate(&self) -> Option<Hertz> {
        Some(self.state().rig.rate())
    }

    fn open(&self) -> Result<ReadSamples> {
        let shared = self.clone();
        Ok(Box::new(move |buffer| shared.state().read(buffer)))
    }
}

impl Receiving {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        while self.next < self.end && (self.block.samples.is_empty() || self.next >= self.block.end()) {
            let Some(block) = self.rig.receive()? else { return Ok(Reading::End) };
            self.usable.add(block.start..block.end());
            if self.usable.falls_short(block.end()) {
                return Err(self.rig.too_many_faults("go on"));
            }
            self.rig.radios.first.recycle(std::mem::replace(&mut self.block, block));
        }
        let from = self.next.max(self.block.start);
        if from >= self.end {
            return Ok(Reading::End);
        }
        if from > self.next {
            return Ok(Reading::Gap((from - std::mem::replace(&mut self.next, from)) as u64));
        }
        let count = ((self.block.end().min(self.end) - from) as usize).min(buffer.len());
        let samples = &self.block.samples[(from - self.block.start) as usize..][..count];
        self.moments.add(samples, self.rig.quirks().rx_full_scale);
        buffer[..count].copy_from_slice(samples);
        self.next += count as i64;
        Ok(Reading::Samples(count))
    }
}
