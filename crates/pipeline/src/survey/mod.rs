//! What real samples say of themselves: their floor, their bursts, and how steady they are.

mod allan;
mod bursts;
mod causes;
mod course;
mod filter;
mod floor;
mod recorded_primary;
mod spread;
mod stale;
mod thinned;

pub use allan::{Allan, Stability, Steadiness};
pub use bursts::top_of_the_noise;
pub use causes::Cause;
pub use course::{Course, Slice};
pub use filter::ReceiveFilter;
pub use floor::{NoFloor, Survey, Wanted, narrow};
pub(crate) use recorded_primary::RecordedPrimary;
pub use spread::Spread;
pub use thinned::Thinned;
