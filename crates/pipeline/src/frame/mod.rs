//! Cuts a stream into windows. A window schedule says where they lie, and the framer cuts them.

mod consecutive;
mod framer;
mod onsets;
mod pace;
mod plan;
mod schedule;
mod shuffled;
mod slot_timing;
mod slotted;
mod splicer;
mod trial;
mod unbroken;

pub use consecutive::Consecutive;
pub use framer::{Framer, Piece, Window};
pub use onsets::Onsets;
pub use pace::Pace;
pub use plan::{CalibrationWindows, TrialPlan};
pub use schedule::{Lane, NextPart, Part, PartKind, WindowSchedule};
pub use shuffled::Shuffled;
pub use slot_timing::SlotTiming;
pub use slotted::Slotted;
pub use splicer::{Splicer, TakesSamples};
pub use trial::{Observation, PerRole, Role, Trial, statistics_of};
pub use unbroken::Unbroken;
