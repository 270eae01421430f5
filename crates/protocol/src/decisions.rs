//! The sensing stage's decisions, and how the threshold's own error would change them.

use fdsense_model::Estimate;
use fdsense_model::interval::{self, Batches};
use fdsense_pipeline::sink::{Rate, counted_rate};

/// Something at the threshold, and what it would have been at the low and the high end of the threshold's interval.
#[derive(Clone, Copy, Default)]
pub(crate) struct AtThresholds<T>(pub [T; 3]);

impl AtThresholds<f64> {
    pub fn of(threshold: Estimate) -> Self {
        Self([threshold.value, threshold.low, threshold.high])
    }
}

impl<T: Copy> AtThresholds<T> {
    pub fn value(self) -> T {
        self.0[0]
    }

    pub fn map<U>(self, change: impl FnMut(T) -> U) -> AtThresholds<U> {
        AtThresholds(self.0.map(change))
    }
}

/// What the two ends of the threshold's interval would add to a sum.
#[derive(Clone, Copy, Default)]
pub(crate) struct ThresholdShift([f64; 2]);

impl ThresholdShift {
    pub fn add(&mut self, AtThresholds([value, low, high]): AtThresholds<f64>) {
        self.0[0] += low - value;
        self.0[1] += high - value;
    }

    /// The interval that this gives a `value`, which is that sum over `whole`.
    pub fn interval(self, value: f64, whole: f64) -> Estimate {
        interval::spanning(value, value + self.0[0] / whole, value + self.0[1] / whole)
    }
}

/// The decisions under one hypothesis.
#[derive(Default)]
pub(crate) struct DecisionCount {
    busy: Batches,
    shift: ThresholdShift,
}

impl DecisionCount {
    pub fn push(&mut self, is_busy: AtThresholds<bool>) {
        self.busy.push(f64::from(is_busy.value()), 1.0);
        self.shift.add(is_busy.map(f64::from));
    }

    pub fn rate(&self, are_independent: bool, confidence: f64) -> Rate {
        let value = self.busy.ratio();
        let trials = self.busy.items();
        let worth = if are_independent { trials as f64 } else { self.busy.effective_trials(confidence) };
        let errors = [interval::binomial(value, worth, confidence), self.shift.interval(value, trials.max(1) as f64)];
        counted_rate(interval::clamp(interval::combine(value, &errors), 0.0, 1.0), trials)
    }
}
