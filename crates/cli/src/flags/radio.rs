//! Which radio, and how it is cabled.

use super::capture::FrequencyFlag;
use clap::{Args, ValueEnum};
use fdsense_engine::radio::{Bench, PrimaryRoute};
use fdsense_engine::{Decibels, Error, Hertz, Origin, Result, parse};
use std::path::PathBuf;
use std::sync::OnceLock;

static DRIVER_HOST: OnceLock<Option<PathBuf>> = OnceLock::new();

/// For a process that is not the command itself, as Python's is. With `None`, drivers load into this process.
pub fn use_driver_host(program: Option<PathBuf>) {
    DRIVER_HOST.get_or_init(|| program);
}

/// The radios that match `device`. Their drivers get a second process of this program.
pub fn bench(device: String) -> Bench {
    let mut bench = Bench::default();
    bench.device = device;
    bench.driver_host = DRIVER_HOST.get().cloned().unwrap_or_else(|| std::env::current_exe().ok());
    bench
}

/// A gain can only be in dB, so the unit may be left out.
fn gain(text: &str) -> Result<Decibels> {
    parse::decibels(text).or_else(|_| parse::number(text).map(Decibels))
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Radio")]
pub struct RadioFlags {
    /// SoapySDR's arguments for the radio, as in driver=lime or driver=uhd,addr=192.168.10.2
    #[arg(long, value_name = "ARGS")]
    device: Option<String>,
    /// b200, n210, x310, limesdr-usb, limesdr-mini, limesuiteng, rtlsdr, ... [default: recognised from the radio]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    #[command(flatten)]
    pub frequency: FrequencyFlag,
    /// The receiver's gain [default: the profile's, or the middle of the range]
    #[arg(long, value_name = "DB", value_parser = gain, allow_hyphen_values = true)]
    rx_gain: Option<Decibels>,
    /// Allow transmitting. Cable TX to RX through 40 dB or more first
    #[arg(long)]
    pub transmit: bool,
    /// The transmitter's gain [default: the lowest]
    #[arg(long, value_name = "DB", value_parser = gain, allow_hyphen_values = true, requires = "transmit")]
    tx_gain: Option<Decibels>,
    /// The digital level that corresponds to --max-power
    #[arg(long, value_name = "DBFS", default_value = "-15dBFS", value_parser = |text: &str| parse::level(text, "dBFS"), allow_hyphen_values = true)]
    tx_level: Decibels,
    /// The receiving port [default: the profile's]
    #[arg(long, value_name = "NAME")]
    rx_antenna: Option<String>,
    /// The transmitting port [default: the profile's]
    #[arg(long, value_name = "NAME")]
    tx_antenna: Option<String>,
    /// The reference clock, such as `external`
    #[arg(long, value_name = "NAME")]
    clock_source: Option<String>,
    /// The analogue filter bandwidth, rounded up to one that the radio has [default: the sample rate]
    #[arg(long, value_name = "WIDTH", value_parser = parse::frequency, allow_hyphen_values = true)]
    bandwidth: Option<Hertz>,
}

impl RadioFlags {
    pub fn names_a_radio(&self) -> bool {
        self.device.is_some() || self.profile.is_some()
    }

    pub fn bench(&self) -> Bench {
        let mut bench = bench(self.device.clone().unwrap_or_default());
        bench.profile.clone_from(&self.profile);
        bench.frequency = self.frequency.frequency;
        bench.rx_gain = self.rx_gain;
        bench.rx_antenna.clone_from(&self.rx_antenna);
        bench.tx_antenna.clone_from(&self.tx_antenna);
        bench.clock_source.clone_from(&self.clock_source);
        bench.bandwidth = self.bandwidth;
        bench.transmit = self.transmit;
        bench.tx_gain = self.tx_gain;
        bench.tx_level = self.tx_level;
        bench
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum RouteFlag {
    /// Added to the SU's own signal
    Summed,
    /// On the radio's second TX channel
    Channel,
}

/// A radio, and how a real PU reaches it.
#[derive(Args, Clone)]
pub struct BenchFlags {
    #[command(flatten)]
    pub radio: RadioFlags,
    /// How a real PU is sent [default: summed]
    #[arg(long, ignore_case = true)]
    primary_via: Option<RouteFlag>,
    /// Send a real PU from this second radio
    #[arg(long, value_name = "ARGS", conflicts_with = "primary_via")]
    primary_device: Option<String>,
    /// The TX gain of the PU's own channel or radio [default: the lowest]
    #[arg(long, value_name = "DB", value_parser = gain, allow_hyphen_values = true)]
    primary_gain: Option<Decibels>,
}

impl BenchFlags {
    pub fn bench(&self, primary: Option<Origin>) -> Result<Bench> {
        let route =
            self.primary_device.clone().map(PrimaryRoute::SecondRadio).or(self.primary_via.map(|via| match via {
                RouteFlag::Summed => PrimaryRoute::Summed,
                RouteFlag::Channel => PrimaryRoute::SecondChannel,
            }));
        if route.is_some() && primary == Some(Origin::Injected) {
            return Err(Error::bad_input(
                "an injected PU is not sent",
                "leave out [key:primary-via] and [key:primary-device], or [key:primary]",
            ));
        }
        let mut bench = self.radio.bench();
        bench.primary = route.or((primary == Some(Origin::Real)).then_some(PrimaryRoute::Summed));
        bench.primary_gain = self.primary_gain;
        Ok(bench)
    }
}
