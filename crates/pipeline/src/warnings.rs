//! What the idle windows of a measurement say against the model.

use crate::settings::Threshold;
use crate::stream::StreamCounts;
use crate::survey::Spread;
use crate::threshold::Rule;
use fdsense_model::Scenario;
use fdsense_support::{Doubt, Warning};

pub(crate) fn spread_warning(spread: &Spread, scenario: &Scenario, rule: Rule) -> Option<Warning> {
    // Samples that the scenario already counts as correlated are no surprise.
    spread.unlike_theory(scenario.critically_sampled().samples_per_window())?;
    let ratio = spread.over_theory(scenario.samples_per_window());
    let effect = match rule.kind() {
        Threshold::Theory => "theory's threshold will miss its target P_d; use --threshold calibrated",
        _ => "the calibrated threshold allows for that, and the prediction does not",
    };
    let cause = if ratio < 1.0 { ", as a steady signal's would" } else { "" };
    let message = format!(
        "theory does not apply: the idle energy spreads {ratio:.2} times as wide as white Gaussian noise's{cause}; {effect}"
    );
    Some(Warning::new(Doubt::NoiseNotWhite, message))
}

/// Where N₀ is known, the idle windows show whether ζ and ξ still describe the bench.
pub(crate) fn floor_warning(spread: &Spread, scenario: &Scenario) -> Option<Warning> {
    let length = scenario.samples_per_window();
    let found = spread.mean / length as f64 - 1.0;
    let assumed = scenario.floor().0 - 1.0;
    let error = (1.0 + found) * spread.over_theory(length).max(1.0) / (length as f64 * spread.windows as f64).sqrt();
    // The allowance is for a floor that drifts a little, and for a law that fits only to 0.2 dB.
    let allowed = 4.0 * error + 0.02 + 0.1 * assumed;
    let message = format!(
        "the idle windows hold leakage of {found:.3} N₀, but ζ and ξ give {assumed:.3} N₀, and the throughput rests on \
         them; calibrate again with --transmit, and give no --zeta or --xi. If that was done, the leakage is not steady"
    );
    ((found - assumed).abs() > allowed).then(|| Warning::new(Doubt::LeakageMismatch, message))
}

pub(crate) fn bursts_warning(counts: StreamCounts) -> Option<Warning> {
    let message = "over half of the samples were left out as bursts; check the floor, or pass --idle";
    (2 * counts.left_out_samples > counts.samples).then(|| Warning::new(Doubt::MostlyBusy, message))
}
