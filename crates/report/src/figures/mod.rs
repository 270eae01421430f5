//! The figures of each kind of result.

mod axes;
mod cancel;
mod detector;
mod frontier;
mod mac;
mod paper;
mod roc;
mod self_interference;
mod sensitivity;
mod sets;
mod stream;
mod sweep;
mod throughput;

pub use cancel::{CANCEL_NAMES, cancellation};
pub use frontier::{OPTIMUM_NAMES, optimum};
pub use mac::{MAC_NAMES, live_mac, mac};
pub use paper::paper;
pub use roc::{COMPARISON_NAMES, comparison};
pub use sensitivity::{SENSITIVITY_NAMES, sensitivity};
pub use sets::{INSPECTION_NAMES, NAMES, calibration, detections, inspection, measurement};
pub use sweep::{SWEEP_NAMES, sweep};
