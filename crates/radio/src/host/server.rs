//! The drivers' side: answers calls until the parent hangs up.

use super::wire::{Connection, DriverCall, HOST_ARGUMENT, ReceiverCall, SentError, TransmitterCall};
use crate::driver::{Drivers, RxDriver, Timing, TxDriver};
use crate::soapy::Soapy;
use fdsense_dsp::Complex32;
use rustix::process::{Signal, getpid, kill_process};
use std::io;
use std::os::fd::AsFd;
use std::thread::JoinHandle;
use std::time::Duration;

/// A driver that is stuck must not keep the radio after the parent has gone.
const LONGEST_EXIT: Duration = Duration::from_secs(4);
const CLOSING_ZEROS: usize = 4096;
/// Longer than what the parent queues takes to go out.
const DRAIN: Duration = Duration::from_millis(400);

pub(crate) fn serve_if_asked() {
    if std::env::args_os().next_back().is_none_or(|argument| argument != HOST_ARGUMENT) {
        return;
    }
    let mut streams = Vec::new();
    // It ends with an error, when the parent hangs up.
    serve(&mut streams).ok();
    std::thread::spawn(|| {
        std::thread::sleep(LONGEST_EXIT);
        kill_process(getpid(), Signal::KILL).ok();
    });
    for stream in streams {
        stream.join().ok();
    }
    std::process::exit(0);
}

fn serve(streams: &mut Vec<JoinHandle<()>>) -> io::Result<()> {
    let mut connection = Connection(io::stdin().as_fd().try_clone_to_owned()?.into());
    // This fails if someone has typed the argument, and standard input is no socket.
    connection.0.local_addr()?;
    let mut drivers = Soapy::logging_to_standard_output();
    loop {
        match connection.receive()? {
            DriverCall::List(device) => connection.send(&drivers.list(&device).map_err(SentError::from))?,
            DriverCall::Libraries => connection.send(&drivers.libraries())?,
            DriverCall::Open(request) => match drivers.open(&request) {
                Err(error) => connection.send(&Err::<(), _>(SentError::from(error)))?,
                Ok(opened) => {
                    connection.send(&Ok::<_, SentError>(&opened.description))?;
                    start_streams(&mut connection, opened.receiver, opened.transmitter, streams)?;
                }
            },
        }
    }
}

fn start_streams(
    connection: &mut Connection,
    mut receiver: Box<dyn RxDriver>,
    transmitter: Option<Box<dyn TxDriver>>,
    streams: &mut Vec<JoinHandle<()>>,
) -> io::Result<()> {
    let mut rx_connection = connection.offer_branch()?;
    let transmitting = match transmitter {
        Some(transmitter) => {
            let tx_connection = connection.offer_branch()?;
            Some(std::thread::spawn(move || serve_transmitter(tx_connection, transmitter)))
        }
        None => None,
    };
    streams.push(std::thread::spawn(move || {
        answer_receiver_calls(&mut rx_connection, receiver.as_mut()).ok();
        // On Lime, closing RX can stop TX with it, and TX must first end with zeros.
        transmitting.map(JoinHandle::join);
    }));
    Ok(())
}

fn answer_receiver_calls(connection: &mut Connection, receiver: &mut dyn RxDriver) -> io::Result<()> {
    let (mut sensed, mut reference) = (Vec::new(), Vec::new());
    loop {
        match connection.receive()? {
            ReceiverCall::Start => connection.send(&receiver.start())?,
            ReceiverCall::Stop => {
                receiver.stop();
                connection.send(&())?;
            }
            ReceiverCall::Read { most, with_reference } => {
                sensed.resize(most, Complex32::ZERO);
                reference.resize(if with_reference { most } else { 0 }, Complex32::ZERO);
                let answer = receiver.read(&mut sensed, &mut reference);
                let count = answer.as_ref().map_or(0, |read| read.count);
                connection.send_with_samples(&answer, &[&sensed[..count], &reference[..count.min(reference.len())]])?;
            }
        }
    }
}

fn serve_transmitter(mut connection: Connection, mut transmitter: Box<dyn TxDriver>) {
    let mut in_burst = false;
    answer_transmitter_calls(&mut connection, transmitter.as_mut(), &mut in_burst).ok();
    // Then the parent was killed, and could not end the burst itself.
    if in_burst {
        let zeros = [Complex32::ZERO; CLOSING_ZEROS];
        let channels = vec![&zeros[..]; transmitter.channels()];
        transmitter.write(&channels, Timing { time_ns: None, ends_burst: true }).ok();
        std::thread::sleep(DRAIN);
    }
}

fn answer_transmitter_calls(
    connection: &mut Connection,
    transmitter: &mut dyn TxDriver,
    in_burst: &mut bool,
) -> io::Result<()> {
    let mut buffers = vec![Vec::new(); transmitter.channels()];
    loop {
        match connection.receive()? {
            TransmitterCall::Start => connection.send(&transmitter.start())?,
            TransmitterCall::Faults => connection.send(&transmitter.faults())?,
            TransmitterCall::Stop => {
                transmitter.stop();
                *in_burst = false;
                connection.send(&())?;
            }
            TransmitterCall::Write { count, timing } => {
                for buffer in &mut buffers {
                    buffer.resize(count, Complex32::ZERO);
                    connection.receive_samples(buffer)?;
                }
                let channels: Vec<&[Complex32]> = buffers.iter().map(Vec::as_slice).collect();
                *in_burst = !timing.ends_burst;
                connection.send(&transmitter.write(&channels, timing))?;
            }
        }
    }
}
