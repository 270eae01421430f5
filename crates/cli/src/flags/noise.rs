//! What is known of the noise in real samples.

use crate::session::Session;
use clap::{Args, ValueEnum};
use fdsense_engine::{Decibels, Floor, Passband, Settings, parse};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum PassbandFlag {
    Measured,
    Flat,
}

#[derive(Args, Clone)]
pub struct FloorFlags {
    /// The thermal floor of real samples, as in -60dBFS [default: their own, their metadata's, or the calibration's]
    #[arg(long, value_name = "LEVEL", value_parser = |text: &str| parse::level(text, "dBFS"), allow_hyphen_values = true, help_heading = "Measuring")]
    noise_floor: Option<Decibels>,
    /// Take that floor from a capture of the noise alone, made with the same settings
    #[arg(long, conflicts_with = "noise_floor", value_name = "FILE", help_heading = "Measuring")]
    noise_from: Option<PathBuf>,
}

#[derive(Args, Clone)]
pub struct NoiseFlags {
    #[command(flatten)]
    floor: FloorFlags,
    /// Whether injected signals pass the receiver's filter, as the spectrum of real noise shows it
    #[arg(long, default_value = "measured", ignore_case = true, help_heading = "Measuring")]
    passband: PassbandFlag,
}

impl FloorFlags {
    pub fn apply(&self, settings: &mut Settings, session: &mut Session) {
        if let Some(level) = self.noise_floor {
            settings.floor = Floor::Given(level);
        }
        if let Some(path) = &self.noise_from {
            settings.floor = Floor::Capture(path.clone());
            session.inputs.push(path.clone());
        }
    }
}

impl NoiseFlags {
    pub fn apply(&self, settings: &mut Settings, session: &mut Session) {
        self.floor.apply(settings, session);
        settings.passband = match self.passband {
            PassbandFlag::Measured => Passband::Measured,
            PassbandFlag::Flat => Passband::Flat,
        };
    }
}
