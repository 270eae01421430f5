//! From samples to P_f, P_d and throughput, with no files and no radios. Internal: the supported API is in
//! `fdsense-engine`.
//!
//! ```text
//! source ─► frame ─► inject ─► cancel ─► condition ─► detect ─► sink
//! ```
//!
//! Each box is a module, and `chain.rs` joins them. `estimate` finds the levels beforehand, `setup` resolves them
//! with what was asked, and `threshold` tells a sink how to decide. Start reading at [`measure`].

pub mod cancel;
mod chain;
pub mod detect;
mod emulate;
pub mod estimate;
pub mod frame;
pub mod inject;
pub mod json;
mod measure;
pub mod parallel;
pub mod random;
pub mod setup;
pub mod sink;
pub mod source;
pub mod threshold;

pub use chain::Pipeline;
pub use emulate::{EmulatedTestbed, emulate};
pub use measure::{measure, measure_together};
