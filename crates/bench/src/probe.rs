//! `radio probe`: what a radio can do, and whether this host keeps up with it.

use crate::options::Bench;
use crate::rig::{RadioDetails, Radios, Rig};
use fdsense_dsp::Moments;
use fdsense_model::{Decibels, Hertz, Power, Seconds};
use fdsense_pipeline::setup::Settings;
use fdsense_pipeline::source::health;
use fdsense_radio::{Capabilities, Events, RadioDescription, profile};
use fdsense_support::{Error, Result, Warning, bad_input};
use serde_json::json;
use std::collections::BTreeMap;
use std::time::Instant;

/// As much as could be learnt of a radio, since a probe that fails makes the most useful bug report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probe {
    /// The file names of the drivers' libraries, which hold their versions.
    pub libraries: Vec<String>,
    /// What the driver logged.
    pub driver_log: Vec<String>,
    /// `None` if the radio did not open.
    pub opened: Option<Probed>,
    /// Why it did not open, or did not stream to the end.
    pub failure: Option<Error>,
}

/// What an open radio can do, and how it streamed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probed {
    /// The radio, and what went wrong in its streams.
    pub radio: RadioDetails,
    /// What it can receive.
    pub rx: Capabilities,
    /// What it can send.
    pub tx: Capabilities,
    /// The reference clocks that it offers.
    pub clock_sources: Vec<String>,
    /// Its lock sensors' readings.
    pub sensors: BTreeMap<String, String>,
    /// Firmware versions and the like, in the driver's words.
    pub hardware_info: BTreeMap<String, String>,
    /// Every setting and driver quirk, to the last digit, for a bug report.
    pub read_back: BTreeMap<String, String>,
    /// What its profile says that a user should know.
    pub advice: String,
    /// Whether its timestamps are reliable.
    pub has_timestamps: bool,
    /// The number of samples received.
    pub samples: u64,
    /// The number of samples lost.
    pub lost_samples: u64,
    /// Samples per second, by this host's clock.
    pub delivered_rate: Hertz,
    /// Whether this host took the stream without a fault.
    pub keeps_up: bool,
    /// The received power, with the mean removed.
    pub power_dbfs: Decibels,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

/// What has been streamed so far.
#[derive(Default)]
struct Streamed {
    moments: Moments,
    /// When the first samples came, and their index on the radio's clock.
    began: Option<(Instant, i64)>,
    /// Including the lost ones.
    samples_spanned: i64,
}

pub fn probe(bench: &Bench, rate: Hertz, duration: Seconds, settings: &Settings) -> Result<Probe> {
    fdsense_radio::require_support()?;
    if !(0.1..=1e6).contains(&duration.0) {
        return Err(bad_input!("a probe of {duration} is out of range", "pass [key:duration] from 0.1s to 1e6s"));
    }
    let mut drivers = bench.load_drivers(&settings.stop)?;
    let radios = Radios::open(drivers.as_mut(), bench, rate, &settings.stop);
    let libraries = drivers.libraries();
    let mut rig = match radios {
        Ok(radios) => Rig::new(radios, drivers, bench, settings),
        Err(error) => {
            return Ok(Probe { libraries, driver_log: drivers.log().lines(), opened: None, failure: Some(error) });
        }
    };
    let mut streamed = Streamed::default();
    let failure = stream(&mut rig, duration, &mut streamed).err();
    let probed = describe(&rig, rate, &streamed);
    Ok(Probe { libraries, driver_log: probed.radio.driver_log.clone(), opened: Some(probed), failure })
}

fn stream(rig: &mut Rig, duration: Seconds, streamed: &mut Streamed) -> Result<()> {
    rig.start_transmitting()?;
    let length = rig.samples(duration.0);
    let clipping_level = rig.quirks().rx_full_scale;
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
    warnings.extend(rig.clipping_warning(moments.clipped(), moments.ac_power()));
    warnings.extend(health::warnings(moments, false));
    let description = &rig.radios.first.description;
    let profile = description.setup.profile.as_deref().and_then(|name| profile::named(name).ok());
    Probed {
        // A deep queue can hide a host that is too slow for longer than the probe lasts.
        keeps_up: lost_samples == 0 && radio.events == Events::default() && delivered_rate.0 > 0.9 * rig.rate().0,
        rx: description.rx.clone(),
        tx: description.tx.clone(),
        clock_sources: description.clock_sources.clone(),
        sensors: description.sensors.clone(),
        hardware_info: description.hardware_info.clone(),
        read_back: read_back(description),
        advice: profile.map(|profile| profile.note.clone()).unwrap_or_default(),
        has_timestamps: rig.radios.first.has_timestamps(),
        power_dbfs: Power(moments.ac_power()).to_decibels(),
        radio,
        samples,
        lost_samples,
        delivered_rate,
        warnings,
    }
}

/// Under the names that the JSON has.
fn read_back(description: &RadioDescription) -> BTreeMap<String, String> {
    let mut all = description.sensors.clone();
    for part in [json!(description.setup), json!(description.quirks)] {
        let known = part.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
        all.extend(known.map(|(name, value)| (name.clone(), value.as_str().map_or(value.to_string(), str::to_owned))));
    }
    all.insert("clock_sources".to_owned(), description.clock_sources.join(", "));
    all
}
