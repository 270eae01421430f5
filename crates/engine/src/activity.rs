//! When the PU is on.

use crate::Scenario;
use crate::pipeline::Signal;
use fdsense_dsp::Uniform;
use std::ops::Range;

/// The PU's active periods in order, in seconds. It starts idle.
pub(crate) struct Activity {
    random: Uniform,
    means: [f64; 2],
    now: f64,
}

impl Activity {
    pub fn exponential(scenario: &Scenario, seed: u64) -> Self {
        let means = [scenario.mean_idle.0, scenario.mean_active.0];
        Self { random: Uniform::new(Signal::Activity.key(seed, 0)), means, now: 0.0 }
    }

    pub fn next_active(&mut self) -> Range<f64> {
        let start = self.now + self.random.exponential(self.means[0]);
        self.now = start + self.random.exponential(self.means[1]);
        start..self.now
    }
}
