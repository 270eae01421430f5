//! Captures as a front end, and the commands on them. Internal: the supported API is in `fdsense-engine`.

mod capture;
mod decide;
mod detect;
mod detection_log;
mod experiment;
mod files;
mod floor;
mod floor_watch;
mod front_end;
mod generate;
mod idle;
mod info;
mod inspect;
mod json;
mod labelling;
mod noise;
mod noise_capture;
mod open;
mod reference;
mod replay;
mod setting;
mod span;
mod testbed;
mod trace;

pub use capture::Capture;
pub use detect::{Detect, Detections, detect};
pub use files::CaptureFiles;
pub use generate::{Generate, Generated, generate};
pub use info::CaptureInfo;
pub use inspect::{Inspection, Noise, inspect};
pub use noise::{rate_of, recorded_noise};
pub use replay::{Replayed, replay};
pub use span::Span;
pub use testbed::CaptureTestbed;
pub use trace::read_trace;
