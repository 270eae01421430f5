//! What fdsense does with capture files.

mod detect;
mod detection_log;
mod generate;
mod inspect;
mod replay;
mod truth;

pub use detect::{Detect, Detections, Floor};
pub use generate::{Generate, Generated};
pub use inspect::{Inspection, Noise, inspect};
pub use replay::Replay;
