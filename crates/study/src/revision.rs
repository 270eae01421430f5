//! Corrections that change a sweep's numbers, so that points from before them can be told apart.

use crate::axis::Axis;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Scenario, keys};
use fdsense_support::Result;
use serde_json::Value;

/// Points that are measured now carry this. Raise it with each such correction, and say below what that bears on.
pub(crate) const REVISION: u64 = 1;

/// The oldest revision whose points still hold, for the point at `positions` of a sweep.
pub(crate) fn oldest_valid(scenario: &Scenario, method: &Value, axes: &[Axis], positions: &[usize]) -> Result<u64> {
    if method["front end"] == "model" {
        return Ok(0);
    }
    let mut scenario = scenario.clone();
    for (axis, &position) in axes.iter().zip(positions) {
        keys::find(&axis.key)?.set(&mut scenario, &axis.values[position])?;
    }
    // Revision 1: levels, passband and DC on real samples; drift over whole periods; the residual; tracking's prediction.
    let is_corrected = method["front end"] != "emulator"
        || method["--threshold"] == "tracking"
        || scenario.impairments.gain_drift.0 != 0.0
        || scenario.cancel != Cancel::Off;
    Ok(u64::from(is_corrected))
}
