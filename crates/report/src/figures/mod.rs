//! The figures of each kind of result.

mod cancel;
mod comparison;
mod detector;
mod frontier;
mod mac;
mod self_interference;
mod sensitivity;
mod sets;
mod stream;
mod study;
mod throughput;

pub use cancel::{CANCEL_NAMES, cancellation};
pub use comparison::{COMPARISON_NAMES, comparison};
pub use frontier::{OPTIMUM_NAMES, optimum};
pub use mac::{MAC_NAMES, mac};
pub use sensitivity::{SENSITIVITY_NAMES, sensitivity};
pub use sets::{NAMES, calibration, detections, measurement};
pub use study::{SWEEP_NAMES, paper, sweep};
