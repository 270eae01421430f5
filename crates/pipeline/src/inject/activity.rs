//! When the PU is on.

use crate::random::ActivityOf;
use fdsense_dsp::Uniform;
use fdsense_model::Scenario;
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
