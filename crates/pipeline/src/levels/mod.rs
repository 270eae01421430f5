//! What was found of the floor, the leakage and the PU, kept apart from what was asked.

mod absolute;
mod level;
mod residual;
mod seen;
mod thermal;

pub use absolute::{FullScale, with_dbm};
pub use level::{Level, Levels, Source, chosen_in, given, known, measured, modelled, stated_in, with_leakage_error};
pub use residual::{measured_residuals, with_measured_residual};
pub(crate) use seen::Seen;
pub use thermal::{ChosenNoise, StatedFloor};
