//! What is taken out of samples before the detector sees them: DC, their scale, and leakage.
//!
//! DC, scale and real leakage go as samples come in, since the floor is found from what is left. Injected leakage is
//! cancelled in the sensor, after it is added.

mod cancelling;
mod scale;
mod transmission;

pub use cancelling::{Cancelled, Cancelling, Sent, canceller_for};
pub use scale::Scale;
pub use transmission::{REFERENCE_LEAD, Transmission, fill_in_blocks, sent_block};
