//! Gives a radio its settings.

use super::channels::Channels;
use super::failure::failed;
use super::ranges::{self, require_within};
use crate::profile::{Port, Profile};
use crate::{Capabilities, RadioRequest};
use fdsense_model::{Decibels, Hertz};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use soapysdr::Device;
use soapysdr::Direction::{self, Rx, Tx};
use std::time::Duration;

/// A B2xx calibrates itself again only after a tune of over 100 MHz.
const FAR_AWAY: f64 = 200e6;
/// A Lime reads its lowest gain back a little below its own range, and that reading may be passed as a flag.
const GAIN_SLACK_DB: f64 = 0.1;
/// Ten time constants of the slowest DC tracking, an N210's.
const DC_SETTLING: Duration = Duration::from_millis(100);

pub(super) struct Tuner<'a> {
    device: &'a Device,
    request: &'a RadioRequest,
    profile: &'a Profile,
    channels: &'a Channels,
    pub warnings: Vec<Warning>,
}

/// One channel in one direction.
#[derive(Clone, Copy)]
struct RfChain<'a> {
    direction: Direction,
    channel: usize,
    capabilities: &'a Capabilities,
}

impl<'a> Tuner<'a> {
    pub fn new(device: &'a Device, request: &'a RadioRequest, profile: &'a Profile, channels: &'a Channels) -> Self {
        Self { device, request, profile, channels, warnings: Vec::new() }
    }

    pub fn set_clock_source(&mut self) -> Result<()> {
        let Some(source) = &self.request.clock_source else { return Ok(()) };
        let listed = self.device.list_clock_sources().unwrap_or_default();
        if listed.is_empty() {
            let message = format!(
                "this driver offers no choice of reference clock, so --clock-source {source} did nothing; set the \
                 reference with the maker's own tool, and leave the flag out"
            );
            self.warnings.push(Warning::new(Doubt::FlagIgnored, message));
            return Ok(());
        }
        let source = require_listed("clock source", source, &listed)?;
        self.device.set_clock_source(source).map_err(failed("take its clock source"))
    }

    pub fn set_transmitter(&mut self, capabilities: &Capabilities) -> Result<()> {
        let [lowest, _] = capabilities.gain_db;
        for channel in 0..self.channels.tx {
            let gain = self.request.tx_gains.get(channel).copied().flatten();
            self.set(RfChain { direction: Tx, channel, capabilities }, gain.unwrap_or(Decibels(lowest)))?;
        }
        Ok(())
    }

    pub fn set_receiver(&mut self, capabilities: &Capabilities) -> Result<()> {
        let [lowest, highest] = capabilities.gain_db;
        let usual = self.profile.rx_gain.filter(|gain| (lowest..=highest).contains(gain));
        let gain = self.request.rx_gain.unwrap_or(Decibels(usual.unwrap_or((lowest + highest) / 2.0)));
        for (&channel, gain) in self.channels.rx.iter().zip([gain, self.request.reference_gain.unwrap_or(gain)]) {
            self.set(RfChain { direction: Rx, channel, capabilities }, gain)?;
        }
        Ok(())
    }

    fn set(&mut self, chain: RfChain<'_>, gain: Decibels) -> Result<()> {
        self.set_sample_rate(chain)?;
        self.set_gain(chain, gain)?;
        self.set_port(chain)?;
        self.set_frequency(chain)
    }

    /// Call it once the streams exist. A B2xx calibrates its transmitter when they are made, with tones that a narrow
    /// filter would stop.
    pub fn set_bandwidths(&mut self) -> Result<()> {
        (0..self.channels.tx).try_for_each(|channel| self.set_bandwidth(Tx, channel))?;
        self.channels.rx.iter().try_for_each(|&channel| self.set_bandwidth(Rx, channel))
    }

    /// A receiver's DC tracking is a notch whose tail lasts for milliseconds, far past any canceller's taps. So before
    /// anything is sent, the loop settles and is then held. The pipeline removes the DC that is left.
    pub fn hold_dc_tracking(&mut self) {
        if self.request.tx_gains.is_empty() || !self.device.has_dc_offset_mode(Rx, 0).unwrap_or(false) {
            return;
        }
        std::thread::sleep(DC_SETTLING);
        let hold = |&channel: &usize| self.device.set_dc_offset_mode(Rx, channel, false);
        if let Err(error) = self.channels.rx.iter().try_for_each(hold) {
            let message =
                format!("the driver would not hold its DC tracking, which limits a canceller: {}", error.message);
            self.warnings.push(Warning::new(Doubt::DriverLog, message));
        }
    }

    fn set_sample_rate(&self, RfChain { direction, channel, capabilities }: RfChain<'_>) -> Result<()> {
        let Hertz(mut rate) = self.request.sample_rate;
        require_within("a sample rate", rate, capabilities.sample_rate_hz, Hertz)?;
        if self.profile.echoes_rate {
            let listed = self.device.get_sample_rate_range(direction, channel).unwrap_or_default();
            rate = ranges::nearest(&listed, rate).unwrap_or(rate);
        }
        self.device.set_sample_rate(direction, channel, rate).map_err(failed("take its sample rate"))
    }

    fn set_gain(
        &self,
        RfChain { direction, channel, capabilities }: RfChain<'_>,
        Decibels(asked): Decibels,
    ) -> Result<()> {
        let [lowest, highest] = capabilities.gain_db;
        let within = asked.max(lowest).min(highest);
        let gain = if (within - asked).abs() < GAIN_SLACK_DB { within } else { asked };
        require_within(if direction == Rx { "an RX gain" } else { "a TX gain" }, gain, capabilities.gain_db, Decibels)?;
        if self.device.has_gain_mode(direction, channel).unwrap_or(false) {
            self.device.set_gain_mode(direction, channel, false).map_err(failed("turn its AGC off"))?;
        }
        self.device.set_gain(direction, channel, gain).map_err(failed("take its gain"))
    }

    fn set_port(&mut self, RfChain { direction, channel, capabilities }: RfChain<'_>) -> Result<()> {
        let (asked, usual, flag) = match direction {
            Rx => (&self.request.rx_antenna, &self.profile.rx_ports, "--rx-antenna"),
            Tx => (&self.request.tx_antenna, &self.profile.tx_ports, "--tx-antenna"),
        };
        let port = match (asked, self.port_for_frequency(usual)) {
            (Some(asked), _) => require_listed("antenna", asked, &capabilities.antennas)?,
            (None, None) => return Ok(()),
            (None, Some(usual)) => match find_listed(usual, &capabilities.antennas) {
                Some(listed) => listed,
                None => {
                    self.warn_of_missing_port(usual, flag, capabilities);
                    return Ok(());
                }
            },
        };
        self.device.set_antenna(direction, channel, port).map_err(failed("take its antenna"))
    }

    fn port_for_frequency(&self, ports: &'a [Port]) -> Option<&'a str> {
        let frequency = self.request.frequency.unwrap_or_default();
        ports.iter().rfind(|port| port.from <= frequency).map(|port| port.name.as_str())
    }

    fn warn_of_missing_port(&mut self, port: &str, flag: &str, capabilities: &Capabilities) {
        let choices = capabilities.antennas.join(", ");
        let message = format!(
            "the radio lacks the profile's port {port}, so the driver chose; pass {flag} with one of: {choices}"
        );
        let warning = Warning::new(Doubt::PortNotSet, message);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn set_frequency(&self, RfChain { direction, channel, capabilities }: RfChain<'_>) -> Result<()> {
        let Some(Hertz(frequency)) = self.request.frequency else { return Ok(()) };
        require_within("a frequency", frequency, capabilities.frequency_hz, Hertz)?;
        // A plain tune, since UHD and Lime disagree on what an offset means. The DC is removed later.
        self.device.set_frequency(direction, channel, frequency, ()).map_err(failed("tune"))
    }

    fn set_bandwidth(&mut self, direction: Direction, channel: usize) -> Result<()> {
        let listed = self.device.bandwidth_range(direction, channel).unwrap_or_default();
        let rate = self.device.sample_rate(direction, channel).map_err(failed("report its sample rate"))?;
        // In whole hertz, since a Lime's rate reads back a little low.
        let wanted = self.request.bandwidth.map_or(rate.round(), |asked| asked.0);
        match ranges::nearest_above(&listed, wanted).filter(|bandwidth| *bandwidth > 0.0) {
            Some(bandwidth) => {
                self.device.set_bandwidth(direction, channel, bandwidth).map_err(failed("take its bandwidth"))
            }
            None => {
                if self.request.bandwidth.is_some() && direction == Rx && channel == self.channels.rx[0] {
                    let message = "this driver has no filter to set, so --bandwidth did nothing";
                    self.warnings.push(Warning::new(Doubt::FlagIgnored, message));
                }
                Ok(())
            }
        }
    }

    /// Call it once the streams exist.
    pub fn tune_away_and_back(&self, rx: &Capabilities) -> Result<()> {
        if !self.profile.tune_away_first {
            return Ok(());
        }
        let Some(Hertz(frequency)) = self.request.frequency else {
            return Ok(());
        };
        let [_, highest] = rx.frequency_hz;
        let away = if frequency + FAR_AWAY <= highest { frequency + FAR_AWAY } else { frequency - FAR_AWAY };
        for to in [away, frequency] {
            self.device.set_frequency(Rx, self.channels.rx[0], to, ()).map_err(failed("tune"))?;
        }
        Ok(())
    }
}

/// The driver's own spelling of `name`.
fn find_listed<'a>(name: &str, listed: &'a [String]) -> Option<&'a str> {
    listed.iter().map(String::as_str).find(|choice| choice.eq_ignore_ascii_case(name))
}

fn require_listed<'a>(what: &str, name: &str, listed: &'a [String]) -> Result<&'a str> {
    let choices = listed.join(", ");
    find_listed(name, listed).ok_or_else(|| match listed {
        [] => bad_input!("the radio has no {what} `{name}`", "its driver offers no choice, so leave the flag out"),
        _ => bad_input!("the radio has no {what} `{name}`", "use one of: {choices}"),
    })
}
