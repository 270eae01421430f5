//! SoapySDR: finding a radio, setting it up, and reading every setting back.

use crate::driver::{Arguments, Capabilities, Fault, Opened, Receiver, Request, Setup, Transmitter};
use crate::profile::{self, Profile};
use fdsense_dsp::Complex32;
use fdsense_model::{Decibels, Hertz};
use fdsense_support::{Error, Result, bad_input};
use soapysdr::Direction::{self, Rx, Tx};
use soapysdr::{Args, Device, ErrorCode, Range, RxStream, TxStream};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const TIMEOUT_US: i64 = 100_000;
const MOST_LOG_LINES: usize = 200;

static LOG: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, about: &log::Metadata<'_>) -> bool {
        about.target().starts_with("soapysdr")
    }

    fn log(&self, record: &log::Record<'_>) {
        let line: String = format!("{}: {}", record.level(), record.args()).trim().chars().take(500).collect();
        let mut lines = LOG.lock().unwrap_or_else(PoisonError::into_inner);
        if self.enabled(record.metadata()) && lines.len() < MOST_LOG_LINES && !lines.contains(&line) {
            lines.push(line);
        }
    }

    fn flush(&self) {}
}

/// What the drivers have logged, each line once. Some faults show nowhere else.
pub fn driver_log() -> Vec<String> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

fn to_soapy(arguments: &Arguments) -> Args {
    arguments.0.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}

fn failed(doing: &str) -> impl Fn(soapysdr::Error) -> Error {
    move |e| Error::failed(format!("the radio failed to {doing}: {}", e.message), "check it with `fdsense radio probe`")
}

/// The radios that match `device`.
pub fn list(device: &str) -> Result<Vec<Arguments>> {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
        soapysdr::configure_logging();
    }
    let found = soapysdr::enumerate(to_soapy(&Arguments::parse(device)?)).map_err(failed("answer"))?;
    Ok(found.iter().map(|args| Arguments(args.iter().map(|(k, v)| (k.to_owned(), v.to_owned())).collect())).collect())
}

/// The arguments that open the one radio that is meant, and its profile.
fn find(request: &Request) -> Result<(Arguments, Option<&'static Profile>)> {
    let with_profile = |profile: Option<&Profile>| -> Result<Arguments> {
        Arguments::parse(&format!("{},{}", profile.map_or("", |profile| &profile.device), request.device))
    };
    let named = request.profile.as_deref().map(profile::named).transpose()?;
    let asked = with_profile(named)?;
    let found = list(&asked.to_string())?;
    let [listed] = &found[..] else {
        let package = asked
            .0
            .get("driver")
            .map_or("soapysdr-module-uhd (or -lms7 for a LimeSDR)".into(), |d| profile::package_for(d));
        let count = found.len();
        return Err(match count {
            0 => bad_input!(
                "no radio was found for `{asked}`",
                "check its cable, and its driver: sudo apt-get install --no-install-recommends {package}"
            ),
            _ => bad_input!(
                "{count} radios match `{asked}`",
                "pick one from `fdsense radio list`, as in --device serial=..."
            ),
        });
    };
    let profile = named.or_else(|| profile::recognise(listed));
    let mut arguments = with_profile(profile)?;
    arguments.0.extend(listed.0.clone().into_iter().filter(|(key, _)| !asked.0.contains_key(key)));
    if let Some(clock) = profile.and_then(|profile| profile.master_clock(request.sample_rate.0, request.tx_gains.len()))
    {
        arguments.0.entry("master_clock_rate".to_owned()).or_insert(clock.to_string());
    }
    Ok((arguments, profile))
}

pub fn open(request: &Request) -> Result<Opened> {
    let (arguments, profile) = find(request)?;
    let device = Device::new(to_soapy(&arguments)).map_err(|e| {
        Error::bad_input(
            format!("cannot open the radio: {}", e.message),
            "check --device, and that no other program has it",
        )
    })?;
    let capabilities = [Rx, Tx].map(|direction| capabilities(&device, direction));
    let (wanted, have) = (request.tx_gains.len(), capabilities[1].channels);
    if wanted > 0 && (have == 0 || !capabilities[1].full_duplex) {
        return Err(bad_input!(
            "this radio cannot send while it receives",
            "leave out --transmit, and the leakage is injected"
        ));
    }
    if wanted > have {
        return Err(bad_input!("this radio has only one TX channel", "use --primary-via summed, or --primary-device"));
    }
    if let Some(source) = &request.clock_source {
        require_listed("clock source", source, &device.list_clock_sources().unwrap_or_default())?;
        device.set_clock_source(source.as_str()).map_err(failed("take its clock source"))?;
    }

    let radio = Tuner { device: &device, request, profile };
    for (channel, gain) in request.tx_gains.iter().enumerate() {
        radio.set(Tx, channel, &capabilities[1], gain.map_or(capabilities[1].gain_db[0], |gain| gain.0))?;
    }
    let [lowest, highest] = capabilities[0].gain_db;
    let usual = profile
        .and_then(|p| p.rx_gain)
        .filter(|gain| (lowest..=highest).contains(gain))
        .unwrap_or((lowest + highest) / 2.0);
    radio.set(Rx, 0, &capabilities[0], request.rx_gain.map_or(usual, |gain| gain.0))?;

    // Both streams must exist before either starts.
    let receiver = device.rx_stream(&[0]).map_err(failed("make an RX stream"))?;
    let transmitter = (wanted > 0)
        .then(|| device.tx_stream(&Vec::from_iter(0..wanted)))
        .transpose()
        .map_err(failed("make a TX stream"))?;
    radio.settle(&capabilities[0])?;
    let setup = radio.read_back(&arguments).map_err(failed("report its settings"))?;
    radio.require_one_rate_and_frequency(&setup)?;
    let transmitter = transmitter.map(|stream| Box::new((stream, wanted)) as Box<dyn Transmitter>);
    Ok(Opened { setup, capabilities, receiver: Box::new(receiver), transmitter })
}

fn capabilities(device: &Device, direction: Direction) -> Capabilities {
    let channels = device.num_channels(direction).unwrap_or(0);
    if channels == 0 {
        return Capabilities::default();
    }
    let span = |ranges: Vec<Range>| {
        ranges
            .iter()
            .map(|r| [r.minimum, r.maximum])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or_default()
    };
    Capabilities {
        channels,
        antennas: device.antennas(direction, 0).unwrap_or_default(),
        gain_db: span(Vec::from_iter(device.gain_range(direction, 0).ok())),
        frequency_hz: span(device.frequency_range(direction, 0).unwrap_or_default()),
        sample_rate_hz: span(device.get_sample_rate_range(direction, 0).unwrap_or_default()),
        full_duplex: device.full_duplex(direction, 0).unwrap_or(false),
    }
}

fn require_listed(what: &str, name: &str, listed: &[String]) -> Result<()> {
    let choices = listed.join(", ");
    let found = listed.iter().any(|choice| choice == name);
    if found { Ok(()) } else { Err(bad_input!("the radio has no {what} `{name}`", "use one of: {choices}")) }
}

/// A driver that lists no range is taken at its word later, when the setting is read back.
fn require_within<T: std::fmt::Display>(what: &str, value: f64, range: [f64; 2], unit: fn(f64) -> T) -> Result<()> {
    if range == [0.0; 2] || (range[0]..=range[1]).contains(&value) {
        return Ok(());
    }
    let [value, lowest, highest] = [value, range[0], range[1]].map(unit);
    Err(bad_input!("{what} of {value} is out of this radio's range", "give one from {lowest} to {highest}"))
}

struct Tuner<'a> {
    device: &'a Device,
    request: &'a Request,
    profile: Option<&'a Profile>,
}

impl Tuner<'_> {
    fn set(&self, direction: Direction, channel: usize, can: &Capabilities, gain: f64) -> Result<()> {
        let Self { device, request, profile } = *self;
        let (gain_name, asked, usual) = match direction {
            Rx => ("an RX gain", &request.rx_antenna, profile.and_then(|p| p.rx_antenna.as_ref())),
            Tx => ("a TX gain", &request.tx_antenna, profile.and_then(|p| p.tx_antenna.as_ref())),
        };
        require_within(gain_name, gain, can.gain_db, Decibels)?;
        require_within("a sample rate", request.sample_rate.0, can.sample_rate_hz, Hertz)?;
        device.set_sample_rate(direction, channel, request.sample_rate.0).map_err(failed("take its sample rate"))?;
        if device.has_gain_mode(direction, channel).unwrap_or(false) {
            device.set_gain_mode(direction, channel, false).map_err(failed("turn its AGC off"))?;
        }
        device.set_gain(direction, channel, gain).map_err(failed("take its gain"))?;
        if let Some(antenna) = asked.as_ref().or(usual.filter(|name| can.antennas.contains(name))) {
            require_listed("antenna", antenna, &can.antennas)?;
            device.set_antenna(direction, channel, antenna.as_str()).map_err(failed("take its antenna"))?;
        }
        if let Some(Hertz(frequency)) = request.frequency {
            require_within("a frequency", frequency, can.frequency_hz, Hertz)?;
            // A plain tune, since UHD and Lime disagree on what an offset means. The DC is removed later.
            device.set_frequency(direction, channel, frequency, ()).map_err(failed("tune"))?;
        }
        Ok(())
    }

    fn settle(&self, can: &Capabilities) -> Result<()> {
        let device = self.device;
        if let Some(Hertz(frequency)) =
            self.request.frequency.filter(|_| self.profile.is_some_and(|p| p.tune_away_first))
        {
            let away = if frequency + 200e6 <= can.frequency_hz[1] { frequency + 200e6 } else { frequency - 200e6 };
            [away, frequency]
                .into_iter()
                .try_for_each(|to| device.set_frequency(Rx, 0, to, ()))
                .map_err(failed("tune"))?;
        }
        let has_sensor = device.list_channel_sensors(Rx, 0).unwrap_or_default().iter().any(|name| name == "lo_locked");
        let deadline = Instant::now() + Duration::from_secs(1);
        while Instant::now() < deadline {
            if has_sensor && device.read_channel_sensor(Rx, 0, "lo_locked").is_ok_and(|locked| locked == "true") {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        if has_sensor {
            Err(Error::failed("the radio's oscillator did not lock", "check --frequency and the reference clock"))
        } else {
            Ok(())
        }
    }

    fn read_back(&self, arguments: &Arguments) -> std::result::Result<Setup, soapysdr::Error> {
        let (device, sends) = (self.device, !self.request.tx_gains.is_empty());
        let own_serial = device.hardware_info()?.get("serial").map(str::to_owned);
        Ok(Setup {
            driver: arguments.0.get("driver").cloned().map_or_else(|| device.driver_key(), Ok)?,
            hardware: device.hardware_key()?,
            serial: arguments.0.get("serial").cloned().or(own_serial).unwrap_or_default(),
            profile: self.profile.map(|profile| profile.name.clone()),
            sample_rate_hz: Hertz(device.sample_rate(Rx, 0)?),
            frequency_hz: Hertz(device.frequency(Rx, 0)?),
            rx_gain_db: Decibels(device.gain(Rx, 0)?),
            rx_antenna: device.antenna(Rx, 0)?,
            tx_gain_db: sends.then(|| device.gain(Tx, 0).map(Decibels)).transpose()?,
            tx_antenna: sends.then(|| device.antenna(Tx, 0)).transpose()?,
        })
    }

    fn require_one_rate_and_frequency(&self, setup: &Setup) -> Result<()> {
        let (rate, frequency) = (setup.sample_rate_hz, setup.frequency_hz);
        if !(1.0..1e11).contains(&rate.0) {
            return Err(Error::failed(
                format!("the radio reports a sample rate of {rate}"),
                "try another --sample-rate",
            ));
        }
        if let Some(asked) = self.request.frequency.filter(|asked| (asked.0 - frequency.0).abs() > rate.0 / 100.0) {
            return Err(bad_input!(
                "the radio tuned to {frequency}, not {asked}",
                "choose a frequency that it can reach"
            ));
        }
        for channel in 0..self.request.tx_gains.len() {
            let tx_rate = Hertz(self.device.sample_rate(Tx, channel).map_err(failed("report its TX rate"))?);
            let tx_frequency = Hertz(self.device.frequency(Tx, channel).map_err(failed("report its TX frequency"))?);
            if (tx_rate.0 / rate.0 - 1.0).abs() > 1e-9 || (tx_frequency.0 - frequency.0).abs() > rate.0 / 100.0 {
                return Err(bad_input!(
                    "the radio would send {tx_rate} at {tx_frequency} but receive {rate} at {frequency}",
                    "choose a --sample-rate and --frequency that both directions can reach"
                ));
            }
        }
        Ok(())
    }
}

fn fault(error: soapysdr::Error) -> Fault {
    match error.code {
        ErrorCode::Timeout => Fault::Timeout,
        ErrorCode::Overflow | ErrorCode::Corruption => Fault::Overflow,
        ErrorCode::TimeError => Fault::Late,
        ErrorCode::Underflow => Fault::Underflow,
        code => Fault::Other(format!("{code:?} {}", error.message).trim().to_owned()),
    }
}

impl Receiver for RxStream<Complex32> {
    fn start(&mut self) -> std::result::Result<(), Fault> {
        if self.active() { Ok(()) } else { self.activate(None).map_err(fault) }
    }

    fn stop(&mut self) {
        self.deactivate(None).ok();
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> std::result::Result<(usize, i64), Fault> {
        RxStream::read(self, &mut [buffer], TIMEOUT_US).map(|count| (count, self.time_ns())).map_err(fault)
    }
}

impl Transmitter for (TxStream<Complex32>, usize) {
    fn channels(&self) -> usize {
        self.1
    }

    fn start(&mut self) -> std::result::Result<(), Fault> {
        self.0.activate(None).map_err(fault)
    }

    fn stop(&mut self) {
        self.0.deactivate(None).ok();
    }

    fn write(
        &mut self,
        channels: &[&[Complex32]],
        time_ns: i64,
        ends_burst: bool,
    ) -> std::result::Result<usize, Fault> {
        self.0.write(channels, Some(time_ns), ends_burst, TIMEOUT_US).map_err(fault)
    }

    fn status(&mut self) -> Option<Fault> {
        let error = self.0.read_status(&mut 0, &mut 0, &mut 0, 0).err()?;
        (!matches!(error.code, ErrorCode::Timeout | ErrorCode::NotSupported)).then(|| fault(error))
    }
}
