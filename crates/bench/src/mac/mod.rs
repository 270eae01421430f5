//! `radio mac`: the MAC protocol in a closed loop, in which the detector's decisions gate a real transmitter.
//!
//! One thread reads, decides and writes. It keeps one burst open, of zeros wherever the SU is silent, because a USRP's
//! noise floor and phase change from burst to burst. Sample indices are those at which a sample is received.

mod gate;
mod json;
mod medium;
mod outages;
mod power_watch;
mod primary_signal;
mod reaction_time;
mod receiver;
mod ring;
mod run;
mod transmitter;

pub use run::{LiveMac, mac};
