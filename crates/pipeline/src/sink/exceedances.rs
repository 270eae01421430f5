//! How many windows of one role lie above the threshold, and above the ends of its intervals.

use crate::frame::Observation;
use fdsense_model::Estimate;
use fdsense_model::interval::{self, Batches};

/// Something at each end of the threshold's interval.
#[derive(Clone, Copy, Default)]
pub(super) struct IntervalEnds<T> {
    pub low: T,
    pub high: T,
}

/// The windows above one threshold.
#[derive(Clone, Copy)]
pub(super) struct Above {
    threshold: f64,
    pub count: u64,
    pub weight: f64,
}

impl Above {
    fn new(threshold: f64) -> Self {
        Self { threshold, count: 0, weight: 0.0 }
    }

    /// Returns 1 if it is above, and else 0.
    #[inline]
    fn push(&mut self, statistic: f64, weight: f64) -> f64 {
        let is_above = statistic > self.threshold;
        self.count += u64::from(is_above);
        self.weight += f64::from(is_above) * weight;
        f64::from(is_above)
    }
}

/// The interval of the threshold at one level of confidence.
#[derive(Clone, Copy)]
pub(super) struct ThresholdInterval {
    pub confidence: f64,
    pub ends: IntervalEnds<Above>,
}

impl ThresholdInterval {
    pub fn new(threshold: Estimate, confidence: f64) -> Self {
        Self { confidence, ends: IntervalEnds { low: Above::new(threshold.low), high: Above::new(threshold.high) } }
    }

    #[inline]
    fn push(&mut self, statistic: f64, weight: f64) {
        self.ends.low.push(statistic, weight);
        self.ends.high.push(statistic, weight);
    }
}

#[derive(Clone)]
pub(super) struct Exceedances {
    pub at_threshold: Above,
    pub reported: ThresholdInterval,
    /// The wider one, for `--check`.
    pub checked: ThresholdInterval,
    pub squared_weights: f64,
    batches: Batches,
    /// Whether neighbouring windows are known to be independent, as ideal emulated ones are.
    are_independent: bool,
}

impl Exceedances {
    pub fn new(threshold: f64, reported: ThresholdInterval, checked: ThresholdInterval, are_independent: bool) -> Self {
        let at_threshold = Above::new(threshold);
        Self { at_threshold, reported, checked, squared_weights: 0.0, batches: Batches::default(), are_independent }
    }

    #[inline]
    pub fn push(&mut self, observation: &Observation) {
        let weight = f64::from(observation.weight);
        let busy = self.at_threshold.push(observation.statistic, weight);
        self.reported.push(observation.statistic, weight);
        self.checked.push(observation.statistic, weight);
        self.squared_weights += busy * weight * weight;
        self.batches.push(busy, 1.0);
    }

    pub fn trials(&self) -> u64 {
        self.batches.items()
    }

    pub fn share(&self, above: Above) -> f64 {
        above.count as f64 / self.trials() as f64
    }

    /// The interval for a fixed threshold. Correlated windows count as fewer.
    pub fn sampling_error(&self, confidence: f64) -> Estimate {
        let trials =
            if self.are_independent { self.trials() as f64 } else { self.batches.effective_trials(confidence) };
        interval::binomial(self.share(self.at_threshold), trials, confidence)
    }

    /// The same, with the threshold's own error.
    pub fn estimate(&self, band: ThresholdInterval) -> Estimate {
        let value = self.share(self.at_threshold);
        let from_threshold = interval::spanning(value, self.share(band.ends.low), self.share(band.ends.high));
        interval::clamp(interval::combine(value, &[self.sampling_error(band.confidence), from_threshold]), 0.0, 1.0)
    }
}
