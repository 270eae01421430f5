//! Corrections that change a sweep's numbers, so that points from before them can be told apart.

use crate::axis::Axis;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Scenario, keys};
use fdsense_support::Result;
use serde_json::Value;

/// Points that are measured now carry this. Raise it with each such correction, and say below what that bears on.
pub(crate) const REVISION: u64 = 2;

/// The oldest revision whose points still hold, for the point at `positions` of a sweep.
pub(crate) fn oldest_valid(scenario: &Scenario, method: &Value, axes: &[Axis], positions: &[usize]) -> Result<u64> {
    if method["front end"] == "model" {
        return Ok(0);
    }
    let mut scenario = scenario.clone();
    for (axis, &position) in axes.iter().zip(positions) {
        keys::find(&axis.key)?.set(&mut scenario, &axis.values[position])?;
    }
    let is_real = method["front end"] != "emulator";
    // Revision 2: the residual of injected SI, behind a receive filter.
    if is_real && scenario.cancel != Cancel::Off {
        return Ok(2);
    }
    // Revision 1: levels, passband and DC on real samples; drift over whole periods; the residual; tracking's prediction.
    let is_corrected = is_real
        || method["--threshold"] == "tracking"
        || scenario.impairments.gain_drift.0 != 0.0
        || scenario.cancel != Cancel::Off;
    Ok(u64::from(is_corrected))
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_point_is_outdated_only_by_the_corrections_that_bear_on_it() {
        let axes = [Axis::parse("cancel=off,linear").unwrap()];
        for (front_end, expected) in [("model", [0, 0]), ("emulator", [0, 1]), ("capture", [1, 2])] {
            let method = json!({ "front end": front_end });
            assert_eq!([0, 1].map(|at| oldest_valid(&Scenario::default(), &method, &axes, &[at]).unwrap()), expected);
        }
    }
}
