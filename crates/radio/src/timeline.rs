//! Gives each read its place on the sample clock, from its timestamp.

use crate::driver::Read;
use fdsense_model::Hertz;

/// A timestamp that is further than this many samples from where it should be shows a gap.
const TOLERATED_ERROR: f64 = 1.5;
/// A timestamp that is this close becomes the new anchor, so that an error in the rate never adds up.
const EXACT: f64 = 0.25;

/// One moment, as a count of samples and on the radio's own clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    sample: i64,
    time_ns: i64,
    rate: Hertz,
}

impl Anchor {
    pub fn time_ns_of(&self, sample: i64) -> i64 {
        let nanoseconds = (sample - self.sample) as f64 * 1e9 / self.rate.0;
        self.time_ns.wrapping_add(nanoseconds.round() as i64)
    }

    /// How many samples `time_ns` lies after `sample`.
    fn samples_after(&self, sample: i64, time_ns: i64) -> f64 {
        time_ns.wrapping_sub(self.time_ns) as f64 * self.rate.0 / 1e9 - (sample - self.sample) as f64
    }
}

/// What came between a read and the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Between {
    Nothing,
    /// The driver reported a fault.
    Fault,
    /// The streams were restarted, and by the host's clock this many samples went by.
    Restart(i64),
}

/// How a read follows the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Join {
    Seamless,
    /// There is a gap that the timestamps do not show.
    Reported,
    /// The timestamps show a gap.
    Jump,
    /// The radio's clock was reset, so the gap is the host's estimate.
    Estimated,
}

pub(crate) struct Timeline {
    /// `None` once it is clear that there are no timestamps to believe.
    rate: Option<Hertz>,
    anchor: Option<Anchor>,
    last_time_ns: Option<i64>,
    /// Whether the timestamps have been seen to move.
    ticking: bool,
    /// The end of the last read.
    pub end: i64,
}

impl Timeline {
    pub fn new(timestamp_rate: Option<Hertz>) -> Self {
        Self { rate: timestamp_rate, anchor: None, last_time_ns: None, ticking: false, end: 0 }
    }

    pub fn is_untimed(&self) -> bool {
        self.rate.is_none()
    }

    pub fn anchor(&self) -> Option<Anchor> {
        self.anchor.filter(|_| self.ticking && !self.is_untimed())
    }

    /// Places `read`, which then ends at `self.end`.
    pub fn place(&mut self, read: Read, between: Between) -> Join {
        self.watch_ticking(read.time_ns, between);
        let (gap, join) = self.gap_before(read.time_ns, between);
        let start = self.end + gap;
        let is_exact = self.anchor.is_none_or(|anchor| anchor.samples_after(start, read.time_ns).abs() < EXACT);
        if is_exact || join != Join::Seamless {
            self.anchor = self.rate.map(|rate| Anchor { sample: start, time_ns: read.time_ns, rate });
        }
        self.end = start + read.count as i64;
        join
    }

    /// The crate hides whether a read has a time, but a driver without one never changes it.
    fn watch_ticking(&mut self, time_ns: i64, between: Between) {
        let previous = self.last_time_ns.replace(time_ns);
        if previous.is_none() || self.ticking || matches!(between, Between::Restart(_)) {
            return;
        }
        if previous == Some(time_ns) {
            self.rate = None;
        } else {
            self.ticking = true;
        }
    }

    /// A gap of unknown length counts as one sample.
    fn gap_before(&self, time_ns: i64, between: Between) -> (i64, Join) {
        let stamped = self.anchor.filter(|_| !self.is_untimed()).map(|anchor| anchor.samples_after(self.end, time_ns));
        match (stamped, between) {
            (Some(gap), _) if gap > TOLERATED_ERROR => (gap.round() as i64, Join::Jump),
            (Some(gap), Between::Restart(by_host)) if gap < -TOLERATED_ERROR => (by_host, Join::Estimated),
            (None, Between::Restart(by_host)) => (by_host, Join::Estimated),
            (Some(gap), _) if gap < -TOLERATED_ERROR => (1, Join::Jump),
            (_, Between::Nothing) => (0, Join::Seamless),
            (Some(gap), _) => (gap.round().max(0.0) as i64, Join::Reported),
            (None, Between::Fault) => (1, Join::Reported),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_at(sample: i64) -> Read {
        Read { count: 1000, time_ns: sample * 1000 }
    }

    #[test]
    fn an_error_in_the_rate_does_not_add_up() {
        let mut timeline = Timeline::new(Some(Hertz(1e6 - 0.5)));
        for sample in (0..100_000_000).step_by(1000) {
            assert_eq!(timeline.place(read_at(sample), Between::Nothing), Join::Seamless);
        }
        assert!((timeline.anchor().unwrap().time_ns_of(100_050_000) - 100_050_000_000).abs() < 100);
    }

    #[test]
    fn a_restart_is_timed_by_the_radio_s_clock_unless_that_was_reset() {
        let mut timeline = Timeline::new(Some(Hertz(1e6)));
        timeline.place(read_at(0), Between::Nothing);
        timeline.place(read_at(1000), Between::Nothing);
        assert_eq!(timeline.place(read_at(2_452_000), Between::Restart(1_760_000)), Join::Jump);
        assert_eq!(timeline.end, 2_453_000);
        assert_eq!(timeline.place(read_at(0), Between::Restart(1_760_000)), Join::Estimated);
        assert_eq!(timeline.end, 4_214_000);
        assert_eq!(timeline.place(read_at(1000), Between::Nothing), Join::Seamless);
    }
}
