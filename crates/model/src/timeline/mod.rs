//! The protocol on one continuous timeline, by renewal and reward.
//!
//! A cycle starts with the PU idle. It has attempts until one gets through, a data phase, and a wait if the PU is then on.

mod activity;
mod cusum;
mod cycle;
mod passed;
mod throughout;

pub use cycle::Timeline;
pub(crate) use cycle::{Cycle, Phase};
pub(crate) use passed::Passed;
pub use passed::with_rates;
pub(crate) use throughout::Listened;
pub use throughout::{LONGEST_INTERVAL, LOUDEST_IN_FLOOR, Throughout, block_length};
