//! Captures as a front end, and the commands on them. Internal: the supported API is in `fdsense-engine`.

mod cancel;
mod cancel_score;
mod capture;
mod detect;
mod detection_log;
mod experiment;
mod files;
mod front_end;
mod generate;
mod info;
mod inspect;
mod json;
mod labelling;
mod noise;
mod noise_capture;
mod open;
mod read;
mod reference;
mod replay;
mod span;
mod testbed;
mod trace;

pub use cancel::{CancelOptions, Cancellation, cancel};
pub use cancel_score::{Curves, DepthSlice};
pub use capture::Capture;
pub use detect::{Detect, Detections, detect};
pub use files::CaptureFiles;
pub use generate::{Generate, Generated, generate};
pub use info::CaptureInfo;
pub use inspect::{Inspection, Noise, inspect};
pub use noise::{rate_of, recorded_noise};
pub use read::{Read, read};
pub use replay::{Replayed, noise_dbm, replay};
pub use span::Span;
pub use testbed::CaptureTestbed;
pub use trace::read_trace;
