//! The axes that several figures share.

use crate::plot::PlotAxis;

/// From 0 to 1, with room for a marker at either end.
pub(super) const WHOLE_RANGE: Option<[f64; 2]> = Some([-0.02, 1.02]);

/// `name` is drawn, and `column` heads the CSV.
pub(super) fn in_unit(name: &str, column: &str, unit: &str) -> PlotAxis {
    PlotAxis::new(&format!("{name} ({unit})"), &format!("{column}, {unit}"))
}

pub(super) fn time(unit: &str) -> PlotAxis {
    in_unit("Time", "time", unit)
}

pub(super) fn throughput() -> PlotAxis {
    in_unit("Throughput", "throughput", "bit/s/Hz")
}

pub(super) fn false_alarm() -> PlotAxis {
    PlotAxis::new("False-alarm probability P_f", "false-alarm probability, P_f")
}

pub(super) fn detection() -> PlotAxis {
    PlotAxis::new("Detection probability P_d", "detection probability, P_d")
}

pub(super) fn collision_ratio() -> PlotAxis {
    in_unit("PU collision ratio", "primary overlap", "%")
}

/// Of any detector but energy.
pub(super) fn statistic(detector: &str) -> PlotAxis {
    PlotAxis::new(&format!("Test statistic of {detector}"), &format!("statistic of {detector}"))
}
