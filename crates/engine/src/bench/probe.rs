//! `radio probe`: what a radio can do, and whether this host keeps up with it.

use super::options::Bench;
use super::rig::{RadioDetails, Radios, Rig};
use crate::samples::health_warnings;
use crate::{Decibels, Error, Hertz, Power, Seconds, Warning};
use fdsense_dsp::Moments;
use fdsense_radio::{Description, Events};
use fdsense_support::{Result, bad_input};
use std::time::Instant;

/// As much as could be learnt, since a probe that fails makes the most useful bug report.
pub struct Probe {
    /// The file names of the drivers' libraries, which hold their versions.
    pub libraries: Vec<String>,
    pub driver_log: Vec<String>,
    /// `None` if the radio did not open.
    pub opened: Option<Probed>,
    pub failure: Option<Error>,
}

pub struct Probed {
    pub radio: RadioDetails,
    pub description: Description,
    pub has_timestamps: bool,
    pub samples: u64,
    pub lost_samples: u64,
    /// Samples for each second of this host's time.
    pub delivered_rate: Hertz,
    pub keeps_up: bool,
    pub power_dbfs: Decibels,
    pub warnings: Vec<Warning>,
}

/// What has been streamed so far.
#[derive(Default)]
struct Streamed {
    moments: Moments,
    /// When the first samples came, and their place on the radio's clock.
    began: Option<(Instant, i64)>,
    /// With the lost ones.
    samples_spanned: i64,
}

impl Bench {
    /// Streams for `duration`. With `transmit`, zeros are sent meanwhile.
    pub fn probe(&self, rate: Hertz, duration: Seconds) -> Result<Probe> {
        if !(0.1..=1e6).contains(&duration.0) {
            return Err(bad_input!("a probe of {duration} is out of range", "pass --duration from 0.1s to 1e6s"));
        }
        let mut drivers = self.load_drivers()?;
        let radios = Radios::open(drivers.as_mut(), self, rate);
        let libraries = drivers.libraries();
        let mut rig = match radios {
            Ok(radios) => Rig::new(radios, drivers, self, 0),
            Err(error) => {
                return Ok(Probe { libraries, driver_log: drivers.log().lines(), opened: None, failure: Some(error) });
            }
        };
        let mut streamed = Streamed::default();
        let failure = stream(&mut rig, duration, &mut streamed).err();
        let probed = describe(&rig, rate, &streamed);
        Ok(Probe { libraries, driver_log: probed.radio.driver_log.clone(), opened: Some(probed), failure })
    }
}

fn stream(rig: &mut Rig, duration: Seconds, streamed: &mut Streamed) -> Result<()> {
    rig.start_transmitting()?;
    let length = rig.samples(duration.0);
    let clipping_level = rig.habits().rx_full_scale;
    rig.listen(rig.radios.first.soon(), |at, samples| {
        let (_, first) = *streamed.began.get_or_insert((Instant::now(), at));
        streamed.samples_spanned = at + samples.len() as i64 - first;
        streamed.moments.add(samples, clipping_level);
        streamed.samples_spanned < length
    })
}

fn describe(rig: &Rig, asked: Hertz, Streamed { moments, began, samples_spanned }: &Streamed) -> Probed {
    let radio = rig.details();
    let samples = moments.count + moments.not_finite;
    let lost_samples = *samples_spanned as u64 - samples;
    let delivered_rate = Hertz(began.map_or(0.0, |(began, _)| samples as f64 / began.elapsed().as_secs_f64()));
    let mut warnings = Vec::from_iter(rig.rate_warning(asked));
    warnings.extend(rig.warnings());
    warnings.extend(rig.clipping_warning(moments.clipped, moments.ac_power()));
    warnings.extend(health_warnings(moments).into_iter().filter(|warning| warning.code != "clipping"));
    Probed {
        // A deep queue can hide a host that is too slow for longer than the probe lasts.
        keeps_up: lost_samples == 0 && radio.events == Events::default() && delivered_rate.0 > 0.9 * rig.rate().0,
        description: rig.radios.first.description.clone(),
        has_timestamps: rig.radios.first.has_timestamps(),
        power_dbfs: Power(moments.ac_power()).to_decibels(),
        radio,
        samples,
        lost_samples,
        delivered_rate,
        warnings,
    }
}
