//! The parent's side: the driver traits, as calls to the drivers' process.

use super::process::Process;
use super::wire::{Connection, DriverCall, ReceiverCall, SentError, TransmitterCall};
use crate::driver::{Drivers, Fault, OpenedRadio, RxDriver, RxRead, StreamResult, Timing, TxDriver, crash_error};
use crate::{DeviceArguments, DriverLog, RadioDescription, RadioRequest};
use fdsense_dsp::Complex32;
use fdsense_support::{Error, Result, Stop};
use serde::de::DeserializeOwned;
use std::io::{self, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// A connection, and the process at its far end.
struct Remote {
    connection: Connection,
    process: Arc<Process>,
}

impl Remote {
    /// A connection breaks only when the process has ended.
    fn talk<T>(&mut self, exchange: impl FnOnce(&mut Connection) -> io::Result<T>) -> StreamResult<T> {
        exchange(&mut self.connection).map_err(|_| Fault::Crashed(self.process.exit_reason()))
    }
}

/// How soon a request to stop is seen while a radio opens.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// After this long, the user is told why nothing seems to happen.
const SLOW_CALL: Duration = Duration::from_secs(5);
const SLOW_CALL_NOTICE: &str =
    "The driver is still opening the radio. One that loads its FPGA, as a USRP B2xx does, can take a minute.";

pub(crate) struct Client(Remote, Stop);

impl Client {
    pub fn start(program: &Path, stop: &Stop) -> Result<Self> {
        let start = || {
            let (near, far) = UnixStream::pair()?;
            Ok(Self(
                Remote { connection: Connection(near), process: Arc::new(Process::start(program, far)?) },
                stop.clone(),
            ))
        };
        start().map_err(|error: io::Error| {
            let cause = format!("cannot start {} for the radio's driver: {error}", program.display());
            Error::failed(cause, "check that the program is still there, and the limit on processes")
        })
    }

    fn talk<T>(&mut self, exchange: impl FnOnce(&mut Connection) -> io::Result<T>) -> Result<T> {
        self.0.talk(exchange).map_err(|fault| crash_error(&fault.to_string()))
    }

    /// For a call that may take a minute, as loading an FPGA does. Nothing is being sent yet, so a request to stop ends
    /// the process.
    fn call_or_stop<T: DeserializeOwned>(&mut self, call: &DriverCall) -> Result<T> {
        let (process, stop) = (Arc::clone(&self.0.process), self.1.clone());
        let (answered, waiting) = mpsc::channel::<()>();
        let answer = std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut notice_at = Some(Instant::now() + SLOW_CALL);
                while waiting.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if stop.is_requested() {
                        return process.kill();
                    }
                    if notice_at.take_if(|at| *at <= Instant::now()).is_some() {
                        writeln!(io::stderr(), "{SLOW_CALL_NOTICE}").ok();
                    }
                }
            });
            let _answered = answered;
            self.talk(|connection| connection.call(call))
        });
        answer.or_else(|crash| self.1.check().and(Err(crash)))
    }

    fn accept_stream(&mut self) -> Result<Remote> {
        Ok(Remote { connection: self.talk(Connection::accept_branch)?, process: Arc::clone(&self.0.process) })
    }
}

impl Drivers for Client {
    fn list(&mut self, device: &str) -> Result<Vec<DeviceArguments>> {
        let answer: std::result::Result<_, SentError> = self.call_or_stop(&DriverCall::List(device.to_owned()))?;
        answer.map_err(SentError::into_error)
    }

    fn open(&mut self, request: &RadioRequest) -> Result<OpenedRadio> {
        let call = DriverCall::Open(Box::new(request.clone()));
        let answer: std::result::Result<RadioDescription, SentError> = self.call_or_stop(&call)?;
        let description = answer.map_err(SentError::into_error)?;
        let receiver = Box::new(RemoteReceiver(self.accept_stream()?));
        let transmitter: Option<Box<dyn TxDriver>> = match request.tx_gains.len() {
            0 => None,
            channels => Some(Box::new(RemoteTransmitter { remote: self.accept_stream()?, channels })),
        };
        Ok(OpenedRadio { description, receiver, transmitter })
    }

    fn log(&self) -> DriverLog {
        self.0.process.log()
    }

    fn libraries(&mut self) -> Vec<String> {
        self.talk(|connection| connection.call(&DriverCall::Libraries)).unwrap_or_default()
    }
}

// The radios are closed, and free for the next program, by the time that this returns.
impl Drop for Client {
    fn drop(&mut self) {
        self.0.connection.0.shutdown(Shutdown::Both).ok();
        self.0.process.finish();
    }
}

struct RemoteReceiver(Remote);

impl RxDriver for RemoteReceiver {
    fn start(&mut self) -> StreamResult<()> {
        self.0.talk(|connection| connection.call(&ReceiverCall::Start))?
    }

    fn stop(&mut self) {
        self.0.connection.call::<()>(&ReceiverCall::Stop).ok();
    }

    fn read(&mut self, sensed: &mut [Complex32], reference: &mut [Complex32]) -> StreamResult<RxRead> {
        let with_reference = !reference.is_empty();
        self.0.talk(|connection| {
            let answer: StreamResult<RxRead> =
                connection.call(&ReceiverCall::Read { most: sensed.len(), with_reference })?;
            if let Ok(read) = &answer {
                connection.receive_samples(&mut sensed[..read.count])?;
                connection.receive_samples(&mut reference[..if with_reference { read.count } else { 0 }])?;
            }
            Ok(answer)
        })?
    }
}

struct RemoteTransmitter {
    remote: Remote,
    channels: usize,
}

impl TxDriver for RemoteTransmitter {
    fn channels(&self) -> usize {
        self.channels
    }

    fn start(&mut self) -> StreamResult<()> {
        self.remote.talk(|connection| connection.call(&TransmitterCall::Start))?
    }

    fn stop(&mut self) {
        self.remote.connection.call::<()>(&TransmitterCall::Stop).ok();
    }

    fn write(&mut self, channels: &[&[Complex32]], timing: Timing) -> StreamResult<usize> {
        let call = TransmitterCall::Write { count: channels[0].len(), timing };
        self.remote.talk(|connection| {
            connection.send_with_samples(&call, channels)?;
            connection.receive()
        })?
    }

    fn faults(&mut self) -> Vec<Fault> {
        self.remote.talk(|connection| connection.call(&TransmitterCall::Faults)).unwrap_or_else(|crash| vec![crash])
    }
}
