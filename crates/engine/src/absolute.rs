//! A PU that is given in dBm, as its level over the floor of the samples that it joins.

use crate::choices::Choices;
use crate::setup::with_files;
use fdsense_pipeline::setup::Settings;
use fdsense_replay::Capture;
use fdsense_support::Result;

/// Adds the noise floor in dBm, which a PU in dBm needs. With no capture, it is the one that `settings` or a calibration give.
pub(crate) fn with_noise_dbm(choices: &Choices, capture: Option<&Capture>, settings: &Settings) -> Result<Choices> {
    let mut completed = choices.clone();
    if choices.keys.primary_dbm.is_some() {
        let noise = match capture {
            Some(capture) => Some(fdsense_replay::noise_dbm(capture, &choices.keys, &with_files(settings))?),
            None => fdsense_pipeline::setup::settings::given_noise_dbm(settings, choices.keys.calibrated_full_scale)?,
        };
        completed.keys.noise_dbm = noise.or(choices.keys.noise_dbm);
    }
    Ok(completed)
}
