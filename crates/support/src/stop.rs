//! Cancellation. Long loops look here, stop, and hand back what they have.

use crate::error::{Error, Result};
use crate::run_record::RunRecord;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Asks work to stop, from another thread or a signal handler. Its clones are the same request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    requested: Arc<AtomicBool>,
    parent: Option<Box<Stop>>,
    record: Arc<RunRecord>,
    /// Whether the record is that of one run. A caller's own `Stop` may serve many.
    is_of_one_run: bool,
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
        Self { requested: Arc::default(), parent: Some(Box::new(self.clone())), ..self.clone() }
    }

    /// The same request, with a new record unless a run has begun already.
    #[doc(hidden)]
    pub fn for_one_run(&self) -> Self {
        let record = if self.is_of_one_run { Arc::clone(&self.record) } else { Arc::default() };
        Self { record, is_of_one_run: true, ..self.clone() }
    }

    /// For later work on this run's result, which may replace its outputs.
    #[doc(hidden)]
    pub fn with_inputs_only(&self) -> Self {
        Self { record: Arc::new(self.record.inputs_only()), ..self.clone() }
    }

    #[doc(hidden)]
    pub fn record(&self) -> &RunRecord {
        &self.record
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
