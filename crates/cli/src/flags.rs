//! Groups of flags that mean the same in every command.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueEnum, value_parser};
use fdsense_engine::internal::{Replay, Span, capture};
use fdsense_engine::{Origin, Settings, Threshold};
use fdsense_model::keys::{KEYS, Key};
use fdsense_model::{Choices, Scenario, quantity, scenario_file};
use fdsense_support::{Result, text};
use std::path::{Path, PathBuf};

/// `--scenario`, and one flag for each key of a scenario.
#[derive(Clone)]
pub struct ScenarioFlags {
    pub file: Option<PathBuf>,
    values: Vec<(&'static Key, String)>,
}

impl ScenarioFlags {
    pub fn choices(&self) -> Result<Choices> {
        let read = |path: &PathBuf| {
            scenario_file::parse(&text::read(path, scenario_file::SIZE_LIMIT)?).map_err(|e| e.within(path.display()))
        };
        let from_file = self.file.as_ref().map(read).transpose()?.unwrap_or_default();
        Ok(Choices { from_file, from_flags: self.values.clone() })
    }
}

impl Args for ScenarioFlags {
    fn augment_args(command: Command) -> Command {
        let file = Arg::new("scenario").long("scenario").value_name("FILE.toml").value_parser(value_parser!(PathBuf));
        let flag = |key: &Key| {
            let help = format!("{} [default: {}]", key.help, key.text(&Scenario::default()));
            Arg::new(key.name).long(key.name).value_name(key.placeholder()).allow_hyphen_values(true).help(help)
        };
        let all =
            [file.help("Read scenario keys from a file; flags win over it")].into_iter().chain(KEYS.iter().map(flag));
        command.args(all.map(|arg| arg.help_heading("Scenario")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ScenarioFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let values = KEYS.iter().filter_map(|key| Some((key, matches.get_one::<String>(key.name)?.clone())));
        Ok(Self { file: matches.get_one("scenario").cloned(), values: values.collect() })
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
    /// How the threshold is set [default: theory on ideal samples, calibrated on others]
    #[arg(long, ignore_case = true, help_heading = "Measuring")]
    threshold: Option<ThresholdFlag>,
    #[command(flatten)]
    random: RandomFlags,
}

impl MeasuringFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = self.random.settings();
        settings.trials = self.trials;
        settings.threshold = self.threshold.map(|flag| match flag {
            ThresholdFlag::Theory => Threshold::Theory,
            ThresholdFlag::Calibrated => Threshold::Calibrated,
        });
        settings
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum ThresholdFlag {
    Theory,
    Calibrated,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum OriginFlag {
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

#[derive(Args, Clone)]
pub struct CaptureFlags {
    /// How samples are stored: cf32, cs16, cs8, cu8, sc16q11, a SigMF name, ... [default: as the file says]
    #[arg(long, help_heading = "Capture")]
    format: Option<String>,
    /// Which of a recording's interleaved channels to read, from 0
    #[arg(long, value_name = "INDEX", help_heading = "Capture")]
    input_channel: Option<usize>,
    /// Stretches with no PU, in samples or time (0..380000,0.25s..), or `all` [default: all but clear bursts]
    #[arg(long, value_name = "RANGES", help_heading = "Capture")]
    idle: Option<String>,
}

impl CaptureFlags {
    pub fn replay(&self, path: &Path) -> Result<Replay> {
        let format = self.format.as_deref().map(capture::format::parse).transpose()?;
        Ok(Replay {
            path: path.to_owned(),
            options: capture::Options { format, channel: self.input_channel, ..Default::default() },
            idle: self.idle.as_deref().map(Span::parse_list).transpose().map_err(|e| e.within("--idle"))?,
        })
    }
}
