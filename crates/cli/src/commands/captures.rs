//! `replay`, `inspect` and `generate`.

use crate::flags::{
    CaptureFlags, FileFlags, FrequencyFlag, FullScaleFlag, MeasuringFlags, OriginFlags, RandomFlags, ResultFlags,
    ScenarioFlags,
};
use crate::session::{Output, Session, with_progress};
use clap::Args;
use fdsense_engine::captures::{self, Detect, SampleFormat};
use fdsense_engine::{Result, Scenario, Seconds, parse};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;
use std::str::FromStr;

#[derive(Args)]
pub struct ReplayArgs {
    /// The capture; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    capture: CaptureFlags,
    /// Inject nothing: decide each window, and report the occupancy
    #[arg(long, conflicts_with_all = ["check", "check_strict", "roc"], help_heading = "Detecting")]
    detect_only: bool,
    /// Write detections to FILE.csv, FILE.sigmf-meta, or - (CSV on stdout)
    #[arg(long, requires = "detect_only", value_name = "FILE", help_heading = "Detecting")]
    pub detections: Option<PathBuf>,
    #[command(flatten)]
    origins: OriginFlags,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    result: ResultFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl ReplayArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let capture = self.capture.capture(&self.file, self.frequency.frequency, self.origins.primary(), session)?;
        let choices = self.scenario.choices(session)?;
        let mut settings = self.measuring.settings(session);
        self.origins.apply(&mut settings, session);
        self.result.prepare(&mut settings, session)?;
        if self.detect_only {
            let found =
                with_progress(&settings, |settings| captures::detect(&capture, &self.detect(), &choices, settings))?;
            session.draw(&found, figures::detections);
            return Ok(Output::new(&found, report::captures::detections));
        }
        let mut replayed = with_progress(&settings, |settings| captures::replay(&capture, &choices, settings))?;
        self.result.judge(&mut replayed.outcome, None, session);
        Ok(Output::new(&replayed, report::captures::replayed))
    }

    fn detect(&self) -> Detect {
        let mut detect = Detect::default();
        detect.log.clone_from(&self.detections);
        detect
    }
}

#[derive(Args)]
pub struct InspectArgs {
    /// The capture; `-` is standard input
    file: PathBuf,
    /// The sample rate [default: as the file says]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
    sample_rate: Option<String>,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    reading: FileFlags,
    #[command(flatten)]
    scale: FullScaleFlag,
}

impl InspectArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let mut capture = self.reading.capture(&self.file, self.frequency.frequency, session);
        if let Some(rate) = &self.sample_rate {
            let mut checked = Scenario::default();
            checked.set("sample-rate", rate)?;
            capture.sample_rate = Some(checked.sample_rate);
        }
        let mut settings = session.settings();
        settings.full_scale = self.scale.full_scale;
        let inspection = with_progress(&settings, |settings| captures::inspect(&capture, settings))?;
        Ok(Output::new(&inspection, report::captures::inspection))
    }
}

#[derive(Args)]
pub struct GenerateArgs {
    /// A .sigmf-meta, .sigmf, .wav or raw file (.cs16, ...); no extension is SigMF, and `-` standard output
    pub file: PathBuf,
    /// How long the capture is
    #[arg(long, default_value = "2s", value_name = "TIME", value_parser = parse::time, allow_hyphen_values = true)]
    duration: Seconds,
    /// Also write the SU's transmitted signal to this file, for `replay --cancel`
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// How samples are stored [default: the extension's, or cf32; cs16 for WAV]
    #[arg(long, value_parser = SampleFormat::from_str)]
    format: Option<SampleFormat>,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl GenerateArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut wanted = captures::Generate::new(self.file, self.duration);
        wanted.format = self.format;
        wanted.center_frequency = self.frequency.frequency;
        wanted.reference = self.reference;
        let generated =
            with_progress(&self.random.settings(session), |settings| captures::generate(&wanted, &choices, settings))?;
        Ok(Output::new(&generated, report::captures::generated))
    }
}
