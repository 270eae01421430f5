//! Digital self-interference cancellation (SIC).
//!
//! Real SI is cancelled as the source reads it, because the noise floor can only be estimated from what is left.
//! Injected SI is cancelled in the chain, right after it is added.

mod injected;
mod notch;
mod real;
mod record;
mod reference;
mod residual_peaks;
mod sic_state;
mod silences;
mod tally;
mod tap;
mod transmission;

pub use injected::{InjectAndCancel, Injections};
pub use real::{RealSic, canceller_for};
pub use record::{RecordEnergies, RecordStep, RecordedLeakage, StatedPower};
pub use reference::{LONGEST_OFFSET, ReferenceChannel, SicReference};
pub use sic_state::SicState;
pub use tap::ReferenceTap;
pub use transmission::{REFERENCE_LEAD, Transmission, fill_in_blocks, sent_block};
