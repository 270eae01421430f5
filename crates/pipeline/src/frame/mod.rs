//! Cuts a stream into windows. A window schedule says where they lie, and the framer cuts them.

mod asked;
mod batcher;
mod consecutive;
mod framer;
mod in_order;
mod pace;
mod plan;
mod schedule;
mod shuffled;
mod slot_timing;
mod slotted;
mod splicer;
mod training;
mod trial;

pub use asked::{Asked, Request};
pub use batcher::Batcher;
pub use consecutive::BackToBack;
pub use framer::{FaultCheck, Step, Window, Windows};
pub(crate) use in_order::InOrder;
pub(crate) use pace::Pace;
pub use plan::{CalibrationWindows, TrialPlan};
pub(crate) use plan::{NUMBERS_IN_ROUND, round_of};
pub use schedule::{Deal, Part, PartKind, Use, WindowSchedule};
pub(crate) use shuffled::{Shuffled, TAIL_NUMBERS};
pub use slot_timing::SlotTiming;
pub(crate) use slotted::Slotted;
pub use training::taught;
pub(crate) use training::taught_on_schedule;
pub use trial::{Observation, PerRole, Role, Trial};
