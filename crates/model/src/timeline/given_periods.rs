//! The two-stage protocol against a PU whose periods are given one by one, for a fast search.
//!
//! Under perfect carrier sensing, no decision changes when a data phase starts. So the phases are laid out once for
//! each T, and each sensing time and power then only weighs them by its chance of deciding "free".

use super::cycle::{DataPhase, TimelineRates};
use crate::contention::Slots;
use crate::detector::EnergyDistribution;
use crate::throughput::Rates;
use crate::{Probability, Scenario};
use std::ops::Range;

/// The share of a window for which the PU is on is taken in this many steps.
const STEPS: usize = 32;
/// So many access times are drawn, and then used in turn. It is prime, so that no regular PU keeps step with them.
const ACCESS_TIMES: usize = 4099;
/// No more collisions are drawn in one contention, however likely they are.
const MOST_COLLISIONS: usize = 1000;

/// A PU's active periods, and the times that the SUs take to win the channel.
pub struct GivenPeriods {
    active: Vec<Range<f64>>,
    /// The running sums of the access times, from 0.
    access: Vec<f64>,
}

/// The data phases for one T.
pub(crate) struct Phases<'a> {
    periods: &'a GivenPeriods,
    length: f64,
    count: f64,
    /// The start of each phase that the PU comes into, and that period's index.
    met: Vec<(f64, usize)>,
}

/// The phases for one T and T_S, by the step of the PU's share of the sensing window.
pub(crate) struct SortedPhases {
    count: [f64; STEPS + 1],
    /// The seconds for which the PU is on in their transmission stages, and in all sensing stages.
    shared: [f64; STEPS + 1],
    shared_in_sensing: f64,
    acting: f64,
    length: f64,
    duration: f64,
    active_time: f64,
}

/// A sensing stage: its chance of deciding "free" at each step of the PU's share, and its rates.
pub(crate) struct Decider {
    free: [f64; STEPS + 1],
    rates: Rates,
}

impl GivenPeriods {
    /// `active` is in order, and starts after time 0. `uniform` draws from (0, 1).
    pub fn new(active: Vec<Range<f64>>, scenario: &Scenario, mut uniform: impl FnMut() -> f64) -> Self {
        let Slots { idle, success, .. } = Slots::new(scenario);
        let timings = &scenario.timings;
        let mut access = vec![0.0];
        let mut sum = 0.0;
        for _ in 0..ACCESS_TIMES {
            for _ in 0..MOST_COLLISIONS {
                sum += (uniform().ln() / idle.ln()).floor() * timings.slot.0;
                if uniform() * (1.0 - idle) <= success {
                    break;
                }
                sum += timings.collision().0;
            }
            sum += timings.reservation().0;
            access.push(sum);
        }
        Self { active, access }
    }

    /// The first `count` access times together.
    fn access_sum(&self, count: usize) -> f64 {
        (count / ACCESS_TIMES) as f64 * self.access[ACCESS_TIMES] + self.access[count % ACCESS_TIMES]
    }

    pub(crate) fn phases(&self, length: f64) -> Phases<'_> {
        let mut phases = Phases { periods: self, length, count: 0.0, met: Vec::new() };
        let (mut now, mut drawn) = (0.0, 0);
        for (index, active) in self.active.iter().enumerate() {
            let end_of =
                |cycles: usize| now + self.access_sum(drawn + cycles) - self.access_sum(drawn) + cycles as f64 * length;
            if now < active.start {
                // The cycles that are over before the PU comes.
                let mut whole =
                    ((active.start - now) / (length + self.access[ACCESS_TIMES] / ACCESS_TIMES as f64)) as usize;
                while end_of(whole) > active.start {
                    whole -= 1;
                }
                while end_of(whole + 1) <= active.start {
                    whole += 1;
                }
                let end = end_of(whole + 1);
                let is_won = end - length <= active.start;
                phases.met.extend(is_won.then_some((end - length, index)));
                phases.count += (whole + usize::from(is_won)) as f64;
                (now, drawn) = (if is_won { end } else { active.start }, drawn + whole + 1);
            }
            now = now.max(active.end);
        }
        phases
    }

    /// The rates of the scenario's own setting.
    pub fn rates(&self, scenario: &Scenario) -> TimelineRates {
        self.phases(scenario.data_time.0).sorted(scenario).rates(&Decider::new(scenario))
    }
}

impl Phases<'_> {
    /// For the scenario's sensing time and reaction time.
    pub fn sorted(&self, scenario: &Scenario) -> SortedPhases {
        let active = &self.periods.active;
        let (window, acting) = (scenario.sensing_time.0, scenario.time_at_sensing_power(self.length).min(self.length));
        let (mut count, mut shared, mut shared_in_sensing) = ([0.0; STEPS + 1], [0.0; STEPS + 1], 0.0);
        count[0] = self.count - self.met.len() as f64;
        for &(start, first) in &self.met {
            let mut on = [0.0; 3];
            for period in active[first..].iter().take_while(|period| period.start < start + self.length) {
                for (sum, until) in on.iter_mut().zip([window, acting, self.length]) {
                    *sum += (period.end.min(start + until) - period.start).max(0.0);
                }
            }
            // Between two steps, each gets its share.
            let place = (on[0] / window).min(1.0) * STEPS as f64;
            let step = (place as usize).min(STEPS - 1);
            for (step, weight) in [(step, step as f64 + 1.0 - place), (step + 1, place - step as f64)] {
                count[step] += weight;
                shared[step] += weight * (on[2] - on[1]);
            }
            shared_in_sensing += on[1];
        }
        let duration = active.last().map_or(0.0, |last| last.end);
        let active_time = active.iter().map(|period| period.end - period.start).sum();
        SortedPhases { count, shared, shared_in_sensing, acting, length: self.length, duration, active_time }
    }
}

impl SortedPhases {
    pub fn rates(&self, Decider { free, rates }: &Decider) -> TimelineRates {
        let if_free = |sums: &[f64; STEPS + 1]| sums.iter().zip(free).map(|(sum, free)| sum * free).sum::<f64>();
        let all = DataPhase::silent(self.length)
            .sending(rates.sensing, self.count.iter().sum::<f64>() * self.acting, self.shared_in_sensing)
            .sending(rates.transmission, if_free(&self.count) * (self.length - self.acting), if_free(&self.shared));
        TimelineRates { throughput: all.bits / self.duration, overlap: all.shared / self.active_time }
    }
}

impl Decider {
    pub fn new(scenario: &Scenario) -> Self {
        let distribution = EnergyDistribution::new(scenario);
        let threshold = distribution.threshold(scenario.target());
        let distribution = distribution.for_arrivals();
        let busy = |step: usize| match step {
            0 => distribution.false_alarm(threshold).0,
            _ => distribution.rough_detection(threshold, step as f64 / STEPS as f64),
        };
        Self { free: std::array::from_fn(|step| 1.0 - busy(step)), rates: Rates::new(scenario) }
    }

    pub fn false_alarm(&self) -> Probability {
        Probability(1.0 - self.free[0])
    }
}
