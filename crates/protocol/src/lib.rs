//! The protocol as events, with every sensing decision made from samples. The throughput formula has no part in it.
//! Internal: the supported API is in `fdsense-engine`.

mod conduct;
mod contention;
mod decisions;
mod first;
mod harm;
pub mod json;
mod link;
mod listener;
mod log;
mod receiver;
mod rules;
mod simulate;
mod simulated;
mod simulation;
mod throughout;

pub use harm::{Harm, Leaving};
pub use log::{Event, EventKind};
pub use rules::{Accounting, CarrierSense, OpenNoise, Rules};
pub use simulate::simulate;
pub use simulated::{Counts, Simulated};
pub use throughout::Listening;
