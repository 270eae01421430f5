//! Waits for a radio's reference and oscillators to lock.

use super::channels::Channels;
use crate::Setup;
use crate::profile::Profile;
use fdsense_support::{Doubt, Error, Result, Warning};
use soapysdr::Device;
use soapysdr::Direction::{self, Rx, Tx};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const OSCILLATOR: &str = "lo_locked";
const REFERENCE: &str = "ref_locked";
/// An oscillator locks within this time, so one with no sensor is given all of it.
const OSCILLATOR_TIME: Duration = Duration::from_secs(1);
const REFERENCE_TIME: Duration = Duration::from_secs(3);

pub(super) struct Locks {
    /// `None` where no sensor tells.
    pub reference: Option<bool>,
    /// Those that were relied on.
    pub readings: BTreeMap<String, String>,
}

pub(super) fn wait_for(device: &Device, profile: &Profile, channels: &Channels) -> Result<Locks> {
    let mut readings = BTreeMap::new();
    let reference = wait_for_reference(device, profile);
    if let Some(locked) = reference {
        readings.insert(REFERENCE.to_owned(), locked.to_string());
    }

    let mut oscillators: Vec<(Direction, usize)> = (0..channels.tx).map(|channel| (Tx, channel)).collect();
    if channels.tx == 0 || !profile.shares_oscillator {
        oscillators.extend(channels.rx.iter().map(|&channel| (Rx, channel)));
    }
    oscillators.retain(|&(direction, channel)| has(device.list_channel_sensors(direction, channel), OSCILLATOR));
    if oscillators.is_empty() {
        std::thread::sleep(OSCILLATOR_TIME);
    }
    for (direction, channel) in oscillators {
        let name = if direction == Rx { "RX" } else { "TX" };
        if !becomes_true(OSCILLATOR_TIME, || device.read_channel_sensor(direction, channel, OSCILLATOR)) {
            let cure = match reference {
                Some(false) => "its reference is not locked either: check the 10 MHz cable and [key:clock-source]",
                _ => "check [key:frequency] and the reference clock",
            };
            return Err(Error::failed(format!("the radio's {name} oscillator did not lock"), cure));
        }
        readings.insert(format!("{name} {channel} {OSCILLATOR}"), true.to_string());
    }
    Ok(Locks { reference, readings })
}

fn wait_for_reference(device: &Device, profile: &Profile) -> Option<bool> {
    let source = device.get_clock_source().unwrap_or_default();
    let sensor_tells = profile.locks_to_own_reference || !is_internal(&source);
    (sensor_tells && has(device.list_sensors(), REFERENCE))
        .then(|| becomes_true(REFERENCE_TIME, || device.read_sensor(REFERENCE)))
}

fn is_internal(source: &str) -> bool {
    source.is_empty() || source.eq_ignore_ascii_case("internal")
}

fn has(sensors: std::result::Result<Vec<String>, soapysdr::Error>, name: &str) -> bool {
    sensors.is_ok_and(|sensors| sensors.iter().any(|sensor| sensor == name))
}

fn becomes_true(within: Duration, read: impl Fn() -> std::result::Result<String, soapysdr::Error>) -> bool {
    let began = Instant::now();
    while began.elapsed() < within {
        if read().is_ok_and(|reading| reading == "true") {
            return true;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    false
}

impl Locks {
    pub fn warning(&self, setup: &Setup) -> Option<Warning> {
        let source = setup.clock_source.as_deref().unwrap_or("internal");
        let cure =
            if is_internal(source) { "turn it off and on again" } else { "check the 10 MHz cable and its level" };
        let message = format!(
            "the {} is not locked to its {source} reference, so its frequency and sample rate may be off; {cure}",
            setup.hardware
        );
        (self.reference == Some(false)).then(|| Warning::new(Doubt::ReferenceUnlocked, message))
    }
}
