//! Sources of samples: the emulator, and front ends such as a capture or a radio.

mod channel;
mod channeliser;
mod classifier;
mod dc;
mod emulator;
mod filter_queue;
mod front_end;
pub mod health;
mod intake;
mod labels;
mod lead;
mod normalisation;
mod overview;
mod received;
mod relay;
mod stream;

pub use channel::Channel;
pub(crate) use channeliser::ChannelFilter;
pub use classifier::{BurstGate, NOISE_BLOCK};
pub use emulator::Emulator;
pub use front_end::{Borrowed, FrontEnd};
pub use intake::{Intake, StreamCounts, Tap};
pub use labels::{LabelCounts, Labels};
pub use lead::LEAD;
pub use normalisation::Normalisation;
pub use overview::{Column, Overview};
pub use received::{Pass, ReceivedStream, Stretch};
pub(crate) use relay::{Batch, Playback, Taker, give, relay};
pub(crate) use stream::Sorted;
pub use stream::{Extent, Position, SampleStream, State};
