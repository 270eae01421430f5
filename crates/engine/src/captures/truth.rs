//! What fdsense stores in the SigMF recordings that it makes.

use crate::{Origin, Scenario};
use fdsense_capture::Description;
use fdsense_capture::sigmf::{EXTENSION_FORMAT, Notes};
use fdsense_model::keys;
use fdsense_support::{Result, Warning, bad_input};
use serde_json::json;

/// The label of the stretches in which the PU is on.
pub(crate) const PRIMARY: &str = "primary";

pub(crate) struct Truth {
    /// The scenario whose leakage and PU are in the samples.
    pub scenario: Scenario,
}

impl Truth {
    pub fn store(notes: &mut Notes, scenario: &Scenario, seed: u64) {
        notes.set("fdsense:scenario", keys::to_text_json(scenario));
        notes.set("fdsense:seed", json!(seed));
    }

    pub fn stored_in(description: &Description) -> Result<Option<Self>> {
        let Some(stored) = description.global.get("fdsense:scenario") else { return Ok(None) };
        let format = description.global.get("fdsense:format").cloned().unwrap_or_default();
        if format.as_f64() != Some(EXTENSION_FORMAT as f64) {
            return Err(bad_input!(
                "fdsense:format is {format}, and this fdsense reads {EXTENSION_FORMAT}",
                "upgrade fdsense"
            ));
        }
        Ok(Some(Self { scenario: keys::from_text_json(stored).map_err(|e| e.within("fdsense:scenario"))? }))
    }

    /// Warns if the run describes other leakage than the samples hold.
    pub fn leakage_warning(&self, scenario: &Scenario, leakage: Origin) -> Option<Warning> {
        let held = self.scenario.floor().0 - 1.0;
        let assumed = if leakage == Origin::Real { scenario.floor().0 - 1.0 } else { 0.0 };
        let message = format!(
            "the capture holds leakage of {held:.4} N₀ and this run assumes {assumed:.4} N₀, so N₀ and the levels are off"
        );
        ((held - assumed).abs() > 1e-6).then(|| Warning::new("leakage_mismatch", message))
    }
}
