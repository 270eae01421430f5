//! When the PU is on.

use crate::random::ActivityOf;
use fdsense_dsp::Uniform;
use fdsense_model::Scenario;
use fdsense_support::{Result, bad_input};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

/// An idle time and the active time after it, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub idle: f64,
    pub active: f64,
}

/// The distribution of the PU's periods. All but a trace take their means from the scenario.
#[derive(Clone, Debug, Default)]
pub enum Periods {
    #[default]
    Exponential,
    Fixed,
    /// With this shape, which is over 1.
    Pareto(f64),
    /// Repeated as often as needed.
    Trace(Arc<[Period]>),
}

impl Periods {
    pub fn validate(&self) -> Result<()> {
        if matches!(self, Self::Pareto(shape) if !(1.05..=100.0).contains(shape)) {
            return Err(bad_input!("the Pareto shape is out of range", "pass [key:pareto-shape] from 1.05 to 100"));
        }
        Ok(())
    }

    /// The mean period of a trace.
    pub fn own_mean(&self) -> Option<Period> {
        let Self::Trace(periods) = self else { return None };
        let count = periods.len() as f64;
        Some(Period {
            idle: periods.iter().map(|period| period.idle).sum::<f64>() / count,
            active: periods.iter().map(|period| period.active).sum::<f64>() / count,
        })
    }
}

/// The PU's active times in order, in seconds. It starts idle.
pub struct Activity {
    periods: Periods,
    random: Uniform,
    mean: Period,
    now: f64,
    count: usize,
}

impl Activity {
    pub fn new(periods: Periods, scenario: &Scenario, seed: u64) -> Self {
        let mean = Period { idle: scenario.mean_idle.0, active: scenario.mean_active.0 };
        Self { periods, random: ActivityOf::Timeline.stream(seed), mean, now: 0.0, count: 0 }
    }

    pub fn next_active(&mut self) -> Range<f64> {
        let mut draw = |mean: f64| match self.periods {
            Periods::Exponential => self.random.exponential(mean),
            Periods::Pareto(shape) => mean * (shape - 1.0) / shape * self.random.draw().powf(-1.0 / shape),
            Periods::Fixed | Periods::Trace(_) => mean,
        };
        let period = match &self.periods {
            Periods::Trace(periods) => periods[self.count % periods.len()],
            _ => Period { idle: draw(self.mean.idle), active: draw(self.mean.active) },
        };
        let start = self.now + period.idle;
        self.now = start + period.active;
        self.count += 1;
        start..self.now
    }
}

/// The PU's active periods around the present, in seconds.
pub struct Timetable {
    /// `None` for a PU whose periods are not known.
    activity: Option<Activity>,
    /// The last lies in the future.
    ahead: VecDeque<Range<f64>>,
}

impl Timetable {
    pub fn new(activity: Option<Activity>) -> Self {
        Self { activity, ahead: VecDeque::new() }
    }

    fn look_past(&mut self, time: f64) {
        while self.ahead.back().is_none_or(|last| last.start <= time) {
            self.ahead.push_back(self.activity.as_mut().map_or(f64::INFINITY..f64::INFINITY, Activity::next_active));
        }
    }

    /// The active period that holds `now`, or else the next. Earlier ones are forgotten.
    pub fn current_or_next(&mut self, now: f64) -> Range<f64> {
        self.look_past(now);
        while self.ahead[0].end <= now {
            self.ahead.pop_front();
        }
        self.ahead[0].clone()
    }

    /// The parts of `span` in which the PU is on.
    pub fn active_in(&mut self, span: &Range<f64>) -> Vec<Range<f64>> {
        self.look_past(span.end);
        let shared = self.ahead.iter().map(|active| active.start.max(span.start)..active.end.min(span.end));
        shared.filter(|shared| !shared.is_empty()).collect()
    }
}
