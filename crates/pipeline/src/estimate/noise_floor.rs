//! N₀, the noise floor, which the PU's SNR is relative to.

use super::noise::NoiseEstimate;
use crate::inject::{Origin, ReceiveFilter};
use crate::setup::levels::{given, known, measured};
use crate::setup::{Floor, Level, NoiseAlone, Settings, Source, StatedNoiseFloor, settings};
use fdsense_model::{Decibels, Hertz, Power};
use fdsense_support::{Doubt, Result, Warning};
use std::path::Path;

/// What the user says of the noise.
#[derive(Default)]
pub struct ChosenNoise {
    pub floor: Option<Level<Decibels>>,
    pub filter: Option<ReceiveFilter>,
}

impl ChosenNoise {
    /// For a front end at `rate`.
    pub fn beside(rate: Hertz, settings: &Settings) -> Result<Self> {
        Self::read_by(|path| settings::captures(settings)?.noise_alone(path, rate), settings)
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
    /// N₀, from what is stated and what the samples show.
    pub(super) fn settle(self, noise: &NoiseEstimate, si: Origin) -> Level<Decibels> {
        let (h0_power, error) = (noise.power(), noise.relative_error());
        match self {
            Self::At(level) => level,
            Self::Generated { h0_over_noise, stored } => {
                let implied = (h0_power + noise.cancelled.unwrap_or(0.0)) / h0_over_noise;
                match stored.filter(|stored| (implied / stored.to_power().0 - 1.0).abs() < 4.0 * error) {
                    Some(stored) => known(stored, None, Source::Metadata),
                    None => known(Power(implied).to_decibels(), Some(error), Source::Metadata),
                }
            }
            Self::Nothing if si == Origin::Real => known(Power(h0_power).to_decibels(), None, Source::Assumed),
            Self::Nothing => measured(Power(h0_power).to_decibels(), Some(error)),
        }
    }

    pub(crate) fn unknown_warning() -> Warning {
        let message = "the samples hold real self-interference, and nothing says where the noise floor lies beneath it. The \
                       PU's SNR is then taken relative to noise plus residual SI, so the injected PU is too strong and P_f too \
                       low; pass --noise-floor, --noise-from or --calibration";
        Warning::new(Doubt::FloorUnknown, message)
    }
}
