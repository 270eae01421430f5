//! The sensing stage's decisions, and how the threshold's own error would change them.

use fdsense_model::Estimate;
use fdsense_model::interval::{self, Batches};
use fdsense_pipeline::sink::{IntervalEnds, Rate, rate};

#[derive(Clone, Copy)]
pub(crate) struct Decision {
    pub is_busy: bool,
    /// +1 where an end of the threshold's interval would turn it to "busy", and −1 where to "free".
    pub shift: IntervalEnds<f64>,
}

impl Decision {
    pub fn new(statistic: f64, threshold: Estimate) -> Self {
        Self::of(
            statistic > threshold.value,
            IntervalEnds { low: statistic > threshold.low, high: statistic > threshold.high },
        )
    }

    pub fn of(is_busy: bool, at_ends: IntervalEnds<bool>) -> Self {
        let shift_to = |is_busy_there: bool| f64::from(is_busy_there) - f64::from(is_busy);
        Self { is_busy, shift: IntervalEnds { low: shift_to(at_ends.low), high: shift_to(at_ends.high) } }
    }
}

/// The interval of a `value` to which each end of the threshold's interval adds `shift` over `whole`.
pub(crate) fn from_threshold(value: f64, shift: IntervalEnds<f64>, whole: f64) -> Estimate {
    interval::spanning(value, value + shift.low / whole, value + shift.high / whole)
}

/// Decisions of one kind.
#[derive(Default)]
pub(crate) struct Decisions {
    busy: Batches,
    shift: IntervalEnds<f64>,
}

impl Decisions {
    pub fn push(&mut self, decision: Decision) {
        self.busy.push(f64::from(decision.is_busy), 1.0);
        self.shift.low += decision.shift.low;
        self.shift.high += decision.shift.high;
    }

    pub fn rate(&self, are_independent: bool, confidence: f64) -> Rate {
        let value = self.busy.ratio();
        let trials = self.busy.items();
        let worth = if are_independent { trials as f64 } else { self.busy.effective_trials(confidence) };
        let errors =
            [interval::binomial(value, worth, confidence), from_threshold(value, self.shift, trials.max(1) as f64)];
        rate(interval::clamp(interval::combine(value, &errors), 0.0, 1.0), trials)
    }
}
