//! How to measure.

use super::noise::NoiseFlags;
use crate::session::Session;
use clap::{Args, ValueEnum};
use fdsense_engine::{Origin, Settings, Threshold, parse};

#[derive(Args, Clone)]
pub struct RandomFlags {
    /// Seed of every random stream
    #[arg(long, default_value = "1", value_parser = parse::count, allow_hyphen_values = true, help_heading = "Measuring")]
    pub seed: u64,
    /// Threads; the result does not depend on it [default: every core]
    #[arg(long, allow_hyphen_values = true, help_heading = "Measuring")]
    threads: Option<usize>,
    /// Confidence level of the intervals
    #[arg(long, default_value = "0.95", value_parser = parse::number, allow_hyphen_values = true, help_heading = "Measuring")]
    confidence: f64,
}

impl RandomFlags {
    pub fn settings(&self, session: &Session) -> Settings {
        let mut settings = session.settings();
        settings.seed = self.seed;
        settings.threads = self.threads;
        settings.confidence = self.confidence;
        settings
    }
}

#[derive(Args, Clone)]
pub struct MeasuringFlags {
    /// Trials per hypothesis; a capture may give fewer
    #[arg(long, default_value = "20000", value_parser = parse::count, allow_hyphen_values = true, help_heading = "Measuring")]
    trials: u64,
    #[command(flatten)]
    threshold: ThresholdFlags,
    #[command(flatten)]
    random: RandomFlags,
}

impl MeasuringFlags {
    pub fn settings(&self, session: &Session) -> Settings {
        let mut settings = self.random.settings(session);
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
    /// Adaptive (CFAR): calibrated, then scaled by the power of recent H0 windows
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

#[derive(Args, Clone, Copy)]
pub struct LeakageFlag {
    /// Whether the self-interference (SI) is already in the samples [default: real where it is known to be]
    #[arg(long, ignore_case = true, help_heading = "Measuring")]
    leakage: Option<OriginFlag>,
}

impl LeakageFlag {
    pub fn apply(self, settings: &mut Settings) {
        settings.leakage = self.leakage.map(Into::into);
    }
}

/// What is in the samples already.
#[derive(Args, Clone)]
pub struct OriginFlags {
    #[command(flatten)]
    leakage: LeakageFlag,
    /// Whether the PU is already in the samples [default: real where a capture labels it]
    #[arg(long, ignore_case = true, help_heading = "Measuring")]
    primary: Option<OriginFlag>,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl OriginFlags {
    pub fn apply(&self, settings: &mut Settings, session: &mut Session) {
        self.leakage.apply(settings);
        self.noise.apply(settings, session);
    }

    pub fn primary(&self) -> Option<Origin> {
        self.primary.map(Into::into)
    }
}
