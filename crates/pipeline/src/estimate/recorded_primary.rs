//! The level of a PU that is in the samples.

use super::noise::NoiseEstimate;
use crate::setup::{Level, Source, levels};
use crate::source::NOISE_BLOCK;
use fdsense_model::{Decibels, Power};
use fdsense_support::{Doubt, Warning};

/// Leaves the `level` as stated if the samples bear that out. `noise` is N₀ in units of full scale.
pub(super) fn measure_primary(level: &mut Level<Decibels>, estimate: &NoiseEstimate, noise: f64) -> Option<Warning> {
    let stated_snr = level.value;
    if estimate.busy.count == 0 {
        let message =
            format!("the PU came too late in the pipe to measure its level, so the prediction is for {stated_snr}");
        return Some(Warning::new(Doubt::PuLevel, message));
    }
    let idle = estimate.power() / noise;
    let busy = estimate.busy.power_about(estimate.idle.mean) / noise;
    let rise = busy - idle;
    let variance = idle * idle / estimate.idle.count as f64 + busy * busy / estimate.busy.count as f64;
    let error = variance.sqrt() * estimate.block_powers.normalised_deviation(NOISE_BLOCK as u64).max(1.0);
    let was_stated = level.source != Source::Assumed;
    if was_stated && (rise - stated_snr.to_power().0).abs() < 4.0 * error {
        return None;
    }

    let power = rise.clamp(1e-8, 1e8);
    let snr = Power(power).to_decibels();
    let message = if rise < 4.0 * error {
        Some("the busy stretches are not clearly stronger than the idle ones, so the PU's level is unknown".to_owned())
    } else if was_stated {
        Some(format!("the recorded PU is at {snr:.3}, not {stated_snr}; the prediction is for the recorded level"))
    } else if error > 0.02 * rise {
        Some(format!("the PU's level is measured only to ±{:.0}%, and the prediction with it", 200.0 * error / rise))
    } else {
        None
    };
    *level = levels::measured(snr, Some(error / power));
    message.map(|message| Warning::new(Doubt::PuLevel, message))
}
