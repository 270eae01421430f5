//! What a radio can do, and how it says that it is set.

use super::failure::failed;
use super::find::MatchedRadio;
use super::ranges::span;
use crate::{Capabilities, RadioRequest, Setup};
use fdsense_model::{Decibels, Hertz};
use fdsense_support::{Error, Result, bad_input};
use soapysdr::Device;
use soapysdr::Direction::{self, Rx, Tx};

/// Two frequencies count as one if they are closer than this fraction of the sample rate.
const SAME_FREQUENCY: f64 = 0.01;

pub(super) fn capabilities(device: &Device, direction: Direction) -> Capabilities {
    let channels = device.num_channels(direction).unwrap_or(0);
    if channels == 0 {
        return Capabilities::default();
    }
    Capabilities {
        channels,
        antennas: device.antennas(direction, 0).unwrap_or_default(),
        gain_db: span(device.gain_range(direction, 0).ok().as_slice()),
        frequency_hz: span(&device.frequency_range(direction, 0).unwrap_or_default()),
        sample_rate_hz: span(&device.get_sample_rate_range(direction, 0).unwrap_or_default()),
        bandwidth_hz: span(&device.bandwidth_range(direction, 0).unwrap_or_default()),
        full_duplex: device.full_duplex(direction, 0).unwrap_or(false),
    }
}

/// The code that stands for 1 in the driver's own format. `None` if that is not one of integers.
pub(super) fn native_full_scale(device: &Device) -> Option<f64> {
    device.native_stream_format(Rx, 0).ok().map(|(_, full_scale)| full_scale).filter(|&code| code > 2.0)
}

/// Fails unless both directions run at one rate, and at the frequency that was asked for.
pub(super) fn setup(device: &Device, found: &MatchedRadio, request: &RadioRequest) -> Result<Setup> {
    let setup = read(device, found, request).map_err(failed("report its settings"))?;
    let Setup { sample_rate_hz: rate, frequency_hz: frequency, .. } = setup;
    if !(1.0..1e11).contains(&rate.0) {
        return Err(Error::failed(
            format!("the radio reports a sample rate of {rate}"),
            "try another [key:sample-rate]",
        ));
    }
    let is_elsewhere = |other: &Hertz| (other.0 - frequency.0).abs() > SAME_FREQUENCY * rate.0;
    if let Some(asked) = request.frequency.filter(is_elsewhere) {
        return Err(bad_input!("the radio tuned to {frequency}, not {asked}", "choose a frequency that it can reach"));
    }
    for channel in 0..request.tx_gains.len() {
        let tx_rate = Hertz(device.sample_rate(Tx, channel).map_err(failed("report its TX rate"))?);
        let tx_frequency = Hertz(device.frequency(Tx, channel).map_err(failed("report its TX frequency"))?);
        if !tx_rate.is_about(rate) || is_elsewhere(&tx_frequency) {
            return Err(bad_input!(
                "the radio would send {tx_rate} at {tx_frequency} but receive {rate} at {frequency}",
                "choose a [key:sample-rate] and [key:frequency] that both directions can reach"
            ));
        }
    }
    Ok(setup)
}

fn read(device: &Device, found: &MatchedRadio, request: &RadioRequest) -> std::result::Result<Setup, soapysdr::Error> {
    let (sends, sensed) = (!request.tx_gains.is_empty(), request.sensed_channel());
    let info = device.hardware_info()?;
    let gain =
        |direction, channel| device.gain(direction, channel).map(|gain| Decibels((gain * 100.0).round() / 100.0));
    let bandwidth =
        |direction, channel| device.bandwidth(direction, channel).ok().filter(|width| *width > 0.0).map(Hertz);
    Ok(Setup {
        driver: match found.arguments.get("driver") {
            Some(driver) => driver.to_owned(),
            None => device.driver_key()?,
        },
        hardware: device.hardware_key()?,
        serial: found.arguments.get("serial").or(info.get("serial")).unwrap_or_default().to_owned(),
        profile: found.profile.map(|profile| profile.name.clone()),
        sample_rate_hz: Hertz(device.sample_rate(Rx, sensed)?),
        frequency_hz: Hertz(device.frequency(Rx, sensed)?),
        rx_gain_db: gain(Rx, sensed)?,
        rx_antenna: device.antenna(Rx, sensed)?,
        tx_gain_db: sends.then(|| gain(Tx, 0)).transpose()?,
        tx_antenna: sends.then(|| device.antenna(Tx, 0)).transpose()?,
        rx_bandwidth_hz: bandwidth(Rx, sensed),
        tx_bandwidth_hz: if sends { bandwidth(Tx, 0) } else { None },
        clock_source: device.get_clock_source().ok().filter(|source| !source.is_empty()),
        reference_locked: None,
        reference_channel: request.reference_channel,
        reference_gain_db: request.reference_channel.map(|channel| gain(Rx, channel)).transpose()?,
    })
}
