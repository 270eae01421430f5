//! Quantities from text, as the command's flags take them.

pub use fdsense_model::quantity::{count, decibels, frequency, level, number, time};
