//! How many windows of one role lie above the threshold, and above the ends of its intervals.

use fdsense_model::Estimate;
use fdsense_model::interval::{self, Batches};
use serde::{Deserialize, Serialize};

/// A probability that was counted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rate {
    /// The share of trials that said "busy", with its interval.
    #[serde(flatten)]
    pub estimate: Estimate,
    /// The windows that were scored.
    pub trials: u64,
}

/// Something at the threshold, and what it would have been at the low and the high end of the threshold's interval.
#[derive(Clone, Copy, Default)]
pub struct AtThresholds<T>(pub [T; 3]);

impl AtThresholds<f64> {
    pub fn of(threshold: Estimate) -> Self {
        Self([threshold.value, threshold.low, threshold.high])
    }

    /// The interval that the threshold's own error gives this figure.
    pub fn interval(self) -> Estimate {
        interval::spanning(self.0[0], self.0[1], self.0[2])
    }

    #[inline]
    pub fn add(&mut self, other: Self) {
        self.0 = [0, 1, 2].map(|place| self.0[place] + other.0[place]);
    }
}

impl<T: Copy> AtThresholds<T> {
    pub fn value(self) -> T {
        self.0[0]
    }

    #[inline]
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> AtThresholds<U> {
        AtThresholds(self.0.map(change))
    }
}

/// The decisions under one hypothesis.
#[derive(Clone, Default)]
pub struct Exceedances {
    /// The decisions for "busy", and the sum of their weights in the throughput.
    pub busy: AtThresholds<f64>,
    pub(super) weights: AtThresholds<f64>,
    pub(super) squared_weights: f64,
    pub(super) trials: u64,
    /// Of the decisions that were made one by one, which may be only the first.
    batches: Batches,
}

impl Exceedances {
    #[inline]
    pub fn push(&mut self, is_busy: AtThresholds<bool>, weight: f64) {
        let busy = is_busy.map(f64::from);
        self.busy.add(busy);
        self.weights.add(busy.map(|busy| busy * weight));
        self.squared_weights += busy.value() * weight * weight;
        self.trials += 1;
        self.batches.push(busy.value(), 1.0);
    }

    pub fn trials(&self) -> u64 {
        self.trials
    }

    pub(super) fn shares(&self) -> AtThresholds<f64> {
        self.busy.map(|count| count / self.trials().max(1) as f64)
    }

    /// The interval for a fixed threshold. Unless the windows `are_independent`, correlated ones count as fewer.
    pub(super) fn sampling_error(&self, are_independent: bool, confidence: f64) -> Estimate {
        let trials =
            self.trials as f64 * if are_independent { 1.0 } else { self.batches.independent_share(confidence) };
        interval::binomial(self.shares().value(), trials, confidence)
    }

    /// The same, with the threshold's own error.
    pub fn rate(&self, are_independent: bool, confidence: f64) -> Rate {
        let errors = [self.sampling_error(are_independent, confidence), self.shares().interval()];
        let estimate = interval::clamp(interval::combine(self.shares().value(), &errors), 0.0, 1.0);
        Rate { estimate, trials: self.trials() }
    }
}
