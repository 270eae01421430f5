//! What the rest of the crate needs of a driver.

use crate::{DeviceArguments, DriverLog, RadioDescription, RadioRequest};
use fdsense_dsp::Complex32;
use fdsense_support::{Error, Result, interrupted};
use serde::{Deserialize, Serialize};

/// The drivers that are installed.
pub trait Drivers: Send {
    /// The radios that match the arguments `device`.
    fn list(&mut self, device: &str) -> Result<Vec<DeviceArguments>>;
    fn open(&mut self, request: &RadioRequest) -> Result<OpenedRadio>;
    /// What they have logged. Some faults show nowhere else.
    fn log(&self) -> DriverLog;
    /// Their latest warnings and errors, to explain a failure that has just come.
    fn last_words(&self) -> Option<String> {
        // A driver logs from a thread of its own, a little after the fact.
        std::thread::sleep(std::time::Duration::from_millis(100));
        let complaints = self.log().complaints();
        let latest = &complaints[complaints.len().saturating_sub(3)..];
        (!latest.is_empty()).then(|| latest.join("; "))
    }
    /// `error`, with those.
    fn explain(&self, error: Error) -> Error {
        if error == interrupted() {
            return error;
        }
        match self.last_words() {
            Some(words) => error.adding(format_args!("the driver logged: {words}")),
            None => error,
        }
    }
    /// The file names of the radio libraries that are loaded, which hold their versions.
    fn libraries(&mut self) -> Vec<String>;
}

pub struct OpenedRadio {
    pub description: RadioDescription,
    pub receiver: Box<dyn RxDriver>,
    pub transmitter: Option<Box<dyn TxDriver>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fault {
    Timeout,
    Overflow,
    /// Packets went missing between the host and the radio.
    Lost,
    Late,
    Underflow,
    Other(String),
    /// The driver's process has ended, for this reason.
    Crashed(String),
}

pub type StreamResult<T> = std::result::Result<T, Fault>;

/// What one read gave.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RxRead {
    pub count: usize,
    /// The first sample's time on the radio's own clock.
    pub time_ns: i64,
}

/// When samples are to go out.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Timing {
    /// `None` is as soon as those before them have.
    pub time_ns: Option<i64>,
    pub ends_burst: bool,
}

pub trait RxDriver: Send {
    fn start(&mut self) -> StreamResult<()>;
    fn stop(&mut self);
    /// `reference` gets the same span of the reference channel. It is as long as `sensed` if the radio was opened with
    /// one, and otherwise empty.
    fn read(&mut self, sensed: &mut [Complex32], reference: &mut [Complex32]) -> StreamResult<RxRead>;
}

pub trait TxDriver: Send {
    fn channels(&self) -> usize;
    fn start(&mut self) -> StreamResult<()>;
    fn stop(&mut self);
    /// Returns how many samples of each channel were taken.
    fn write(&mut self, channels: &[&[Complex32]], timing: Timing) -> StreamResult<usize>;
    /// Each kind of fault that the driver has reported since the last call. It does not wait.
    fn faults(&mut self) -> Vec<Fault>;
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Timeout => "it timed out",
            Self::Overflow => "its queue overflowed",
            Self::Lost => "packets were lost",
            Self::Late => "a command came too late",
            Self::Underflow => "its queue ran empty",
            Self::Other(message) | Self::Crashed(message) => message,
        })
    }
}

/// The error for a driver whose process ended for this `reason`.
pub(crate) fn crash_error(reason: &str) -> Error {
    Error::failed(
        format!("the radio's driver crashed: {reason}"),
        "check the radio's cable, power and network; `fdsense radio probe [key:report=FILE].html` makes a page for a bug report",
    )
}
