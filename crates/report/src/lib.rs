//! Results as text, pages and figures. Internal: the supported API is in `fdsense-engine`.

mod advice;
mod bounds;
pub mod cancel;
pub mod captures;
pub mod comparison;
pub mod console;
pub mod detections;
pub mod detector_names;
mod document;
pub mod figures;
mod html;
mod levels;
pub mod live_mac;
pub mod mac;
pub mod measurement;
mod picture_files;
mod plot;
pub mod probe;
pub mod progress;
pub mod radio;
pub mod roc;
pub mod screen;
pub mod sensitivity;
pub mod study;
pub mod sweep;
mod units;
mod verdict;

pub use document::{Document, Table};
pub use picture_files::PictureFiles;
pub use plot::Figure;
