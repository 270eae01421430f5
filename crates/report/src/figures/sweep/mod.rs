//! The figures of a sweep.

mod figures;
mod grid;
mod key;
mod key_names;
mod plan;
mod quantity;
mod table;

pub use figures::{SWEEP_NAMES, sweep};
