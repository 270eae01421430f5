//! Where a radio's time slots lie.

use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// All that a replay needs to cut and scale a recording as the live run did.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SlotTiming {
    /// Where slot 0 starts, counted with lost samples from the stream's first.
    pub origin: i64,
    /// Samples from one window's start to the next's.
    pub slot: u64,
    /// I and Q.
    pub dc: [f32; 2],
    /// N₀, in units of full scale.
    pub noise: f64,
    /// Whether to read on when there are enough trials.
    pub to_the_end: bool,
}
