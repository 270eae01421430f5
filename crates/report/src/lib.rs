//! Results for people and for scripts. Internal: the supported API is in `fdsense-engine`.

mod captures;
mod document;
pub mod figures;
mod html;
pub mod mac;
mod measurement;
mod plot;
mod probe;
pub mod radio;
pub mod screen;
pub mod sensitivity;
pub mod study;
mod verdict;

pub use captures::{detections, generated, inspection};
pub use document::{Document, Table};
pub use measurement::{measurement, prediction};
pub use plot::Figure;
pub use probe::probe;
