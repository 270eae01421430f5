//! Conditioning: takes pulses and spurs out of a window before a detector sees it.

mod conditioner;
mod training_length;

pub use conditioner::Conditioner;
pub(crate) use training_length::windows_for_a_spectrum;
