//! The timeline of the two-stage protocol for any detector. Its figures are linear in how often the detector says "free".

use super::cycle::TimelineRates;
use super::two_stage::{FreeDecision, STEPS, WindowCourses};
use crate::Scenario;
use crate::detector::arrival_distribution;

/// The throughput or the PU collision ratio, in parts.
#[derive(Clone, Debug)]
pub struct LinearFigure {
    /// From the sensing stage, which no decision changes.
    pub sensing: f64,
    /// From the transmission stage after a window with no PU, if there is never a false alarm.
    pub after_idle: f64,
    /// From the transmission stage after a window with a PU, if that is never detected.
    pub after_arrival: f64,
    /// That last part, shared among equal steps of the PU's arrival time, each divided by the probability of its step.
    miss_weights: [f64; STEPS],
}

impl LinearFigure {
    /// The throughput, and the PU collision ratio.
    pub fn of_timeline(scenario: &Scenario) -> [Self; 2] {
        let courses = WindowCourses::new(scenario);
        let arrival = arrival_distribution(scenario);
        let [sensing, per_idle, per_active] =
            [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)].map(|(idle, active)| FreeDecision { idle, active }.timeline(scenario));
        let figures: [fn(TimelineRates) -> f64; 2] = [|rates| rates.throughput, |rates| rates.overlap];
        figures.map(|figure| {
            let sensing = figure(sensing);
            let [per_idle, per_active] = [per_idle, per_active].map(|rates| figure(rates) - sensing);
            let (mut after_arrival, mut miss_weights) = (0.0, [0.0; STEPS]);
            for (step, weight) in miss_weights.iter_mut().enumerate() {
                let [from, to] = [step, step + 1].map(|edge| edge as f64 / STEPS as f64);
                let stays = courses.comes_and_stays * (courses.moment.cdf(to) - courses.moment.cdf(from));
                // A PU that changes state again counts as one that arrives once and is on for as long.
                let again = courses.changes_again[STEPS - 1 - step];
                let part = per_idle * again.idle + per_active * (stays + again.active);
                after_arrival += part;
                *weight = part / (arrival.cdf(to) - arrival.cdf(from)).max(1e-12);
            }
            Self { sensing, after_idle: per_idle * courses.stays_idle, after_arrival, miss_weights }
        })
    }

    /// The weight of a missed PU that arrived at `elapsed` = t/T_S. Its mean over all arrivals is `after_arrival`.
    pub fn miss_weight(&self, elapsed: f64) -> f64 {
        self.miss_weights[((elapsed * STEPS as f64) as usize).min(STEPS - 1)]
    }

    /// The figure, given P_f and the mean over arrivals of missed·weight.
    pub fn at(&self, false_alarm: f64, weighted_misses: f64) -> f64 {
        self.sensing + self.after_idle * (1.0 - false_alarm) + weighted_misses
    }
}
