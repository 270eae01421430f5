//! How far long work has got.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The share of the work that is done, for another thread to show. Its clones show the same work.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU64>);

impl Progress {
    /// From 0 to 1.
    pub fn share(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }

    /// The work calls this.
    pub fn set(&self, share: f64) {
        self.0.store(share.to_bits(), Ordering::Relaxed);
    }
}
