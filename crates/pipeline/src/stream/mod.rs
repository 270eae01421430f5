//! Samples on their way to the windows: drawn by the emulator, or taken in from a front end and sorted.

mod channel;
mod dc;
mod emulator;
mod filter_queue;
pub mod health;
mod intake;
mod labels;
mod lead;
mod narrowed;
mod overview;
mod place;
mod real;
pub(crate) mod relay;
mod sorter;

pub use channel::Channel;
pub use emulator::Emulator;
pub use intake::{Intake, StreamCounts};
pub use labels::{Labelled, Labels};
pub use lead::LEAD;
pub(crate) use narrowed::Narrowing;
pub use overview::{Column, Overview};
pub(crate) use place::Sorted;
pub use place::{Extent, Place, State, Stream};
pub use real::{Pass, RealStream, Stretch};
pub use sorter::{Gate, SURVEY_BLOCK};
