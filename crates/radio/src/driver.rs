//! What is asked of a driver, and what it gives back.

use fdsense_dsp::Complex32;
use fdsense_model::{Decibels, Hertz};
use fdsense_support::{Result, bad_input};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

/// SoapySDR's `key=value,key=value`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Arguments(pub BTreeMap<String, String>);

impl Arguments {
    pub fn parse(text: &str) -> Result<Self> {
        let pair = |item: &str| {
            let pair = item.split_once('=').filter(|_| !item.contains('\0'));
            pair.map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned())).ok_or_else(|| {
                bad_input!("`{item}` is not a device argument", "write key=value, as in driver=uhd,type=b200")
            })
        };
        text.split(',').filter(|item| !item.trim().is_empty()).map(pair).collect::<Result<_>>().map(Self)
    }
}

impl fmt::Display for Arguments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(","))
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Request {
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
}

/// Which radio it is and how it is set, as read back from it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub driver: String,
    pub hardware: String,
    pub serial: String,
    pub profile: Option<String>,
    pub sample_rate_hz: Hertz,
    pub frequency_hz: Hertz,
    pub rx_gain_db: Decibels,
    pub rx_antenna: String,
    pub tx_gain_db: Option<Decibels>,
    pub tx_antenna: Option<String>,
}

/// What a radio can do in one direction.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Capabilities {
    pub channels: usize,
    pub antennas: Vec<String>,
    pub gain_db: [f64; 2],
    pub frequency_hz: [f64; 2],
    pub sample_rate_hz: [f64; 2],
    pub full_duplex: bool,
}

pub struct Opened {
    pub setup: Setup,
    /// RX, then TX.
    pub capabilities: [Capabilities; 2],
    pub receiver: Box<dyn Receiver>,
    pub transmitter: Option<Box<dyn Transmitter>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Timeout,
    Overflow,
    Late,
    Underflow,
    Other(String),
}

pub trait Receiver: Send {
    fn start(&mut self) -> std::result::Result<(), Fault>;
    fn stop(&mut self);
    /// The number of samples, and the time of the first in nanoseconds.
    fn read(&mut self, buffer: &mut [Complex32]) -> std::result::Result<(usize, i64), Fault>;
}

pub trait Transmitter: Send {
    fn channels(&self) -> usize;
    fn start(&mut self) -> std::result::Result<(), Fault>;
    fn stop(&mut self);
    fn write(&mut self, channels: &[&[Complex32]], time_ns: i64, ends_burst: bool)
    -> std::result::Result<usize, Fault>;
    /// The next fault that the driver has to report, without waiting.
    fn status(&mut self) -> Option<Fault>;
}
