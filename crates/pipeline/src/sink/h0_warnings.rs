//! What the H0 windows of a measurement say against the model.

use crate::random::NUMBERS_IN_ROUND;
use crate::setup::{Cause, Resolved};
use crate::threshold::{Rule, Threshold};
use fdsense_model::{Decibels, RunningStatistics, Scenario};
use fdsense_support::{Doubt, Warning};

pub(super) fn not_white_warning(energies: &RunningStatistics, resolved: &Resolved) -> Option<Warning> {
    let Resolved { scenario, rule, estimation, .. } = resolved;
    // Samples that the scenario already counts as correlated are no surprise.
    energies.unlike_white_noise(scenario.critically_sampled().samples_per_window())?;
    let ratio = energies.normalised_deviation(scenario.samples_per_window());
    let effect = match rule.kind() {
        Threshold::Theory => "theory's threshold will miss its target; use --threshold calibrated",
        _ => "the calibrated threshold allows for that, and the prediction does not",
    };
    let cause = if ratio < 1.0 { ", as a steady signal's would" } else { "" };
    let message = format!(
        "theory does not apply: the standard deviation of the H0 energy is {ratio:.2} times white Gaussian noise's{cause}; {effect}{}",
        if ratio > 1.0 { explanation(&estimation.causes, scenario, *rule) } else { String::new() }
    );
    Some(Warning::new(Doubt::NoiseNotWhite, message))
}

/// Each cause, with its flag unless that is in use or cannot be.
fn explanation(causes: &[Cause], scenario: &Scenario, rule: Rule) -> String {
    if causes.is_empty() {
        return "; `fdsense compare` shows whether another detector does better".to_owned();
    }
    let conditioning = scenario.detector.conditioning;
    let with_cure = |cause: &Cause| {
        let would_help = match cause {
            Cause::Pulses { .. } => !conditioning.pulses,
            Cause::Spurs { .. } | Cause::Colour { .. } => !conditioning.spectrum,
            Cause::Wander { .. } => rule.kind() != Threshold::Tracking && scenario.detector.is_plain_energy(),
        };
        let cure = if would_help { format!(": try {}", cause.cure()) } else { String::new() };
        format!("{}{cure}", cause.describe(Some(scenario.sample_rate)))
    };
    format!(". The noise has {}", Vec::from_iter(causes.iter().map(with_cure)).join("; and "))
}

pub(crate) fn moved_warning(movement: Decibels, can_track: bool) -> Warning {
    let cure = if can_track { "; --threshold tracking follows a noise floor that moves slowly" } else { "" };
    let message = format!(
        "the noise floor moves by {:.2} dB. The result is a mean over that, and its intervals are wide enough for another drift \
         of the same kind{cure}",
        movement.0
    );
    Warning::new(Doubt::FloorMoved, message)
}

/// A tracker on real samples meets injected drift as time runs, which may not be for a whole period.
pub(super) fn short_drift_warning(Resolved { scenario, rule, .. }: &Resolved, rounds: u64) -> Option<Warning> {
    let seconds = (NUMBERS_IN_ROUND * rounds) as f64 * scenario.sensing_time.0;
    let periods = seconds / scenario.impairments.drift_period.0;
    let is_short = rule.kind() == Threshold::Tracking && scenario.impairments.gain_drift.0 != 0.0 && periods < 1.0;
    let message = format!("the samples last for only {:.0}% of the injected drift's period", 100.0 * periods);
    is_short.then(|| Warning::new(Doubt::TooShort, message))
}
