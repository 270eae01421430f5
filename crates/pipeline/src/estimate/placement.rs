//! Decides how a recorded PU's windows are cut, so that H0 and H1 windows differ by the PU alone.
//!
//! Splicing an idle head to a busy tail uses every sample, and is exact if samples are independent. Otherwise a detector
//! may find the seam, which only H1 windows have. The PU's own onsets are then used, if there are enough of them.

use super::noise::NoiseEstimate;
use crate::frame::{Onsets, Pace};
use crate::inject::Origin;
use crate::setup::{Cause, Placement, Resolved};
use crate::source::ReceivedStream;
use fdsense_model::Decibels;
use fdsense_support::{Doubt, Result, Warning};

/// After whitening, a seam adds about mean(S)·mean(1/S) − 1 samples' worth of energy, where S is the H0 spectrum.
const MOST_SEAM_ENERGY: f64 = 0.1;
/// A wandering level makes a step at the seam. It matters from this share of the variance of a window's energy on.
const MOST_WANDER: f64 = 0.25;
/// Onsets must give this many times the rounds that a threshold needs, and at least so many, since gaps take some.
const SPARE: u64 = 2;
const FEWEST_ROUNDS: u64 = 40;

pub(super) fn place_recorded_primary(
    resolved: &Resolved,
    noise: &NoiseEstimate,
    stream: &ReceivedStream<'_>,
) -> Result<(Placement, Vec<Warning>)> {
    let plan = resolved.plan();
    let has_moved = noise.history.movement().is_some();
    let pace = (has_moved || !noise.is_exhaustive).then(|| Pace::new(stream, &plan, resolved.settings.trials));
    let mut warnings = Vec::new();
    if has_moved && pace.as_ref().is_some_and(Pace::is_coarse) {
        let message = "the noise floor moves, and the PU is on at other times than it is off, so the change counts as \
                       signal; record a PU that comes and goes";
        warnings.push(Warning::new(Doubt::FloorMoved, message));
    }
    let Some(seam) = what_shows_the_seam(resolved, noise) else { return Ok((Placement::Shuffled(pace), warnings)) };

    let length = stream.front_end().length_hint().unwrap_or(u64::MAX);
    let onsets =
        Onsets::of(&stream.labels, length, stream.decimation(), &plan, resolved.banks()?.first.training_windows());
    let needed = (SPARE * resolved.rule.fewest_windows()).max(FEWEST_ROUNDS) * plan.h1_windows_in_round();
    if onsets.windows() >= needed {
        return Ok((Placement::Unbroken(onsets), warnings));
    }
    let message = format!(
        "the recording gives {} unbroken H1 windows, and {needed} are needed, so they were spliced from two times; {seam}, \
         which biases P_f. Record a PU that comes on more often, shorten --sensing-time, or pass --primary injected",
        onsets.windows()
    );
    warnings.push(Warning::new(Doubt::SplicedWindows, message));
    Ok((Placement::Shuffled(pace), warnings))
}

/// In words. `None` if no detector of the measurement could tell a spliced window.
fn what_shows_the_seam(resolved: &Resolved, noise: &NoiseEstimate) -> Option<String> {
    let impairments = &resolved.scenario.impairments;
    let wanders = |cause: &Cause| match *cause {
        Cause::Wander { deviation_db } => {
            let variance = (Decibels(deviation_db).to_power().0 - 1.0).powi(2);
            variance * resolved.scenario.samples_per_window() as f64 > MOST_WANDER
        }
        _ => false,
    };
    // The pace deals with a level that moves slowly.
    let is_unsteady = noise.history.movement().is_none() && noise.causes.iter().any(wanders);
    if is_unsteady || impairments.noise_uncertainty.0 != 0.0 {
        return Some("the noise power steps at the seam".to_owned());
    }
    let density = noise.spectrum.density();
    let mean = |of: fn(f64) -> f64| density.iter().copied().map(of).sum::<f64>() / density.len() as f64;
    // The mean of K periodograms of white noise gives 1/(K − 1), and twice that is beyond chance.
    let by_chance = 2.0 / (noise.spectrum.frames() as f64 - 1.0).max(1.0);
    let is_coloured = mean(|power| power) * mean(f64::recip) - 1.0 > MOST_SEAM_ENERGY + by_chance;
    let is_si_coloured = resolved.origins.leakage == Origin::Injected && impairments.colour_the_si();
    let detector = resolved.waveform_detector().filter(|_| is_coloured || is_si_coloured)?;
    Some(format!("{detector} can find the seam in H0 signals that are not white"))
}
