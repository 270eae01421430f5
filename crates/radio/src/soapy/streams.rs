//! SoapySDR's streams behind our two traits.

use super::channels::Channels;
use super::failure::failed;
use crate::RadioRequest;
use crate::driver::{Fault, RxDriver, RxRead, StreamResult, Timing, TxDriver};
use crate::profile::Profile;
use fdsense_dsp::Complex32;
use fdsense_support::Result;
use soapysdr::{Device, ErrorCode, RxStream, TxStream};

const TIMEOUT_US: i64 = 100_000;
/// UHD starts two RX channels only at a set time, which is this far ahead.
const START_AHEAD_NS: i64 = 200_000_000;
/// Without this, a USRP sends the rest of a burst late once it has run dry. Other drivers ignore it.
const DROP_LATE_SAMPLES: &str = "underflow_policy=next_burst";
/// No driver queues this many reports.
const MOST_STATUS_READS: usize = 2000;

pub(super) fn receiver(
    device: &Device,
    channels: &Channels,
    profile: &Profile,
    request: &RadioRequest,
) -> Result<Box<dyn RxDriver>> {
    let arguments = if request.is_closed_loop { profile.short_rx_packets.as_str() } else { "" };
    // Not every driver takes its channels in any order.
    let mut rising = channels.rx.clone();
    rising.sort_unstable();
    Ok(Box::new(SoapyReceiver {
        device: device.clone(),
        stream: device.rx_stream_args(&rising, arguments).map_err(failed("make an RX stream"))?,
        starts_at_a_set_time: rising.len() > 1 && !profile.starts_channels_together,
        is_sensed_last: rising != channels.rx,
        unused: (rising.len() > 1).then(Vec::new),
    }))
}

pub(super) fn transmitter(
    device: &Device,
    channels: &Channels,
    profile: &Profile,
    request: &RadioRequest,
) -> Result<Box<dyn TxDriver>> {
    let arguments = if request.is_closed_loop {
        format!("{DROP_LATE_SAMPLES},{}", profile.short_tx_packets)
    } else {
        String::new()
    };
    let used = request.tx_gains.len();
    let stream = device
        .tx_stream_args(&Vec::from_iter(0..channels.tx), arguments.trim_end_matches(','))
        .map_err(failed("make a TX stream"))?;
    Ok(Box::new(SoapyTransmitter { stream, used, opened: channels.tx, zeros: Vec::new(), status_is_stuck: false }))
}

fn fault(error: soapysdr::Error) -> Fault {
    match error.code {
        ErrorCode::Timeout => Fault::Timeout,
        ErrorCode::Overflow => Fault::Overflow,
        ErrorCode::Corruption => Fault::Lost,
        ErrorCode::TimeError => Fault::Late,
        ErrorCode::Underflow => Fault::Underflow,
        code => Fault::Other(format!("{code:?} {}", error.message).trim().to_owned()),
    }
}

struct SoapyReceiver {
    device: Device,
    stream: RxStream<Complex32>,
    starts_at_a_set_time: bool,
    is_sensed_last: bool,
    /// Set where there is a second channel. It takes that channel's samples if nobody wants them.
    unused: Option<Vec<Complex32>>,
}

impl RxDriver for SoapyReceiver {
    fn start(&mut self) -> StreamResult<()> {
        // It is still active where stopping it failed.
        if self.stream.active() {
            self.stop();
        }
        if self.stream.active() {
            return Ok(());
        }
        let start =
            self.starts_at_a_set_time.then(|| self.device.get_hardware_time(None)).transpose().map_err(fault)?;
        self.stream.activate(start.map(|now| now + START_AHEAD_NS)).map_err(fault)
    }

    fn stop(&mut self) {
        self.stream.deactivate(None).ok();
    }

    fn read(&mut self, sensed: &mut [Complex32], reference: &mut [Complex32]) -> StreamResult<RxRead> {
        let length = sensed.len();
        let mut buffers = vec![sensed];
        match &mut self.unused {
            Some(unused) if reference.is_empty() => {
                unused.resize(length, Complex32::ZERO);
                buffers.push(unused);
            }
            Some(_) => buffers.push(reference),
            None => {}
        }
        if self.is_sensed_last {
            buffers.reverse();
        }
        let count = self.stream.read(&mut buffers, TIMEOUT_US).map_err(fault)?;
        Ok(RxRead { count: count.min(length), time_ns: self.stream.time_ns() })
    }
}

struct SoapyTransmitter {
    stream: TxStream<Complex32>,
    used: usize,
    opened: usize,
    zeros: Vec<Complex32>,
    /// LimeSuiteNG never clears its counters, so it reports one fault for ever. Further faults then show only in the
    /// samples.
    status_is_stuck: bool,
}

impl TxDriver for SoapyTransmitter {
    fn channels(&self) -> usize {
        self.used
    }

    fn start(&mut self) -> StreamResult<()> {
        if self.stream.active() { Ok(()) } else { self.stream.activate(None).map_err(fault) }
    }

    fn stop(&mut self) {
        self.stream.deactivate(None).ok();
    }

    fn write(&mut self, channels: &[&[Complex32]], timing: Timing) -> StreamResult<usize> {
        let mut channels = channels.to_vec();
        if self.opened > self.used {
            self.zeros.resize(channels[0].len(), Complex32::ZERO);
            channels.resize(self.opened, &self.zeros);
        }
        self.stream.write(&channels, timing.time_ns, timing.ends_burst, TIMEOUT_US).map_err(fault)
    }

    fn faults(&mut self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for _ in 0..MOST_STATUS_READS {
            match self.stream.read_status(&mut 0, &mut 0, &mut 0, 0) {
                Err(error) if matches!(error.code, ErrorCode::Timeout | ErrorCode::NotSupported) => {
                    self.status_is_stuck = false;
                    return faults;
                }
                _ if self.status_is_stuck => return faults,
                Err(error) => faults.extend(Some(fault(error)).filter(|fault| !faults.contains(fault))),
                // The end of a burst was acknowledged.
                Ok(_) => {}
            }
        }
        self.status_is_stuck = true;
        faults
    }
}
