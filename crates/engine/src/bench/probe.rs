//! `radio probe`: what a radio can do, and whether this host keeps up with it.

use super::rig::{Bench, CLIPPING_LEVEL, RadioDetails, Rig};
use crate::{Decibels, Hertz, Power, Seconds, Warning};
use fdsense_dsp::Moments;
use fdsense_radio::Capabilities;
use fdsense_support::{Result, bad_input};
use std::time::Instant;

pub struct Probe {
    pub radio: RadioDetails,
    /// RX, then TX.
    pub capabilities: [Capabilities; 2],
    pub has_timestamps: bool,
    pub samples: u64,
    pub lost_samples: u64,
    /// Samples for each second of this host's time.
    pub delivered_rate: Hertz,
    pub keeps_up: bool,
    pub power_dbfs: Decibels,
    pub warnings: Vec<Warning>,
}

impl Bench {
    /// Streams for `duration`. With `transmit`, zeros are sent meanwhile.
    pub fn probe(&self, rate: Hertz, duration: Seconds) -> Result<Probe> {
        if !(0.1..=1e6).contains(&duration.0) {
            return Err(bad_input!("a probe of {duration} is out of range", "pass --duration from 0.1s to 1e6s"));
        }
        let mut rig = Rig::open(self, rate, 0)?;
        rig.start_transmitting()?;
        let (mut moments, mut span, mut began) = (Moments::default(), None, Instant::now());
        let (start, length) = (rig.radio.soon(), rig.samples(duration.0));
        rig.listen(start..i64::MAX, |at, samples| {
            let (first, end) = span.get_or_insert_with(|| {
                began = Instant::now();
                (at, at)
            });
            *end = at + samples.len() as i64;
            moments.add(samples, CLIPPING_LEVEL);
            *end - *first < length
        })?;
        let samples = moments.count + moments.not_finite;
        let lost_samples = span.map_or(0, |(first, end)| (end - first) as u64 - samples);
        let (radio, delivered_rate) = (rig.details(), Hertz(samples as f64 / began.elapsed().as_secs_f64()));
        let mut warnings = rig.warnings(rate);
        warnings.extend(rig.clipping_warning(moments.clipped, moments.ac_power()));
        warnings
            .extend(crate::samples::health_warnings(&moments).into_iter().filter(|warning| warning.code != "clipping"));
        Ok(Probe {
            // A deep queue can hide a host that is too slow for longer than the probe lasts.
            keeps_up: lost_samples == 0 && radio.events == Default::default() && delivered_rate.0 > 0.9 * rig.rate().0,
            capabilities: rig.radio.capabilities.clone(),
            has_timestamps: rig.radio.has_timestamps(),
            power_dbfs: Power(moments.ac_power()).to_decibels(),
            radio,
            samples,
            lost_samples,
            delivered_rate,
            warnings,
        })
    }
}
