//! The canceller, alone and before the detector.

mod calibration;
mod command;
mod sensing;
