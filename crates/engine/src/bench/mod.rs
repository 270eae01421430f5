//! The bench: a radio as the front end.

mod calibrate;
mod feed;
mod ladder;
mod measure;
mod primary;
mod probe;
mod program;
mod recorder;
mod rig;

pub use calibrate::Calibrated;
pub(crate) use measure::Prepared;
pub use measure::{Recording, Run};
pub use probe::Probe;
pub(crate) use program::Program;
pub(crate) use rig::REFERENCE_LEAD;
pub use rig::{Bench, PrimaryRoute, RadioDetails};
