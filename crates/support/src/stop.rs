//! Cancellation. Long loops look here, stop, and hand back what they have.

use crate::error::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Asks work to stop, from another thread or a signal handler. Its clones are the same request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    requested: Arc<AtomicBool>,
    parent: Option<Box<Stop>>,
}

impl Stop {
    /// The work ends soon, with its result so far if it has one.
    pub fn request(&self) {
        self.requested.store(true, Ordering::Relaxed);
    }

    /// Whether it has been asked to.
    #[inline]
    pub fn is_requested(&self) -> bool {
        self.requested.load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_requested())
    }

    /// One that stops when this does, and can also be stopped alone.
    pub fn child(&self) -> Self {
        Self { requested: Arc::default(), parent: Some(Box::new(self.clone())) }
    }

    /// Fails once it has been asked to stop. For work that has nothing worth showing when it is cut short.
    pub fn check(&self) -> Result<()> {
        if self.is_requested() { Err(interrupted()) } else { Ok(()) }
    }
}

/// What work fails with when it is stopped before it has a result.
pub fn interrupted() -> Error {
    Error::failed("interrupted before there was a result", "run it again")
}
