//! N₀, the thermal floor that the PU is relative to. Samples that hold real leakage cannot show it.

use super::noise::NoiseEstimate;
use crate::inject::ReceiveFilter;
use crate::setup::levels::{given, known, measured};
use crate::setup::{Floor, Level, NoiseAlone, Origin, Settings, Source, settings};
use fdsense_model::{Decibels, Hertz, Power};
use fdsense_support::{Doubt, Result, Warning};
use std::fmt::Debug;
use std::path::Path;

/// What is said of N₀, apart from the samples.
#[derive(Clone, Copy, Debug, Default)]
pub enum StatedNoiseFloor {
    #[default]
    Nothing,
    /// In dBFS.
    At(Level<Decibels>),
    /// Of a capture that fdsense made. Its stored level holds unless its gain drifted, or it was scaled.
    Generated { idle_over_noise: f64, stored: Option<Decibels> },
}

/// What the user says of the noise.
#[derive(Default)]
pub struct ChosenNoise {
    pub floor: Option<Level<Decibels>>,
    pub filter: Option<ReceiveFilter>,
}

impl ChosenNoise {
    /// For a front end at `rate`.
    pub fn beside(rate: Hertz, settings: &Settings) -> Result<Self> {
        Self::read_by(|path| settings::files(settings)?.noise_alone(path, rate), settings)
    }

    pub fn read_by(read: impl FnOnce(&Path) -> Result<NoiseAlone>, settings: &Settings) -> Result<Self> {
        Ok(match &settings::floor_in_dbfs(&settings.floor, settings)? {
            Floor::Given(level) => Self { floor: Some(given(*level)), filter: None },
            Floor::Capture(path) => {
                let NoiseAlone { floor, error, filter, .. } = read(path)?;
                Self { floor: Some(known(floor, Some(error), Source::NoiseCapture)), filter: Some(filter) }
            }
            _ => Self::default(),
        })
    }
}

impl StatedNoiseFloor {
    /// N₀. `cancelled` is the power that a canceller took out before the `survey`.
    pub(crate) fn settle(self, survey: &NoiseEstimate, cancelled: f64, leakage: Origin) -> Level<Decibels> {
        let idle = survey.floor();
        let error = survey.floor_error();
        match self {
            Self::At(level) => level,
            Self::Generated { idle_over_noise, stored } => {
                let implied = (idle + cancelled) / idle_over_noise;
                match stored.filter(|stored| (implied / stored.to_power().0 - 1.0).abs() < 4.0 * error) {
                    Some(stored) => known(stored, None, Source::Metadata),
                    None => known(Power(implied).to_decibels(), Some(error), Source::Metadata),
                }
            }
            Self::Nothing if leakage == Origin::Real => known(Power(idle).to_decibels(), None, Source::Assumed),
            Self::Nothing => measured(Power(idle).to_decibels(), Some(error)),
        }
    }

    pub(crate) fn unknown_warning() -> Warning {
        let message = "the samples hold real leakage, and nothing says where the thermal floor lies beneath it. So the PU \
                       is over the residual, which flatters the radio; pass --noise-floor, --noise-from or --calibration";
        Warning::new(Doubt::FloorUnknown, message)
    }
}
