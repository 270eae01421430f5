//! Subtracts the SU's own signal from what it receives.
//!
//! ```text
//! received = gain(n) · (Σ weight · term(n − lag) + carrier) + DC + what is left
//! ```
//!
//! The weights are fitted by least squares a block at a time, and the gain is followed every 64 samples. Each sample is
//! cancelled with what earlier ones taught, so the fit never sees the noise or the PU that it is applied to.

mod canceller;
mod diagnosis;
mod duty;
mod equations;
mod estimator;
mod expansion;
mod fit;
mod gain;
mod guard;
mod layout;
mod locked;
mod matrix;
mod placing;
mod ramp;
mod search;
mod segment;
mod terms;
mod turning;

pub use canceller::{Canceller, CancellerShape, PastTheEnd};
pub use diagnosis::Diagnosis;
pub use layout::Tap;
