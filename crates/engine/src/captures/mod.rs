//! What fdsense does with capture files.

mod detect;
mod detection_log;
mod floor;
mod generate;
mod inspect;
mod replay;
mod truth;
mod waveform;
mod windows;

pub use detect::{Detect, Detections};
pub use floor::Floor;
pub(crate) use generate::coarse_format_warning;
pub use generate::{Generate, Generated};
pub use inspect::{Inspection, Noise, inspect};
pub use replay::Replay;
pub(crate) use truth::Transmission;
pub(crate) use truth::{PRIMARY, Truth};
pub(crate) use waveform::read_waveform;
