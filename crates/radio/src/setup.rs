//! What is asked of a radio, and what is read back from it.

use fdsense_model::{Decibels, Hertz};
use fdsense_support::Warning;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

// A sweep stores this to recognise its radio, so a new field must be left out of the JSON at its default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RadioRequest {
    pub device: String,
    pub profile: Option<String>,
    pub sample_rate: Hertz,
    pub frequency: Option<Hertz>,
    pub rx_gain: Option<Decibels>,
    /// One entry for each TX channel to open; `None` is the lowest gain. With no entry, TX is never touched.
    pub tx_gains: Vec<Option<Decibels>>,
    pub rx_antenna: Option<String>,
    pub tx_antenna: Option<String>,
    pub clock_source: Option<String>,
    /// The analogue filters' width. `None` is the sample rate, or the nearest above it that the radio has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<Hertz>,
    /// The RX channel that taps the transmitter's output.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_channel: Option<usize>,
    /// That channel's gain. `None` is the sensed channel's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_gain: Option<Decibels>,
    /// Whether the streams are for a closed loop, which needs short packets, and late samples dropped.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_closed_loop: bool,
}

impl RadioRequest {
    /// The first RX channel that is not the reference.
    pub fn sensed_channel(&self) -> usize {
        usize::from(self.reference_channel == Some(0))
    }
}

/// Which radio it is and how it is set, as read back from it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// SoapySDR's name for the driver.
    pub driver: String,
    /// The driver's name for the board.
    pub hardware: String,
    /// Empty where the driver gives none.
    pub serial: String,
    /// `None` for a radio that no profile knows.
    pub profile: Option<String>,
    /// The sample rate.
    pub sample_rate_hz: Hertz,
    /// The centre frequency.
    pub frequency_hz: Hertz,
    /// The receiver's gain.
    pub rx_gain_db: Decibels,
    /// The receiving port.
    pub rx_antenna: String,
    /// `None` where nothing is sent.
    pub tx_gain_db: Option<Decibels>,
    /// The sending port.
    pub tx_antenna: Option<String>,
    /// `None` where the driver has no filter to set.
    #[serde(default)]
    pub rx_bandwidth_hz: Option<Hertz>,
    /// The same for the transmitter.
    #[serde(default)]
    pub tx_bandwidth_hz: Option<Hertz>,
    /// `None` where the driver offers no choice.
    #[serde(default)]
    pub clock_source: Option<String>,
    /// `None` where no sensor tells.
    #[serde(default)]
    pub reference_locked: Option<bool>,
    /// The RX channel that taps the transmitter's output, as the canceller's reference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_channel: Option<usize>,
    /// That channel's gain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_gain_db: Option<Decibels>,
}

/// What a radio can do in one direction.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Capabilities {
    /// 0 where the radio lacks this direction.
    pub channels: usize,
    /// The names of its ports.
    pub antennas: Vec<String>,
    /// The lowest and highest gain.
    pub gain_db: [f64; 2],
    /// The lowest and highest centre frequency.
    pub frequency_hz: [f64; 2],
    /// The lowest and highest sample rate.
    pub sample_rate_hz: [f64; 2],
    /// The narrowest and widest analogue filter.
    pub bandwidth_hz: [f64; 2],
    /// Whether it can send and receive at once.
    pub full_duplex: bool,
}

/// The quirks of this radio's driver at these settings, from its profile.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct DriverQuirks {
    /// The rate at which timestamps count samples. `None` if they are unreliable.
    pub timestamp_rate: Option<Hertz>,
    /// The magnitude of I or Q at which the receiver clips.
    pub rx_full_scale: f32,
    /// The same for the transmitter.
    pub tx_full_scale: f32,
    /// Whether a higher RX gain gives a weaker signal.
    pub gain_is_reduction: bool,
    /// Whether samples can be lost with no sign at all.
    pub hides_loss: bool,
    /// The driver keeps TX samples back until it has this many.
    pub tx_packet: usize,
}

/// All that is known of an open radio.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RadioDescription {
    pub setup: Setup,
    pub rx: Capabilities,
    pub tx: Capabilities,
    pub quirks: DriverQuirks,
    pub clock_sources: Vec<String>,
    /// Firmware versions and the like, in the driver's words.
    pub hardware_info: BTreeMap<String, String>,
    /// The lock sensors' readings.
    pub sensors: BTreeMap<String, String>,
    /// What could not be set as the profile says, or did not lock.
    pub warnings: Vec<Warning>,
}
