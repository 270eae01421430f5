//! Gives each read its index on the sample clock, from its timestamp.

use crate::driver::RxRead;
use fdsense_model::Hertz;

/// A timestamp that is further than this many samples from where it should be shows a gap.
const TOLERATED_ERROR: f64 = 1.5;
/// A timestamp that is this close becomes the new anchor, so that an error in the rate never accumulates.
const EXACT: f64 = 0.25;

/// One instant, both as a sample index and on the radio's own clock.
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
pub(crate) enum Interruption {
    Nothing,
    /// The driver reported a fault.
    Fault,
    /// The streams were restarted, and by the host's clock this many samples went by.
    Restart(i64),
}

/// How a read follows the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Continuity {
    Seamless,
    /// There is a gap that the timestamps do not show.
    Reported,
    /// The timestamps show a gap.
    Jump,
    /// The radio's clock was reset, so the gap is the host's estimate.
    Estimated,
}

pub(crate) struct SampleTimeline {
    /// `None` once it is clear that there are no reliable timestamps.
    rate: Option<Hertz>,
    anchor: Option<Anchor>,
    last_time_ns: Option<i64>,
    /// Whether the timestamps have been seen to move.
    ticking: bool,
    /// The end of the last read.
    pub end: i64,
}

impl SampleTimeline {
    pub fn new(timestamp_rate: Option<Hertz>) -> Self {
        Self { rate: timestamp_rate, anchor: None, last_time_ns: None, ticking: false, end: 0 }
    }

    pub fn is_untimed(&self) -> bool {
        self.rate.is_none()
    }

    pub fn anchor(&self) -> Option<Anchor> {
        if self.ticking && !self.is_untimed() { self.anchor } else { None }
    }

    /// Places `read`, which then ends at `self.end`.
    pub fn place(&mut self, read: RxRead, between: Interruption) -> Continuity {
        self.watch_ticking(read.time_ns, between);
        let (gap, join) = self.gap_before(read.time_ns, between);
        let start = self.end + gap;
        let is_exact = self.anchor.is_none_or(|anchor| anchor.samples_after(start, read.time_ns).abs() < EXACT);
        if is_exact || join != Continuity::Seamless {
            self.anchor = self.rate.map(|rate| Anchor { sample: start, time_ns: read.time_ns, rate });
        }
        self.end = start + read.count as i64;
        join
    }

    /// The `soapysdr` crate hides whether a read has a timestamp, but a driver without them never changes the value.
    fn watch_ticking(&mut self, time_ns: i64, between: Interruption) {
        let previous = self.last_time_ns.replace(time_ns);
        if previous.is_none() || self.ticking || matches!(between, Interruption::Restart(_)) {
            return;
        }
        if previous == Some(time_ns) {
            self.rate = None;
        } else {
            self.ticking = true;
        }
    }

    /// A gap of unknown length counts as one sample.
    fn gap_before(&self, time_ns: i64, between: Interruption) -> (i64, Continuity) {
        let anchor = if self.is_untimed() { None } else { self.anchor };
        let stamped = anchor.map(|anchor| anchor.samples_after(self.end, time_ns));
        match (stamped, between) {
            (Some(gap), _) if gap > TOLERATED_ERROR => (gap.round() as i64, Continuity::Jump),
            (Some(gap), Interruption::Restart(by_host)) if gap < -TOLERATED_ERROR => (by_host, Continuity::Estimated),
            (None, Interruption::Restart(by_host)) => (by_host, Continuity::Estimated),
            (Some(gap), _) if gap < -TOLERATED_ERROR => (1, Continuity::Jump),
            (_, Interruption::Nothing) => (0, Continuity::Seamless),
            (Some(gap), _) => (gap.round().max(0.0) as i64, Continuity::Reported),
            (None, Interruption::Fault) => (1, Continuity::Reported),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_at(sample: i64) -> RxRead {
        RxRead { count: 1000, time_ns: sample * 1000 }
    }

    #[test]
    fn an_error_in_the_rate_does_not_add_up() {
        let mut timeline = SampleTimeline::new(Some(Hertz(1e6 - 0.5)));
        for sample in (0..100_000_000).step_by(1000) {
            assert_eq!(timeline.place(read_at(sample), Interruption::Nothing), Continuity::Seamless);
        }
        assert!((timeline.anchor().unwrap().time_ns_of(100_050_000) - 100_050_000_000).abs() < 100);
    }

    #[test]
    fn a_restart_is_timed_by_the_radio_s_clock_unless_that_was_reset() {
        let mut timeline = SampleTimeline::new(Some(Hertz(1e6)));
        timeline.place(read_at(0), Interruption::Nothing);
        timeline.place(read_at(1000), Interruption::Nothing);
        assert_eq!(timeline.place(read_at(2_452_000), Interruption::Restart(1_760_000)), Continuity::Jump);
        assert_eq!(timeline.end, 2_453_000);
        assert_eq!(timeline.place(read_at(0), Interruption::Restart(1_760_000)), Continuity::Estimated);
        assert_eq!(timeline.end, 4_214_000);
        assert_eq!(timeline.place(read_at(1000), Interruption::Nothing), Continuity::Seamless);
    }
}
