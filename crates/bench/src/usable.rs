//! Ends a wait for samples if too few of them are usable.

use std::ops::Range;

/// In each period, at least this fraction of the samples must be usable.
const LEAST_SHARE: f64 = 0.1;
/// The shortest period.
pub(crate) const PERIOD_SECONDS: f64 = 10.0;

pub(crate) struct UsableWatchdog {
    period: i64,
    period_start: Option<i64>,
    samples: i64,
}

impl UsableWatchdog {
    pub fn new(period: i64) -> Self {
        Self { period, period_start: None, samples: 0 }
    }

    pub fn add(&mut self, samples: Range<i64>) {
        self.samples += samples.end - samples.start;
    }

    /// Whether a period has ended by `now` in which too few were usable.
    pub fn falls_short(&mut self, now: i64) -> bool {
        let elapsed = now - *self.period_start.get_or_insert(now);
        if elapsed < self.period {
            return false;
        }
        self.period_start = Some(now);
        (std::mem::take(&mut self.samples) as f64) < LEAST_SHARE * elapsed as f64
    }
}
