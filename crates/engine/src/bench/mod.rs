//! The bench: a radio as the front end.

mod calibrate;
mod checks;
mod confirm;
mod feed;
mod fit;
mod ladder;
mod locate;
mod markers;
mod measure;
mod on_air;
mod options;
mod path;
mod playback;
mod prepared;
mod primary;
mod probe;
mod program;
mod recorder;
mod rig;
mod usable;
mod warnings;

pub use calibrate::Calibrated;
pub use markers::MarkerTimes;
pub use measure::{Recording, Run};
pub use options::{Bench, PrimaryRoute, list_radios};
pub(crate) use prepared::Prepared;
pub use probe::{Probe, Probed};
pub(crate) use program::{Program, REFERENCE_LEAD};
pub use rig::RadioDetails;
