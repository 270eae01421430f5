//! The one place where windows are made. A dealer says which samples go to which trial, and the cutter does the rest.

mod asked;
mod back_to_back;
mod batcher;
mod cutter;
mod dealer;
mod in_order;
mod joiner;
mod lessons;
mod pace;
mod plan;
mod scheduled;
mod shuffled;
mod trial;

pub use asked::{Asked, Request};
pub use back_to_back::BackToBack;
pub use batcher::Batcher;
pub use cutter::{FaultCheck, Step, Window, Windows};
pub use dealer::Dealer;
pub(crate) use in_order::InOrder;
pub use lessons::taught;
pub(crate) use lessons::taught_on_schedule;
pub(crate) use pace::Pace;
pub(crate) use plan::{NUMBERS_IN_ROUND, round_of};
pub use plan::{Plan, References};
pub(crate) use scheduled::Scheduled;
pub(crate) use shuffled::{Shuffled, TAIL_NUMBERS};
pub use trial::{Observation, PerRole, Role, Trial};
