//! Listen-and-talk: the SU sends one way, runs a CUSUM meanwhile, and falls silent at its alarm.

mod alarms;
mod block_powers;
mod calibration;
mod listener;

pub(crate) use alarms::AlarmRecord;
pub use alarms::Listening;
pub(crate) use listener::CusumListener;
