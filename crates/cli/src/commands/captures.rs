//! `replay`, `inspect` and `generate`.

use super::measure::ResultFlags;
use crate::flags::{CaptureFlags, FileFlags, FrequencyFlag, MeasuringFlags, OriginFlags, RandomFlags, ScenarioFlags};
use crate::{Session, console};
use clap::Args;
use fdsense_engine::internal::capture::{self, WriterOptions};
use fdsense_engine::internal::{self, Detect, Encoding, Floor, Progress};
use fdsense_model::{Decibels, Probability, Scenario, Seconds, quantity};
use fdsense_report::Document;
use fdsense_support::Result;
use std::path::PathBuf;

#[derive(Args)]
pub struct Replay {
    /// The capture; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    capture: CaptureFlags,
    /// Inject nothing: decide each window, and report the occupancy
    #[arg(long, conflicts_with = "check", help_heading = "Detecting")]
    detect_only: bool,
    /// Set the threshold for this P_f, not for --target-pd
    #[arg(long, requires = "detect_only", conflicts_with = "target-pd", value_parser = quantity::number, help_heading = "Detecting")]
    target_pf: Option<f64>,
    /// The floor, as in -60dBFS [default: the quiet part of the capture's start]
    #[arg(long, requires = "detect_only", value_parser = |text: &str| quantity::level(text, "dBFS"), allow_hyphen_values = true, help_heading = "Detecting")]
    noise_floor: Option<Decibels>,
    /// Take the floor from another capture, made with the same settings
    #[arg(
        long,
        requires = "detect_only",
        conflicts_with = "noise_floor",
        value_name = "FILE",
        help_heading = "Detecting"
    )]
    noise_from: Option<PathBuf>,
    /// Write the detections: FILE.csv, FILE.sigmf-meta, or - for CSV on standard output as they come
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

impl Replay {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let replay = self.capture.replay(&self.file, self.frequency.frequency, self.origins.primary())?;
        let (choices, mut settings) = (self.scenario.choices(session)?, self.measuring.settings());
        settings.leakage = self.origins.leakage();
        self.result.prepare(&mut settings, session)?;
        if !self.detect_only {
            let outcome = console::with_progress(&settings.progress, || replay.measure(&choices, &settings))?;
            return Ok(self.result.judge(&outcome, session));
        }
        let impairments = fdsense_model::keys::impairments().map(|key| key.name);
        session.warnings.extend(choices.ignored_flags(impairments, "with --detect-only, which adds nothing"));
        let detect = Detect {
            target_pf: self.target_pf.map(Probability),
            floor: self.noise_floor.map(Floor::Given).or(self.noise_from.map(Floor::Capture)).unwrap_or_default(),
            log: self.detections,
            existing: session.existing,
        };
        let found = console::with_progress(&settings.progress, || detect.run(&replay, &choices, &settings))?;
        session.inputs.extend_from_slice(&found.inputs);
        session.draw(|| fdsense_report::figures::detections(&found));
        Ok(fdsense_report::detections(&found))
    }
}

#[derive(Args)]
pub struct Inspect {
    /// The capture; `-` is standard input
    file: PathBuf,
    /// The sample rate [default: as the file says]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
    sample_rate: Option<String>,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    reading: FileFlags,
}

impl Inspect {
    pub fn run(self) -> Result<Document> {
        let mut options = self.reading.options(self.frequency.frequency);
        if let Some(rate) = &self.sample_rate {
            let mut checked = Scenario::default();
            checked.set("sample-rate", rate)?;
            options.sample_rate = Some(checked.sample_rate);
        }
        let inspection = console::with_progress(&Progress::default(), || internal::inspect(&self.file, &options))?;
        Ok(fdsense_report::inspection(&self.file.display().to_string(), &inspection))
    }
}

#[derive(Args)]
pub struct Generate {
    /// A .sigmf-meta, .sigmf, .wav or raw file (.cs16, ...); no extension is SigMF, and `-` standard output
    pub file: PathBuf,
    /// How long the capture is
    #[arg(long, default_value = "2s", value_name = "TIME", value_parser = quantity::time, allow_hyphen_values = true)]
    duration: Seconds,
    /// Also write what the SU sent to this file, for `replay --cancel`
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// How samples are stored [default: the extension's, or cf32; cs16 for WAV]
    #[arg(long, value_parser = capture::format::parse)]
    format: Option<Encoding>,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Generate {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (scenario, settings) = (self.scenario.scenario(session)?, self.random.settings());
        let (center_frequency, existing) = (self.frequency.frequency, session.existing);
        let options = WriterOptions { format: self.format, center_frequency, existing, ..WriterOptions::default() };
        let generate =
            internal::Generate { path: self.file, duration: self.duration, reference: self.reference, options };
        let generated = console::with_progress(&settings.progress, || generate.run(&scenario, &settings))?;
        Ok(fdsense_report::generated(&scenario, &generated))
    }
}
