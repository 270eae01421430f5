//! Ctrl-C. Long loops look here, stop, and hand back what they have.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Asks all work in this process to stop.
pub fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// For work that has nothing worth showing when it is cut short.
pub fn check() -> crate::Result<()> {
    if requested() { Err(error()) } else { Ok(()) }
}

/// What such work fails with.
pub fn error() -> crate::Error {
    crate::Error::failed("interrupted before there was a result", "run it again")
}
