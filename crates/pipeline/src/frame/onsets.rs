//! The places at which a recorded PU gives H1 windows with no splice.

use super::plan::TrialPlan;
use crate::source::{Labels, State};
use std::sync::Arc;

/// One of the PU's active periods. Indices count the front end's samples.
#[derive(Clone, Copy)]
pub(super) struct ActivePeriod {
    pub start: u64,
    /// How many H1 windows it gives.
    pub windows: u64,
}

#[derive(Clone)]
pub struct Onsets {
    pub(super) periods: Arc<[ActivePeriod]>,
    /// From one window of a period to the next.
    pub(super) spacing: u64,
}

impl Onsets {
    /// Those among the first `length` samples that come after the idle samples of `training_windows`.
    ///
    /// A period counts only if a window with any onset would fit, since the onsets that fit would otherwise be biased.
    pub fn of(labels: &Labels, length: u64, decimation: f64, plan: &TrialPlan, training_windows: u64) -> Self {
        // In a channel, a window starts up to one of its samples late.
        let spacing = (plan.window as f64 * decimation).ceil() as u64 + decimation.ceil() as u64 - 1;
        let mut to_train = training_windows.saturating_mul(spacing);
        let (mut periods, mut index, mut idle_before) = (Vec::new(), 0, 0);
        while index < length {
            let (state, until) = labels.state_at(index);
            let run = until.min(length) - index;
            let windows = match state {
                State::Busy if to_train > 0 => 0,
                State::Busy if plan.fills_the_window() => run / spacing,
                // An H0 window must fit before it too.
                State::Busy => u64::from(run >= spacing && idle_before >= 2 * spacing),
                _ => 0,
            };
            periods.extend((windows > 0).then_some(ActivePeriod { start: index, windows }));
            idle_before = if state == State::Idle { idle_before + run } else { 0 };
            to_train = to_train.saturating_sub(if state == State::Idle { run } else { 0 });
            index = until;
        }
        Self { periods: periods.into(), spacing }
    }

    /// How many H1 windows they give.
    pub fn windows(&self) -> u64 {
        self.periods.iter().map(|period| period.windows).sum()
    }
}
