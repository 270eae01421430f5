//! Units that suit an axis.

/// A unit for quantities of about `size`, and what divides them into it. `units` run upwards by thousands from `least`.
pub(crate) fn unit_for(size: f64, least: f64, units: [&'static str; 4]) -> (&'static str, f64) {
    let step = ((size / least).log10() / 3.0).floor().clamp(0.0, 3.0);
    (units[step as usize], least * 1000f64.powf(step))
}

pub(crate) fn time_unit(seconds: f64) -> (&'static str, f64) {
    unit_for(seconds, 1e-9, ["ns", "µs", "ms", "s"])
}

pub(crate) fn frequency_unit(hertz: f64) -> (&'static str, f64) {
    unit_for(hertz, 1.0, ["Hz", "kHz", "MHz", "GHz"])
}
