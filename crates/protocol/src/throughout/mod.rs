//! The protocol that listens throughout: the SU sends one way, runs a CUSUM, and falls silent at its alarm.

mod alarms;
mod pilot;
mod sentry;
mod watch;

pub use alarms::Listening;
pub(crate) use sentry::Sentry;
