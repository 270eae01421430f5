//! Corrections that change a sweep's numbers, so that points from before them can be told apart.

use crate::axis::Axis;
use fdsense_model::impairments::{Cancel, Modulation};
use fdsense_model::{Scenario, keys};
use fdsense_support::Result;
use serde_json::Value;

/// Points that are measured now carry this. Raise it with each such correction, and say below what that bears on.
pub(crate) const REVISION: u64 = 4;

/// The oldest revision whose points still hold, for the point at `positions` of a sweep.
pub(crate) fn oldest_valid(scenario: &Scenario, method: &Value, axes: &[Axis], positions: &[usize]) -> Result<u64> {
    let mut scenario = scenario.clone();
    for (axis, &position) in axes.iter().zip(positions) {
        keys::find(&axis.key)?.set(&mut scenario, axis.setting(position))?;
    }
    // Revision 4: the prediction under fading, and theory's threshold with it.
    if scenario.impairments.fades() {
        return Ok(4);
    }
    if method["front end"] == "model" {
        return Ok(0);
    }
    let is_real = method["front end"] != "emulator";
    let impairments = &scenario.impairments;
    // Revision 3: on real samples, the noise floor, the receive filter, spliced windows and what a canceller leaves
    // (revision 2 was a part of that); the timing of an OFDM PU; a PU from a capture.
    if is_real || impairments.pu_signal == Modulation::Ofdm || impairments.pu_capture.is_some() {
        return Ok(3);
    }
    // Revision 1: drift over whole periods; the residual; tracking's prediction.
    let is_corrected =
        method["--threshold"] == "tracking" || impairments.gain_drift.0 != 0.0 || scenario.cancel != Cancel::Off;
    Ok(u64::from(is_corrected))
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_point_is_outdated_only_by_the_corrections_that_bear_on_it() {
        let axes = [Axis::parse("cancel=off,linear").unwrap()];
        for (front_end, expected) in [("model", [0, 0]), ("emulator", [0, 1]), ("capture", [3, 3])] {
            let method = json!({ "front end": front_end });
            assert_eq!([0, 1].map(|at| oldest_valid(&Scenario::default(), &method, &axes, &[at]).unwrap()), expected);
        }
    }
}
