//! The noise floor, the self-interference (SI) and the residual of real samples, each with its source.

use crate::document::Document;
use fdsense_engine::{Decibels, FullScale, Hertz, Levels, Power, Scenario, Source, StreamCounts};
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

/// With its dBm, where the full scale is known.
pub(crate) fn dbfs(level: Decibels, full_scale: Option<FullScale>) -> String {
    let in_dbm = full_scale.map(|scale| format!(" ({:.2} dBm)", scale.to_dbm(level).0)).unwrap_or_default();
    format!("{:.2} dBFS{in_dbm}", level.0)
}

pub(crate) fn add_noise_figure(
    document: &mut Document,
    noise: Decibels,
    full_scale: Option<FullScale>,
    band: Option<Hertz>,
) {
    let Some((scale, band)) = full_scale.zip(band) else { return };
    let figure = scale.noise_figure(noise, band).0;
    let caution = if figure < 0.0 { "; that is impossible, so check --full-scale" } else { "" };
    document.fact("noise figure", format!("{figure:.2} dB, if the noise fills {band:.6}{caution}"));
}

/// Adds nothing in software loopback, which has no full scale.
pub(crate) fn add_levels(document: &mut Document, levels: &Levels, scenario: &Scenario) {
    add_levels_of_receiver(document, levels, scenario);
    let Some(noise) = levels.noise else { return };
    if levels.full_scale.is_some() && !levels.is_floor_unknown() {
        let Decibels(loss) = levels.passband_loss;
        let level = dbfs(Decibels(noise.value.0 + scenario.pu_snr.0 + loss), levels.full_scale);
        document
            .fact("PU", if loss > 0.0 { format!("{level}, before the filter's loss of {loss:.2} dB") } else { level });
    }
}

/// The same, without the PU's level.
pub(crate) fn add_levels_of_receiver(document: &mut Document, levels: &Levels, scenario: &Scenario) {
    let Some(noise) = levels.noise else { return };
    let shown = |power: Power| dbfs(Decibels(noise.value.0 + power.to_decibels().0), levels.full_scale);
    if levels.is_floor_unknown() {
        document.fact("noise floor", "unknown: real self-interference hides it");
        document.fact("residual", format!("{} including noise, measured", shown(Power(1.0))));
        return;
    }
    document.fact("noise floor", format!("{}, {}", shown(Power(1.0)), origin(noise.source)));
    add_noise_figure(document, noise.value, levels.full_scale, Some(levels.sample_rate.value));
    let leakage = scenario.raw_leakage(scenario.sensing_level());
    if leakage.0 > 0.0 {
        document.fact("SI", format!("{}, {}", shown(leakage), origin(levels.leakage.source)));
    }
    if scenario.cancel != Cancel::Off {
        let source = origin(levels.residual.unwrap_or(levels.leakage).source);
        document.fact("residual", format!("{} including noise, {source}", shown(scenario.floor())));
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
