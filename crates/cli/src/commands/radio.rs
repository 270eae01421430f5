//! The `radio` commands.

use super::measure::ResultFlags;
use crate::flags::{FrequencyFlag, MeasuringFlags, OriginFlags, RandomFlags, ScenarioFlags};
use crate::pictures::PictureFlags;
use crate::{Session, console};
use clap::{Args, Subcommand, ValueEnum};
use fdsense_engine::internal::radio::Arguments;
use fdsense_engine::internal::{Bench, Encoding, PrimaryRoute, Progress, Recording, Run, capture, list_radios, radio};
use fdsense_engine::{Decibels, Hertz, Origin, Seconds};
use fdsense_model::quantity;
use fdsense_report::{Document, figures};
use fdsense_support::output;
use fdsense_support::{Result, bad_input};
use std::path::PathBuf;

#[derive(Subcommand)]
pub enum Command {
    /// List the radios that are attached
    #[command(after_help = "Example:\n  fdsense radio list --device driver=uhd,type=b200")]
    List {
        /// Only radios that match these arguments. With no driver named, every installed one looks
        #[arg(long, value_name = "ARGS", default_value = "", hide_default_value = true)]
        device: String,
    },
    /// Show what a radio can do, and whether this host keeps up with it
    #[command(after_help = "Example:\n  fdsense radio probe --profile b200 --sample-rate 20MHz")]
    Probe(Probe),
    /// Measure the floor, the delay, and the leakage law ζ·P^ξ, and save them
    #[command(
        after_help = "Example:\n  fdsense radio calibrate --profile b200 --frequency 2.45GHz --transmit --out bench.json"
    )]
    Calibrate(Calibrate),
    /// Measure P_f, P_d and throughput on live samples
    #[command(
        after_help = "Example:\n  fdsense radio measure --profile b200 --frequency 2.45GHz --transmit --primary real"
    )]
    Measure(Measure),
    /// Do the same, and keep the samples as SigMF
    #[command(
        after_help = "Example:\n  fdsense radio record bench.sigmf-meta --profile b200 --frequency 2.45GHz --duration 10s"
    )]
    Record(Record),
}

impl Command {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        radio::require_support()?;
        match self {
            Self::List { device } => {
                let driver = Arguments::parse(&device)?.0.remove("driver");
                Ok(fdsense_report::radio::list(&list_radios(&device, driver_host().as_deref())?, driver.as_deref()))
            }
            Self::Probe(command) => command.run(session),
            Self::Calibrate(command) => command.run(session),
            Self::Measure(command) => command.run(session),
            Self::Record(command) => command.run(session),
        }
    }
}

/// The drivers get a second process of this program.
fn driver_host() -> Option<PathBuf> {
    std::env::current_exe().ok()
}

/// A gain can only be in dB, so the unit may be left out.
fn gain(text: &str) -> Result<Decibels> {
    quantity::decibels(text).or_else(|_| quantity::number(text).map(Decibels))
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
    /// The digital level that stands for --max-power
    #[arg(long, value_name = "DBFS", default_value = "-15dBFS", value_parser = |text: &str| quantity::level(text, "dBFS"), allow_hyphen_values = true)]
    tx_level: Decibels,
    /// The receiving port [default: the profile's]
    #[arg(long, value_name = "NAME")]
    rx_antenna: Option<String>,
    /// The sending port [default: the profile's]
    #[arg(long, value_name = "NAME")]
    tx_antenna: Option<String>,
    /// The reference clock, such as `external`
    #[arg(long, value_name = "NAME")]
    clock_source: Option<String>,
    /// The analogue filters' width; the radio takes the nearest above it that it has [default: the sample rate]
    #[arg(long, value_name = "WIDTH", value_parser = quantity::frequency, allow_hyphen_values = true)]
    bandwidth: Option<Hertz>,
}

impl RadioFlags {
    pub fn names_a_radio(&self) -> bool {
        self.device.is_some() || self.profile.is_some()
    }

    fn bench(&self) -> Bench {
        let request = radio::Request {
            device: self.device.clone().unwrap_or_default(),
            profile: self.profile.clone(),
            frequency: self.frequency.frequency,
            rx_gain: self.rx_gain,
            rx_antenna: self.rx_antenna.clone(),
            tx_antenna: self.tx_antenna.clone(),
            clock_source: self.clock_source.clone(),
            bandwidth: self.bandwidth,
            ..Default::default()
        };
        Bench {
            request,
            transmit: self.transmit,
            tx_gain: self.tx_gain,
            tx_level: self.tx_level,
            primary: None,
            primary_gain: None,
            driver_host: driver_host(),
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Via {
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
    primary_via: Option<Via>,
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
                Via::Summed => PrimaryRoute::Summed,
                Via::Channel => PrimaryRoute::SecondChannel,
            }));
        if route.is_some() && primary == Some(Origin::Injected) {
            return Err(bad_input!(
                "an injected PU is not sent",
                "leave out --primary-via and --primary-device, or --primary"
            ));
        }
        let primary = route.or((primary == Some(Origin::Real)).then_some(PrimaryRoute::Summed));
        Ok(Bench { primary, primary_gain: self.primary_gain, ..self.radio.bench() })
    }
}

#[derive(Args)]
pub struct Probe {
    /// The rate to stream at
    #[arg(long, value_name = "RATE", default_value = "6MHz", value_parser = quantity::frequency)]
    sample_rate: Hertz,
    /// How long to stream
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = quantity::time)]
    duration: Seconds,
    #[command(flatten)]
    radio: RadioFlags,
    /// Write one page for a bug report, also if the probe fails
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,
}

impl Probe {
    fn run(self, session: &mut Session) -> Result<Document> {
        session.plan_pictures(&PictureFlags { report: self.report, plots: None }, &[])?;
        let bench = self.radio.bench();
        let probe = console::with_progress(&Progress::default(), || bench.probe(self.sample_rate, self.duration))?;
        let document = fdsense_report::probe(&probe);
        match probe.failure {
            Some(failure) => session.write_pictures(&document).and(Err(failure)),
            None => Ok(document),
        }
    }
}

#[derive(Args)]
pub struct Calibrate {
    /// Where to save it [default: a new file here, named after the radio and its settings]
    #[arg(long, value_name = "FILE", alias = "save")]
    out: Option<PathBuf>,
    /// How long to spend on the ladder of powers
    #[arg(long, value_name = "TIME", default_value = "8s", value_parser = quantity::time)]
    duration: Seconds,
    #[command(flatten)]
    radio: RadioFlags,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Calibrate {
    fn run(self, session: &mut Session) -> Result<Document> {
        let (mut scenario, settings) =
            (self.scenario.choices(session)?.over(Default::default())?, self.random.settings());
        scenario.sensing_power = None;
        scenario.validate()?;
        // A name that cannot be written should fail before the radio sends.
        if let Some(path) = &self.out {
            output::refuse_input(path, &session.inputs)
                .and_then(|()| output::check_writable(path, session.existing))?;
        }
        session.plan_pictures(&self.pictures, &figures::NAMES)?;
        let calibrated = console::with_progress(&settings.progress, || {
            self.radio.bench().calibrate(&scenario, self.duration, &settings)
        })?;
        let path = self.out.unwrap_or_else(|| calibrated.calibration.unused_name());
        session.failure = output::write(&path, calibrated.calibration.text().as_bytes(), session.existing).err();
        session.inputs.push(path.clone());
        session.draw(|| figures::calibration(&calibrated.calibration));
        Ok(fdsense_report::radio::calibration(&calibrated, &path))
    }
}

#[derive(Args)]
pub struct Measure {
    /// Run for this long, however many trials that gives, up to --trials [default: until there are --trials]
    #[arg(long, value_name = "TIME", value_parser = quantity::time)]
    duration: Option<Seconds>,
    #[command(flatten)]
    bench: BenchFlags,
    #[command(flatten)]
    origins: OriginFlags,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    result: ResultFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Measure {
    fn run(self, session: &mut Session) -> Result<Document> {
        let Run { outcome, failure, .. } = self.live(session, None)?;
        let outcome = outcome.map_err(|error| failure.clone().unwrap_or(error))?;
        session.failure = failure;
        Ok(self.result.judge(&outcome, session))
    }

    fn live(&self, session: &mut Session, recording: Option<&Recording>) -> Result<Run> {
        let (bench, choices) = (self.bench.bench(self.origins.primary())?, self.scenario.choices(session)?);
        let mut settings = self.measuring.settings();
        settings.leakage = self.origins.leakage();
        self.result.prepare(&mut settings, session)?;
        let calibration = session.calibration.as_ref();
        console::with_progress(&settings.progress, || {
            bench.measure(&choices, calibration, &settings, self.duration, recording)
        })
    }
}

#[derive(Args)]
pub struct Record {
    /// The SigMF pair to write, by either file or its base name
    file: PathBuf,
    /// How samples are stored
    #[arg(long, default_value = "cs16", value_parser = capture::format::parse)]
    format: Encoding,
    #[command(flatten)]
    measure: Measure,
}

impl Record {
    fn run(self, session: &mut Session) -> Result<Document> {
        let recording = Recording { path: self.file, encoding: self.format, existing: session.existing };
        let run = self.measure.live(session, Some(&recording))?;
        session.failure.clone_from(&run.failure);
        if let Ok(outcome) = &run.outcome {
            self.measure.result.judge(outcome, session);
        }
        session.inputs.extend(run.recorded.iter().flat_map(|(files, _)| files).cloned());
        Ok(fdsense_report::radio::recording(&run))
    }
}
