//! A radio's self-interference at each step of the power sweep, and the fitted model ζ·P^ξ.

use crate::plot::tone::{BLUE, GREEN, RED};
use crate::plot::{Figure, Mark, Pen, PlotAxis};
use fdsense_engine::Power;
use fdsense_engine::radio::{Calibration, Rung};
use fdsense_model::interval;

pub(super) fn power_sweep(calibration: &Calibration) -> Option<Figure> {
    let leakage =
        calibration.leakage.as_ref().filter(|leakage| leakage.ladder.iter().any(|step| step.leakage.value > 0.0))?;
    let mut figure = Figure::new(
        "leakage",
        "Self-interference against transmit power",
        PlotAxis::new("Transmit power P / N₀ (dB)", "transmitted power P, dB over the noise"),
        PlotAxis::new("SI power / N₀ (dB)", "leakage, dB over the noise"),
    );
    let point = |step: &Rung| {
        let level = step.leakage;
        let [value, low, high] =
            [level.value, level.low.max(level.value / 10.0), level.high].map(|v| Power(v).to_decibels().0);
        (step.power_db.0, interval::spanning(value, low, high))
    };
    for (label, tone, fitted) in [("measured", BLUE, true), ("not in the fit", GREEN, false)] {
        figure.add(
            label,
            Mark::Markers,
            Pen::solid(tone),
            leakage.ladder.iter().filter(|step| step.residual_db.is_some() == fitted).map(point),
        );
    }
    let zeta = leakage.zeta.value;
    let xi = leakage.xi.value;
    let on_model = |step: &Rung| (step.power_db.0, Power(zeta).to_decibels().0 + xi * step.power_db.0);
    figure.add(
        &format!("ζ·P^ξ, with ζ = {zeta:.4} and ξ = {xi:.3}"),
        Mark::Line,
        Pen::dashed(RED),
        leakage.ladder.iter().map(on_model),
    );
    figure.caption =
        "On these axes the model is a straight line of slope ξ. A plain cable gives a slope of 1.".to_owned();
    Some(figure)
}
