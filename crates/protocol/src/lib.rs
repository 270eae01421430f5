//! The MAC protocol as a state machine, and the loop that drives it with decisions made from samples: in a
//! simulation, or on a radio. The throughput formula has no part in it.
//!
//! Internal: the supported API is in `fdsense-engine`.

mod access;
mod contention;
mod event_log;
pub mod json;
mod ledger;
mod link;
mod listen_and_talk;
mod listen_first;
mod listener;
pub mod mac;
mod medium;
mod primary;
mod receiver;
mod rules;
mod score;
mod simulate;
mod simulated;
mod simulator;

pub use event_log::{Event, EventKind};
pub use listen_and_talk::Listening;
pub use medium::{Medium, PhaseOnAir};
pub use primary::{Harm, Leaving};
pub use rules::{Accounting, CarrierSense, OpenNoise, PrimaryPeriods, Rules};
pub use simulate::{run_on, simulate};
pub use simulated::{AirTime, Counts, Decisions, Simulated};
