//! The MAC protocol as a state machine, and a simulator that drives it with decisions made from samples. The
//! throughput formula has no part in it.
//!
//! Internal: the supported API is in `fdsense-engine`.

mod contention;
mod event_log;
pub mod json;
mod link;
mod listen_and_talk;
mod listen_first;
mod listener;
pub mod mac;
mod primary;
mod receiver;
mod rules;
mod score;
mod simulate;
mod simulated;
mod simulator;

pub use event_log::{Event, EventKind};
pub use listen_and_talk::Listening;
pub use primary::{Harm, Leaving};
pub use rules::{Accounting, CarrierSense, OpenNoise, Rules};
pub use simulate::simulate;
pub use simulated::{Counts, Simulated};
