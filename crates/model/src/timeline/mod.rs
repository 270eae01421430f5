//! The protocol on one continuous timeline, by the renewal–reward theorem.
//!
//! A cycle starts with the PU idle. It has access attempts until one succeeds, a data phase, and a wait if the PU is
//! then on.

mod activity;
mod cusum;
mod cycle;
mod given_periods;
mod linear;
mod listen_and_talk;
mod two_stage;

pub use cycle::TimelineRates;
pub(crate) use cycle::{Cycle, DataPhase};
pub(crate) use given_periods::Decider;
pub use given_periods::GivenPeriods;
pub use linear::LinearFigure;
pub(crate) use listen_and_talk::ListenAndTalkPhase;
pub use listen_and_talk::{LONGEST_INTERVAL, ListenAndTalk, NOISE_ESTIMATE_LIMIT, block_length};
pub(crate) use two_stage::FreeDecision;
