//! The canceller, alone and before the detector.

mod command;
mod sensing;
