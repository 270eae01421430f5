//! Results for people and for scripts. Internal: the supported API is in `fdsense-engine`.

mod document;
mod measurement;
mod verdict;

pub use document::{Document, Table};
pub use measurement::{measurement, prediction};
