//! The floor, the leakage and the residual of real samples, each with its source.

use crate::document::Document;
use fdsense_engine::{Decibels, Levels, Power, Scenario, Source, StreamCounts};
use fdsense_model::impairments::Cancel;

pub(crate) fn origin(source: Source) -> &'static str {
    match source {
        Source::Measured => "measured",
        Source::Given => "as given",
        Source::Calibration => "from the calibration",
        Source::Metadata => "from the capture's metadata",
        Source::NoiseCapture => "from --noise-from",
        _ => "by default",
    }
}

/// Adds nothing in software loopback, which has no full scale.
pub(crate) fn add_levels(document: &mut Document, levels: &Levels, scenario: &Scenario) {
    let Some(noise) = levels.noise else { return };
    let Decibels(floor) = noise.value;
    if levels.is_floor_unknown() {
        document.fact("floor", "unknown, beneath real leakage");
        document.fact("residual", format!("{floor:.2} dBFS with the noise, measured"));
        return;
    }
    document.fact("floor", format!("{floor:.2} dBFS, {}", origin(noise.source)));
    let in_dbfs = |power: Power| floor + power.to_decibels().0;
    let leakage = scenario.raw_leakage(scenario.sensing_level());
    if leakage.0 > 0.0 {
        document.fact("leakage", format!("{:.2} dBFS, {}", in_dbfs(leakage), origin(levels.leakage.source)));
    }
    if scenario.cancel != Cancel::Off {
        let source = origin(levels.residual.unwrap_or(levels.leakage).source);
        document.fact("residual", format!("{:.2} dBFS with the noise, {source}", in_dbfs(scenario.floor())));
    }
}

pub(crate) fn add_samples(document: &mut Document, stream: &StreamCounts) {
    let percent = 100.0 * stream.left_out_samples as f64 / stream.samples as f64;
    document.fact(
        "samples",
        format!(
            "{} read, {percent:.1}% left out as bursts, {} lost; {} windows discarded",
            stream.samples, stream.lost_samples, stream.discarded_windows
        ),
    );
}
