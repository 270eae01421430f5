//! Adds what a front end lacks: the SU's leakage, the PU, and the faults of a receiver.

mod activity;
mod drift;
mod injector;
mod leakage;
mod primary;
mod receiver;
mod source;
mod transmitter;

pub use activity::{Activity, Period, Periods};
pub use drift::Placing;
pub(crate) use injector::Injector;
pub use leakage::extra_delay;
