//! What is known of the noise in real samples.

use crate::session::Session;
use clap::{Args, ValueEnum};
use fdsense_engine::{Floor, FullScale, Passband, Result, Settings, parse};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum PassbandFlag {
    Measured,
    Flat,
}

#[derive(Args, Clone)]
pub struct NoiseFloorFlags {
    /// The noise floor N₀, as in -60dBFS or -100dBm [default: from the samples, their metadata or the calibration]
    #[arg(long, value_name = "LEVEL", value_parser = floor, allow_hyphen_values = true, help_heading = "Measuring")]
    noise_floor: Option<Floor>,
    /// Take the noise floor from a capture of the noise alone, made with the same settings
    #[arg(long, conflicts_with = "noise_floor", value_name = "FILE", help_heading = "Measuring")]
    noise_from: Option<PathBuf>,
    #[command(flatten)]
    full_scale: FullScaleFlag,
}

#[derive(Args, Clone)]
pub struct FullScaleFlag {
    /// The power of 0 dBFS at the connector, as in -10dBm, to give levels in dBm too
    /// [default: the file's or the calibration's]
    #[arg(long, value_name = "DBM", value_parser = full_scale, allow_hyphen_values = true, help_heading = "Measuring")]
    pub full_scale: Option<FullScale>,
}

fn full_scale(text: &str) -> Result<FullScale> {
    FullScale::new(parse::level(text, "dBm")?)
}

fn floor(text: &str) -> Result<Floor> {
    parse::level(text, "dBm").map(Floor::GivenDbm).or_else(|_| parse::level(text, "dBFS").map(Floor::Given))
}

#[derive(Args, Clone)]
pub struct NoiseFlags {
    #[command(flatten)]
    floor: NoiseFloorFlags,
    /// Whether injected signals pass through the receive filter, as estimated from the noise spectrum
    #[arg(long, default_value = "measured", ignore_case = true, help_heading = "Measuring")]
    passband: PassbandFlag,
}

impl NoiseFloorFlags {
    pub fn apply(&self, settings: &mut Settings, session: &mut Session) {
        settings.full_scale = self.full_scale.full_scale;
        if let Some(floor) = &self.noise_floor {
            settings.floor = floor.clone();
        }
        if let Some(path) = &self.noise_from {
            settings.floor = Floor::Capture(path.clone());
            session.note_input(path);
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
