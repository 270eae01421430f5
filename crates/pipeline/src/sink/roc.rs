//! The receiver operating characteristic (ROC): P_d against P_f at every threshold, and the area under it (AUC).

use super::histogram::Histogram;
use crate::frame::{Observation, Role, statistics_of};
use fdsense_model::Estimate;
use fdsense_model::interval::{self, Batches};
use fdsense_model::special::two_sided_z;
use std::fmt;
use std::sync::Arc;

/// The points lie at so many values of P_f in each decade, but no further apart than `WIDEST_STEP`.
const POINTS_IN_DECADE: f64 = 20.0;
const WIDEST_STEP: f64 = 0.02;

/// One point of a [`Roc`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RocPoint {
    /// In the units of the detector's statistic.
    pub threshold: f64,
    /// P_f at that threshold.
    pub false_alarm: Estimate,
    /// P_d there. Its interval is for P_d at this P_f, so it includes the error of P_f, and is a band around the curve.
    pub detection: Estimate,
}

/// The receiver operating characteristic of a measurement, from all of its trials.
#[derive(Clone)]
pub struct Roc {
    /// From the highest threshold down. The last has every trial above it.
    steps: Arc<[Step]>,
    /// The statistics of the first H0 and H1 trials in order of time, unless the trials are known to be independent.
    in_time: Option<Arc<[Vec<f64>; 2]>>,
    confidence: f64,
}

/// A threshold, and the H0 and H1 trials above it.
#[derive(Clone, Copy)]
struct Step {
    threshold: f64,
    above: [u64; 2],
}

const ABOVE_ALL: Step = Step { threshold: f64::INFINITY, above: [0, 0] };

impl fmt::Debug for Roc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Roc").field("trials", &self.trials()).finish_non_exhaustive()
    }
}

impl Roc {
    /// Of the `kept` windows, or of the `histogram` if the run went on after them.
    pub(super) fn new(
        kept: &[Observation],
        histogram: Option<&Histogram>,
        are_independent: bool,
        confidence: f64,
    ) -> Self {
        let mut steps = vec![ABOVE_ALL];
        let mut add = |threshold: f64, [h0, h1]: [u64; 2]| {
            let [above_h0, above_h1] = steps[steps.len() - 1].above;
            steps.extend((h0 + h1 > 0).then_some(Step { threshold, above: [above_h0 + h0, above_h1 + h1] }));
        };
        match histogram {
            Some(histogram) => histogram.falling().for_each(|(index, bin)| {
                add(histogram.edge(index), [bin.windows[Role::Idle], bin.windows[Role::Arrival]]);
            }),
            None => {
                let scored = kept.iter().filter(|window| window.role != Role::Reference);
                let mut falling = Vec::from_iter(scored.map(|window| (window.statistic, window.role == Role::Arrival)));
                falling.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                for tied in falling.chunk_by(|a, b| a.0 == b.0) {
                    let h1 = tied.iter().filter(|(_, is_h1)| *is_h1).count() as u64;
                    add(tied[0].0.next_down(), [tied.len() as u64 - h1, h1]);
                }
            }
        }
        let in_time = || Arc::new([Role::Idle, Role::Arrival].map(|role| statistics_of(kept, role)));
        Self { steps: steps.into(), in_time: (!are_independent).then(in_time), confidence }
    }

    fn trials(&self) -> [f64; 2] {
        self.steps[self.steps.len() - 1].above.map(|count| count.max(1) as f64)
    }

    /// The first step with at least this share of the H0 trials above it. The curve ends with every trial above it.
    fn step_at(&self, false_alarm: f64) -> Step {
        let count = (false_alarm * self.trials()[0]).round() as u64;
        let last = self.steps[self.steps.len() - 1];
        if count < last.above[0] { self.steps[self.steps.partition_point(|step| step.above[0] < count)] } else { last }
    }

    /// By rising P_f, from the least that the trials can show (one false alarm) up to 1.
    pub fn points(&self) -> Vec<RocPoint> {
        let [h0_trials, h1_trials] = self.trials();
        let next =
            |&pf: &f64| (pf < 1.0).then(|| (pf * 10f64.powf(POINTS_IN_DECADE.recip())).min(pf + WIDEST_STEP).min(1.0));
        // From a whole decade, so that round values of P_f are among the points.
        let first = 10f64.powf(-h0_trials.log10().ceil());
        let mut steps = Vec::from_iter(std::iter::successors(Some(first), next).map(|pf| self.step_at(pf)));
        steps.dedup_by_key(|step| step.above);
        let point = |step: Step| {
            let [false_alarm, detection] = [0, 1].map(|hypothesis| self.rate(step, hypothesis));
            let [low, high] =
                [false_alarm.low, false_alarm.high].map(|end| self.step_at(end).above[1] as f64 / h1_trials);
            let errors = [detection, interval::spanning(detection.value, low, high)];
            let detection = interval::clamp(interval::combine(detection.value, &errors), 0.0, 1.0);
            RocPoint { threshold: step.threshold, false_alarm, detection }
        };
        steps.into_iter().filter(|step| step.above[0] > 0).map(point).collect()
    }

    /// The share of one `hypothesis`'s trials above a step. Correlated trials count as fewer.
    fn rate(&self, step: Step, hypothesis: usize) -> Estimate {
        let trials = self.trials()[hypothesis];
        let mut batches = Batches::default();
        for &statistic in self.in_time.iter().flat_map(|in_time| &in_time[hypothesis]) {
            batches.push(f64::from(statistic > step.threshold), 1.0);
        }
        let worth = trials * batches.independent_share(self.confidence);
        interval::binomial(step.above[hypothesis] as f64 / trials, worth, self.confidence)
    }

    /// The area under the curve: the probability that an H1 trial has a higher statistic than an H0 trial, with ties
    /// counted as half.
    pub fn area(&self) -> Estimate {
        let trials = self.trials();
        // A trial's placement is the share of the other hypothesis's trials that it is ranked correctly against.
        let placements = |higher: Step, step: Step| {
            let [h0, h1] = [0, 1].map(|other| (higher.above[other] + step.above[other]) as f64 / (2.0 * trials[other]));
            [h1, 1.0 - h0]
        };
        let mean = |hypothesis: usize, of: &dyn Fn(f64) -> f64| {
            let at_step = |pair: &[Step]| {
                (pair[1].above[hypothesis] - pair[0].above[hypothesis]) as f64
                    * of(placements(pair[0], pair[1])[hypothesis])
            };
            self.steps.windows(2).map(at_step).sum::<f64>() / trials[hypothesis]
        };
        let area = mean(1, &|placement| placement).clamp(0.0, 1.0);
        // DeLong's variance is that of the two mean placements. Batch means show what correlation adds to each.
        let variance_from = |hypothesis: usize| {
            let mut batches = Batches::default();
            for &statistic in self.in_time.iter().flat_map(|in_time| &in_time[hypothesis]) {
                let own = self.steps.partition_point(|step| step.threshold >= statistic).clamp(1, self.steps.len() - 1);
                batches.push(placements(self.steps[own - 1], self.steps[own])[hypothesis], 1.0);
            }
            let reach = batches.estimate(self.confidence).map_or(0.0, |mean| mean.high - mean.value);
            let with_correlation = (reach / two_sided_z(self.confidence)).powi(2) * batches.items() as f64;
            mean(hypothesis, &|placement| (placement - area).powi(2)).max(with_correlation) / trials[hypothesis]
        };
        let (variance, pairs) = (variance_from(0) + variance_from(1), trials[0] * trials[1]);
        // A binomial share with that variance has an interval that leans away from 0 and 1, as this one must.
        let worth = if variance > 0.0 { (area * (1.0 - area) / variance).clamp(1.0, pairs) } else { pairs };
        // However well the trials separate, a kind of trial that is rarer than one in all of them may not have come.
        let unseen = interval::binomial(0.0, trials[0].min(trials[1]), self.confidence).high;
        let errors = [
            interval::binomial(area, worth, self.confidence),
            interval::spanning(area, area - area * unseen, area + (1.0 - area) * unseen),
        ];
        interval::clamp(interval::combine(area, &errors), 0.0, 1.0)
    }
}
