//! Digital self-interference cancellation (SIC): subtracts the SU's own signal from what it receives.
//!
//! ```text
//! received(n) = gain(n) · (Σ weight · basis(n − lag) + LO leakage) + DC + residual(n)
//! ```
//!
//! The basis functions are the reference (the transmitted baseband signal) and, in a nonlinear canceller, its IQ image
//! and its distortion products. The weights are fitted by block recursive least squares, and the common gain is tracked
//! every 64 samples. Each sample is cancelled with estimates from earlier samples only, so the canceller cannot fit,
//! and thereby suppress, the noise or the PU.

mod basis;
mod canceller;
mod cfo;
mod delay_search;
mod diagnosis;
mod energy_guard;
mod estimator;
mod gain_ramp;
mod gain_tracker;
mod locked;
mod matrix;
mod normal_equations;
mod polynomial;
mod rls;
mod segment;
mod tap_layout;
mod tap_selection;
mod update_schedule;
mod whitening;

pub use canceller::{Canceller, CancellerConfig, PastTheEnd};
pub use diagnosis::Diagnosis;
pub use tap_layout::Tap;
