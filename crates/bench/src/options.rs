//! The user's description of the radio and its cabling.

use fdsense_model::{Decibels, Hertz, Power, Scenario};
use fdsense_radio::{DriverQuirks, Drivers, RadioRequest};
use fdsense_support::{Result, Stop, bad_input};
use std::path::PathBuf;

const LOWEST_TX_LEVEL: Decibels = Decibels(-80.0);
/// Above this, Gaussian samples would clip often enough to change their power.
const HIGHEST_TX_LEVEL: Decibels = Decibels(-9.0);

/// How a real PU reaches the receiver.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub enum PrimaryRoute {
    /// Added to the SU's own signal.
    #[default]
    Summed,
    /// On the radio's second TX channel.
    SecondChannel,
    /// From the radio that these device arguments name.
    SecondRadio(String),
}

/// A radio, and how it is cabled. Start from [`Bench::default`], which takes the one radio there is and sends nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bench {
    /// SoapySDR's arguments for the radio, as in `driver=lime`.
    pub device: String,
    /// `None` recognises it from the radio.
    pub profile: Option<String>,
    /// The centre frequency.
    pub frequency: Option<Hertz>,
    /// `None` takes the profile's, or the middle of the range.
    pub rx_gain: Option<Decibels>,
    /// `None` takes the profile's.
    pub rx_antenna: Option<String>,
    /// `None` takes the profile's.
    pub tx_antenna: Option<String>,
    /// The reference clock, such as `external`.
    pub clock_source: Option<String>,
    /// The analogue filters' width. `None` is the sample rate.
    pub bandwidth: Option<Hertz>,
    /// Whether it may transmit. Cable TX to RX through 40 dB or more first.
    pub transmit: bool,
    /// `None` is the lowest.
    pub tx_gain: Option<Decibels>,
    /// The digital level, in dBFS, that stands for P_max.
    pub tx_level: Decibels,
    /// The route of a real PU. `None` injects the PU in software.
    pub primary: Option<PrimaryRoute>,
    /// The TX gain of the PU's own channel or radio. `None` is the lowest.
    pub primary_gain: Option<Decibels>,
    /// The RX channel that taps the transmitter's output, as the canceller's reference. `None` takes the baseband signal.
    pub reference_channel: Option<usize>,
    /// That channel's gain. `None` is the sensed channel's.
    pub reference_gain: Option<Decibels>,
    /// A program that begins with `serve_drivers_if_asked`, to give the drivers a process of their own. With `None`
    /// they load into this process, which then ends if a driver aborts.
    pub driver_host: Option<PathBuf>,
    pub(crate) is_closed_loop: bool,
}

impl Default for Bench {
    fn default() -> Self {
        Self {
            device: String::new(),
            profile: None,
            frequency: None,
            rx_gain: None,
            rx_antenna: None,
            tx_antenna: None,
            clock_source: None,
            bandwidth: None,
            transmit: false,
            tx_gain: None,
            tx_level: Decibels(-15.0),
            primary: None,
            primary_gain: None,
            reference_channel: None,
            reference_gain: None,
            driver_host: None,
            is_closed_loop: false,
        }
    }
}

/// In whole decibels, as users give it.
pub(crate) fn highest_tx_level(quirks: &DriverQuirks) -> Decibels {
    Decibels((HIGHEST_TX_LEVEL.0 + 20.0 * f64::from(quirks.tx_full_scale).log10()).round())
}

impl Bench {
    /// With no rate and no TX channels yet.
    pub(crate) fn request(&self) -> RadioRequest {
        RadioRequest {
            device: self.device.clone(),
            profile: self.profile.clone(),
            frequency: self.frequency,
            rx_gain: self.rx_gain,
            rx_antenna: self.rx_antenna.clone(),
            tx_antenna: self.tx_antenna.clone(),
            clock_source: self.clock_source.clone(),
            bandwidth: self.bandwidth,
            reference_channel: self.reference_channel,
            reference_gain: self.reference_gain,
            is_closed_loop: self.is_closed_loop,
            ..RadioRequest::default()
        }
    }

    /// The digital power that stands for `power`.
    pub(crate) fn digital(&self, power: Power, scenario: &Scenario) -> f64 {
        self.tx_level.to_power().0 * power.0 / scenario.max_power.to_power().0
    }

    pub(crate) fn sums_primary(&self) -> bool {
        self.primary == Some(PrimaryRoute::Summed)
    }

    /// Checks what can be checked without a radio first.
    pub(crate) fn load_drivers(&self, stop: &Stop) -> Result<Box<dyn Drivers>> {
        fdsense_radio::require_support()?;
        if self.transmit && self.frequency.is_none() {
            return Err(bad_input!(
                "[key:transmit] needs an explicit frequency",
                "pass [key:frequency], with one that you may use"
            ));
        }
        if self.primary.is_some() && !self.transmit {
            return Err(bad_input!(
                "a real PU has to be transmitted",
                "pass [key:transmit] and [key:frequency], or [key:primary=injected]"
            ));
        }
        if self.reference_channel.is_some() && !self.transmit {
            return Err(bad_input!(
                "a reference channel taps the transmitter, which is off",
                "pass [key:transmit] and [key:frequency], or leave out [key:reference-channel]"
            ));
        }
        if self.reference_channel.is_some() && self.sums_primary() {
            return Err(bad_input!(
                "a PU that is summed with the SU's signal is in the reference channel too, and would be cancelled with it",
                "use [key:primary-via=channel], [key:primary-device] or [key:primary=injected]"
            ));
        }
        let level = self.tx_level;
        if !(LOWEST_TX_LEVEL..=HIGHEST_TX_LEVEL).contains(&level) {
            return Err(bad_input!(
                "a TX level of {level}FS is out of range",
                "pass [key:tx-level] from {LOWEST_TX_LEVEL}FS to {HIGHEST_TX_LEVEL}FS"
            ));
        }
        if let Some(bandwidth) = self.bandwidth.filter(|bandwidth| bandwidth.0 <= 0.0) {
            return Err(bad_input!("a bandwidth of {bandwidth} is out of range", "pass [key:bandwidth] above 0Hz"));
        }
        fdsense_radio::load_drivers(self.driver_host.as_deref(), stop)
    }

    pub(crate) fn require_headroom(&self, quirks: &DriverQuirks) -> Result<()> {
        let level = self.tx_level;
        let highest = highest_tx_level(quirks);
        if self.transmit && level > highest {
            let full_scale = quirks.tx_full_scale;
            return Err(bad_input!(
                "at this sample rate the radio clips what it sends at {full_scale} of full scale, so a TX level of \
                 {level}FS would distort the self-interference's power law",
                "pass [key:tx-level={highest}FS] or lower and raise [key:tx-gain], or choose another [key:sample-rate]"
            ));
        }
        Ok(())
    }
}
