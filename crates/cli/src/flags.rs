//! Groups of flags that mean the same in every command.

use crate::Session;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueEnum, value_parser};
use fdsense_engine::internal::{Calibration, Channel, Encoding, Replay, Span, capture};
use fdsense_engine::{Hertz, Origin, Settings, Threshold};
use fdsense_model::keys::{FIRST_IMPAIRMENT, KEYS, Key};
use fdsense_model::{Choices, Scenario, quantity, scenario_file};

use fdsense_support::{Result, text};
use std::path::{Path, PathBuf};

/// `--scenario`, and one flag for each key of a scenario.
#[derive(Clone)]
pub struct ScenarioFlags {
    file: Option<PathBuf>,
    calibration: Option<PathBuf>,
    values: Vec<(&'static Key, String)>,
}

impl ScenarioFlags {
    /// Reads the files that the flags name, and tells `session` of them.
    pub fn choices(&self, session: &mut Session) -> Result<Choices> {
        let read = |path: &PathBuf| {
            scenario_file::parse(&text::read(path, scenario_file::SIZE_LIMIT)?).map_err(|e| e.within(path.display()))
        };
        session.inputs.extend(self.file.iter().chain(&self.calibration).cloned());
        session.calibration = self.calibration.as_deref().map(Calibration::read).transpose()?;
        let choices = Choices {
            from_file: self.file.as_ref().map(read).transpose()?.unwrap_or_default(),
            from_calibration: session.calibration.as_ref().map(Calibration::settings).transpose()?.unwrap_or_default(),
            from_flags: self.values.clone(),
            leakage_colour: session.calibration.as_ref().and_then(Calibration::leakage_colour),
        };

        if let Some(calibration) = &session.calibration {
            session.warnings.extend(calibration.warnings(&choices.over(Scenario::default())?));
        }
        Ok(choices)
    }

    /// The whole scenario, for a command in which no capture, radio or sweep adds to it.
    pub fn scenario(&self, session: &mut Session) -> Result<Scenario> {
        let choices = self.choices(session)?;
        session.warnings.extend(choices.orphaned_flags());
        choices.scenario()
    }
}

impl Args for ScenarioFlags {
    fn augment_args(command: Command) -> Command {
        let files = [
            ("scenario", "FILE.toml", "Read scenario keys from a file; flags win over it"),
            ("calibration", "FILE", "Take ζ, ξ, the sample rate and the noise's colour from `radio calibrate`"),
        ];
        let file = |(name, value, help)| {
            Arg::new(name).long(name).value_name(value).value_parser(value_parser!(PathBuf)).help(help)
        };
        let flag = |key: &Key| {
            let help = format!("{} [default: {}]", key.help, key.text(&Scenario::default()));
            Arg::new(key.name).long(key.name).value_name(key.placeholder()).allow_hyphen_values(true).help(help)
        };
        let all = files.map(file).into_iter().chain(KEYS.iter().map(flag));
        let mut heading = "Scenario";
        command.args(all.map(|arg| {
            heading = if arg.get_id() == FIRST_IMPAIRMENT { "Impairments" } else { heading };
            arg.help_heading(heading).hide_short_help(heading == "Impairments")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ScenarioFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let values = KEYS.iter().filter_map(|key| Some((key, matches.get_one::<String>(key.name)?.clone())));
        Ok(Self {
            file: matches.get_one("scenario").cloned(),
            calibration: matches.get_one("calibration").cloned(),
            values: values.collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

#[derive(Args, Clone)]
pub struct RandomFlags {
    /// Decides every random stream
    #[arg(long, default_value = "1", value_parser = quantity::count, allow_hyphen_values = true, help_heading = "Measuring")]
    pub seed: u64,
    /// Threads to use; the result does not depend on it [default: every core]
    #[arg(long, allow_hyphen_values = true, help_heading = "Measuring")]
    threads: Option<usize>,
    /// Level of the intervals
    #[arg(long, default_value = "0.95", value_parser = quantity::number, allow_hyphen_values = true, help_heading = "Measuring")]
    confidence: f64,
}

impl RandomFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.seed, settings.threads, settings.confidence) = (self.seed, self.threads, self.confidence);
        settings
    }
}

#[derive(Args, Clone)]
pub struct MeasuringFlags {
    /// Trials for each hypothesis; a capture may give fewer
    #[arg(long, default_value = "20000", value_parser = quantity::count, allow_hyphen_values = true, help_heading = "Measuring")]
    trials: u64,
    #[command(flatten)]
    threshold: ThresholdFlags,
    #[command(flatten)]
    random: RandomFlags,
}

impl MeasuringFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = self.random.settings();
        settings.trials = self.trials;
        self.threshold.apply(&mut settings);
        settings
    }
}

#[derive(Args, Clone)]
pub struct ThresholdFlags {
    /// How the threshold is set [default: theory on ideal samples, calibrated on others]
    #[arg(long, ignore_case = true, help_heading = "Measuring")]
    threshold: Option<ThresholdFlag>,
}

impl ThresholdFlags {
    pub fn apply(&self, settings: &mut Settings) {
        settings.threshold = self.threshold.map(|flag| match flag {
            ThresholdFlag::Theory => Threshold::Theory,
            ThresholdFlag::Calibrated => Threshold::Calibrated,
            ThresholdFlag::Tracking => Threshold::Tracking,
        });
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum ThresholdFlag {
    Theory,
    Calibrated,
    /// Calibrated, over a floor that follows recent idle windows
    Tracking,
}

#[derive(Clone, Copy, ValueEnum)]
enum OriginFlag {
    Real,
    Injected,
}

impl From<OriginFlag> for Origin {
    fn from(flag: OriginFlag) -> Self {
        match flag {
            OriginFlag::Real => Self::Real,
            OriginFlag::Injected => Self::Injected,
        }
    }
}

/// How to read a capture.
#[derive(Args, Clone)]
pub struct FileFlags {
    /// How samples are stored: cf32, cs16, cs8, cu8, sc16q11, a SigMF name, ... [default: as the file says]
    #[arg(long, value_parser = capture::format::parse, help_heading = "Capture")]
    format: Option<Encoding>,
    /// Which of a recording's interleaved channels to read, from 0
    #[arg(long, value_name = "INDEX", help_heading = "Capture")]
    input_channel: Option<usize>,
    /// Which of an archive's recordings to read [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Capture")]
    recording: Option<String>,
    /// Check a SigMF recording's data against its checksum first
    #[arg(long, help_heading = "Capture")]
    verify_sha512: bool,
}

impl FileFlags {
    pub fn options(&self, center_frequency: Option<Hertz>) -> capture::Options {
        let Self { format, input_channel: channel, recording, verify_sha512 } = self.clone();
        capture::Options { format, sample_rate: None, center_frequency, channel, recording, verify_sha512 }
    }
}

#[derive(Args, Clone)]
pub struct FrequencyFlag {
    /// The centre frequency
    #[arg(long, value_parser = quantity::frequency, allow_hyphen_values = true)]
    pub frequency: Option<Hertz>,
}

/// How to read a capture, and what is in it.
#[derive(Args, Clone)]
pub struct CaptureFlags {
    #[command(flatten)]
    file: FileFlags,
    /// Stretches with no PU, in samples or time (0..380000,0.25s..), or `all` [default: all but clear bursts]
    #[arg(long, value_name = "RANGES", help_heading = "Capture")]
    idle: Option<String>,
    /// Stretches in which the recorded PU is on
    #[arg(long, value_name = "RANGES", help_heading = "Capture")]
    busy: Option<String>,
    /// The label of the SigMF annotations in which the recorded PU is on
    #[arg(long, alias = "busy-label", help_heading = "Capture")]
    label: Option<String>,
    /// Sense one channel of the capture, as in -15.6MHz:2MHz
    #[arg(long, value_name = "OFFSET:BANDWIDTH", value_parser = Channel::parse, allow_hyphen_values = true, help_heading = "Capture")]
    channel: Option<Channel>,
    /// For --cancel on real leakage: a capture of what was sent, sample for sample [default: as fdsense recorded it]
    #[arg(long, value_name = "FILE", help_heading = "Capture")]
    reference: Option<PathBuf>,
}

impl CaptureFlags {
    pub fn replay(&self, path: &Path, frequency: Option<Hertz>, primary: Option<Origin>) -> Result<Replay> {
        let spans = |text: &Option<String>, flag: &str| {
            text.as_deref().map(Span::parse_list).transpose().map_err(|e| e.within(flag))
        };
        Ok(Replay {
            path: path.to_owned(),
            options: self.file.options(frequency),
            idle: spans(&self.idle, "--idle")?,
            busy: spans(&self.busy, "--busy")?.unwrap_or_default(),
            label: self.label.clone(),
            channel: self.channel,
            reference: self.reference.clone(),
            primary,
        })
    }
}

/// Which signals are in the samples already.
#[derive(Args, Clone, Copy)]
pub struct OriginFlags {
    /// Whether the SU's leakage is in the samples [default: real where it is known to be]
    #[arg(long, ignore_case = true, help_heading = "Measuring")]
    leakage: Option<OriginFlag>,
    /// Whether the PU is in the samples [default: real where a capture labels it]
    #[arg(long, ignore_case = true, help_heading = "Measuring")]
    primary: Option<OriginFlag>,
}

impl OriginFlags {
    pub fn leakage(self) -> Option<Origin> {
        self.leakage.map(Into::into)
    }

    pub fn primary(self) -> Option<Origin> {
        self.primary.map(Into::into)
    }
}
