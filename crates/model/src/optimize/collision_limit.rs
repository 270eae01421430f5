//! A limit on the PU collision ratio (the primary overlap), as an objective function for the search.

use crate::timeline::{Cycle, DataPhase};
use crate::{Probability, Scenario};
use fdsense_support::{Result, bad_input};

/// The lowest access probability p that is tried, relative to the best one.
const SLOWEST_ACCESS: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct CollisionLimit {
    overlap: f64,
    cycle: Cycle,
    /// Set if p may vary: contending more slowly lowers throughput and collision ratio alike.
    slowest: Option<Cycle>,
}

fn with_access(scenario: &Scenario, factor: f64) -> Scenario {
    scenario.with(|slower| slower.access_probability.0 *= factor)
}

impl CollisionLimit {
    pub fn new(scenario: &Scenario, overlap: Probability, can_slow_down: bool) -> Result<Self> {
        let overlap = overlap.0;
        if !(0.0..=1.0).contains(&overlap) {
            return Err(bad_input!(
                "a limit of {overlap} on the primary overlap is out of range",
                "pass [key:max-overlap] as a share from 0 to 1, such as 0.03 for 3%"
            ));
        }
        let slowest = with_access(scenario, SLOWEST_ACCESS);
        let slowest = (can_slow_down && slowest.validate().is_ok()).then(|| Cycle::new(&slowest));
        // The margin keeps rounding from putting the answer just past the limit.
        Ok(Self { overlap: overlap * (1.0 - 1e-7), cycle: Cycle::new(scenario), slowest })
    }

    /// The timeline's throughput if the limit is met. Otherwise a negative number that rises towards the limit, to
    /// guide the search there.
    pub fn score(&self, phase: DataPhase) -> f64 {
        let timeline = self.cycle.timeline(phase);
        let allowed_share = self.overlap / timeline.overlap;
        match self.slowest {
            _ if timeline.overlap <= self.overlap => timeline.throughput,
            Some(slowest) if slowest.timeline(phase).overlap <= self.overlap => timeline.throughput * allowed_share,
            _ => allowed_share - 1.0,
        }
    }

    /// The access probability that [`CollisionLimit::score`] assumed.
    pub fn access_probability(&self, scenario: &Scenario, phase: DataPhase) -> Probability {
        let is_within =
            |factor: f64| Cycle::new(&with_access(scenario, factor)).timeline(phase).overlap <= self.overlap;
        if self.slowest.is_none() || is_within(1.0) {
            return scenario.access_probability;
        }
        let mut slow = SLOWEST_ACCESS;
        let mut fast = 1.0;
        for _ in 0..40 {
            let middle = f64::sqrt(slow * fast);
            if is_within(middle) {
                slow = middle;
            } else {
                fast = middle;
            }
        }
        Probability(slow * scenario.access_probability.0)
    }
}
