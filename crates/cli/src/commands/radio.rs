//! The `radio` commands.

use crate::flags::{
    self, BenchFlags, FullScaleFlag, MeasuringFlags, OriginFlags, PictureFlags, RadioFlags, RandomFlags, ResultFlags,
    ScenarioFlags,
};
use crate::session::{Output, Session, with_progress};
use clap::{Args, Subcommand};
use fdsense_engine::captures::SampleFormat;
use fdsense_engine::radio::{self, Recording};
use fdsense_engine::{Hertz, Result, Seconds, Settings, parse};
use fdsense_report::{self as report, PictureFiles, figures};
use std::path::PathBuf;
use std::str::FromStr;

#[derive(Subcommand)]
pub enum RadioCommand {
    /// List the radios that are attached
    #[command(after_help = "Example:\n  fdsense radio list --device driver=uhd,type=b200")]
    List {
        /// Only radios that match these arguments. With no driver named, every installed one looks
        #[arg(long, value_name = "ARGS", default_value = "", hide_default_value = true)]
        device: String,
    },
    /// Show what a radio can do, and whether this host keeps up with it
    #[command(after_help = "Example:\n  fdsense radio probe --profile b200 --sample-rate 20MHz")]
    Probe(ProbeArgs),
    /// Measure and save the noise floor, the delay and the self-interference model ζ·P^ξ
    #[command(
        after_help = "Example:\n  fdsense radio calibrate --profile b200 --frequency 2.45GHz --transmit --out bench.json"
    )]
    Calibrate(CalibrateArgs),
    /// Measure P_f, P_d and throughput on live samples
    #[command(
        after_help = "Example:\n  fdsense radio measure --profile b200 --frequency 2.45GHz --transmit --primary real"
    )]
    Measure(MeasureArgs),
    /// Measure on live samples, and keep the samples as SigMF
    #[command(
        after_help = "Example:\n  fdsense radio record bench.sigmf-meta --profile b200 --frequency 2.45GHz --duration 10s"
    )]
    Record(RecordArgs),
}

impl RadioCommand {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        match self {
            Self::List { device } => Ok(Output::new(&radio::list(&flags::bench(device))?, report::radio::list)),
            Self::Probe(command) => command.run(session),
            Self::Calibrate(command) => command.run(session),
            Self::Measure(command) => command.run(session),
            Self::Record(command) => command.run(session),
        }
    }
}

#[derive(Args)]
pub struct ProbeArgs {
    /// The rate to stream at
    #[arg(long, value_name = "RATE", default_value = "6MHz", value_parser = parse::frequency)]
    sample_rate: Hertz,
    /// How long to stream
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = parse::time)]
    duration: Seconds,
    #[command(flatten)]
    radio: RadioFlags,
    /// Write one page for a bug report, also if the probe fails
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,
}

impl ProbeArgs {
    fn run(self, session: &mut Session) -> Result<Output> {
        session.plan_pictures(PictureFiles { report: self.report, ..PictureFiles::default() }, &[])?;
        let bench = self.radio.bench();
        let probe = with_progress(&session.settings(), |settings| {
            radio::probe(&bench, self.sample_rate, self.duration, settings)
        })?;
        let output = Output::new(&probe, report::probe::probe);
        if let Some(failure) = probe.failure {
            session.write_pictures(&output.document)?;
            return Err(failure);
        }
        Ok(output)
    }
}

#[derive(Args)]
pub struct CalibrateArgs {
    /// Where to save it [default: a new file here, named after the radio and its settings]
    #[arg(long, value_name = "FILE", alias = "save")]
    out: Option<PathBuf>,
    /// How long to spend on the power sweep
    #[arg(long, value_name = "TIME", default_value = "8s", value_parser = parse::time)]
    duration: Seconds,
    #[command(flatten)]
    radio: RadioFlags,
    #[command(flatten)]
    scale: FullScaleFlag,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl CalibrateArgs {
    fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.random.settings(session);
        settings.full_scale = self.scale.full_scale;
        let mut how = radio::Calibrate::default();
        how.duration = self.duration;
        how.file = self.out;
        session.plan_pictures(self.pictures.files(), &figures::NAMES)?;
        let calibrated =
            with_progress(&settings, |settings| radio::calibrate(&self.radio.bench(), &how, &choices, settings))?;
        session.failure.clone_from(&calibrated.failure);
        session.draw(&calibrated.calibration, figures::calibration);
        Ok(Output::new(&calibrated, report::radio::calibration))
    }
}

#[derive(Args)]
pub struct MeasureArgs {
    /// Run for this long, however many trials that gives, up to --trials [default: until there are --trials]
    #[arg(long, value_name = "TIME", value_parser = parse::time)]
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

impl MeasureArgs {
    fn run(self, session: &mut Session) -> Result<Output> {
        let bench = self.bench.bench(self.origins.primary())?;
        let choices = self.scenario.choices(session)?;
        let settings = self.settings(session)?;
        let mut live = with_progress(&settings, |settings| radio::measure(&bench, self.duration, &choices, settings))?;
        session.failure.clone_from(&live.failure);
        self.result.judge(&mut live.outcome, live.calibration.as_ref(), session);
        Ok(Output::new(&live, report::radio::measurement))
    }

    fn settings(&self, session: &mut Session) -> Result<Settings> {
        let mut settings = self.measuring.settings(session);
        self.origins.apply(&mut settings, session);
        self.result.prepare(&mut settings, session)?;
        Ok(settings)
    }
}

#[derive(Args)]
pub struct RecordArgs {
    /// The SigMF pair to write, by either file or its base name
    file: PathBuf,
    /// How samples are stored
    #[arg(long, default_value = "cs16", value_parser = SampleFormat::from_str)]
    format: SampleFormat,
    #[command(flatten)]
    measure: MeasureArgs,
}

impl RecordArgs {
    fn run(self, session: &mut Session) -> Result<Output> {
        let flags = &self.measure;
        let bench = flags.bench.bench(flags.origins.primary())?;
        let choices = flags.scenario.choices(session)?;
        let settings = flags.settings(session)?;
        let mut recording = Recording::new(self.file);
        recording.format = self.format;
        let mut recorded =
            with_progress(&settings, |settings| radio::record(&bench, &recording, flags.duration, &choices, settings))?;
        session.failure.clone_from(&recorded.failure);
        if let Ok(live) = &mut recorded.measurement {
            flags.result.judge(&mut live.outcome, live.calibration.as_ref(), session);
        }
        Ok(Output::new(&recorded, report::radio::recording))
    }
}
