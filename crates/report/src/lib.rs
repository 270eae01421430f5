//! Results for people and for scripts. Internal: the supported API is in `fdsense-engine`.

mod captures;
mod document;
mod measurement;
pub mod radio;
mod verdict;

pub use captures::{detections, generated, inspection};
pub use document::{Document, Table};
pub use measurement::{measurement, prediction};
