//! Decisions, counted into P_f, P_d and throughput with their intervals.

use super::{Observation, Role, Rule, Tracker};
use crate::outcome::{Agreement, CHECK_FALSE_FAILURE, Details};
use crate::{Measured, Outcome, Rate, Settings};
use fdsense_model::interval::{self, Batches};
use fdsense_model::special::two_sided_z;
use fdsense_model::throughput::Throughput;
use fdsense_model::{Estimate, Power, Prediction, Scenario};
use fdsense_support::{Warning, interrupt};

/// Windows are kept until there are this many. Then the threshold is set, and later ones are only counted.
const KEPT: usize = 300_000;

/// Counts are made at the threshold, at the two ends of its interval, and at those of the wider one for `--check`.
const LEVELS: usize = 5;
const REPORTED: usize = 0;
const CHECKED: usize = 1;

#[derive(Clone)]
pub(crate) struct Tally {
    rule: Rule,
    confidence: [f64; 2],
    /// Whether neighbouring windows are known to be independent, as ideal emulated ones are.
    independent: bool,
    seen: [u64; 3],
    /// Set for a threshold that follows the floor, with the nominal floor.
    tracker: Option<(Tracker, f64)>,
    kept: Vec<Observation>,
    counts: Option<Counts>,
}

#[derive(Clone)]
struct Counts {
    thresholds: [f64; LEVELS],
    idle: Hits,
    arrival: Hits,
}

#[derive(Clone, Default)]
struct Hits {
    batches: Batches,
    above: [u64; LEVELS],
    weights: [f64; LEVELS],
    squared_weights: f64,
}

impl Tally {
    pub fn new(rule: Rule, settings: &Settings, independent: bool) -> Self {
        let confidence = [settings.confidence, 1.0 - CHECK_FALSE_FAILURE / 2.0];
        let tracker =
            if let Rule::Tracking(_, Power(floor)) = rule { Some((Tracker::new(floor, 0.0), floor)) } else { None };
        Self { rule, tracker, confidence, independent, seen: [0; 3], kept: Vec::new(), counts: None }
    }

    pub fn seen(&self, role: Role) -> u64 {
        self.seen[role as usize]
    }

    /// The number of windows of the role that has fewest.
    pub fn rounds(&self) -> u64 {
        let roles = if matches!(self.rule, Rule::Known(_)) { 2 } else { 3 };
        self.seen[..roles].iter().copied().min().unwrap_or(0)
    }

    pub fn has_enough(&self) -> bool {
        self.rounds() >= self.rule.fewest_windows()
    }

    /// Returns the observation as it was judged.
    #[inline]
    pub fn push(&mut self, mut observation: Observation) -> Observation {
        if let Some((tracker, nominal)) = &mut self.tracker {
            // Only windows that are known to be idle teach it, and only after they have been judged.
            let energy = observation.energy;
            observation.energy *= *nominal / tracker.floor();
            if observation.role == Role::Idle {
                tracker.learn(energy);
            }
        }
        self.count(observation);
        observation
    }

    #[inline]
    fn count(&mut self, observation: Observation) {
        self.seen[observation.role as usize] += 1;
        if let Some(counts) = &mut self.counts {
            return counts.push(&observation);
        }
        self.kept.push(observation);
        // A recorded PU may be scarce or late, and idle windows alone cannot set the threshold.
        let balanced = || self.rounds() >= (KEPT as u64 / 4).max(self.rule.fewest_windows());
        if self.kept.len() >= KEPT && (balanced() || (self.kept.len() >= 4 * KEPT && self.has_enough())) {
            self.counts = Some(self.count_kept());
        }
    }

    fn count_kept(&self) -> Counts {
        let [reported, checked] = self.rule.threshold(&self.kept, self.confidence);
        let thresholds = [reported.value, reported.low, reported.high, checked.low, checked.high];
        let mut counts = Counts { thresholds, idle: Hits::default(), arrival: Hits::default() };
        self.kept.iter().for_each(|observation| counts.push(observation));
        counts
    }

    /// The result. [`Tally::has_enough`] must hold.
    pub fn finish(self, source: String, scenario: &Scenario, predicted: Prediction, settings: &Settings) -> Outcome {
        let mut outcome = self.outcome(source, scenario, predicted, settings);
        outcome.details.kept = self.kept;
        outcome
    }

    /// The result so far, without the windows that were kept.
    pub fn outcome(&self, source: String, scenario: &Scenario, predicted: Prediction, settings: &Settings) -> Outcome {
        let counts = self.counts.clone().unwrap_or_else(|| self.count_kept());
        let rates = |which: usize| [&counts.idle, &counts.arrival].map(|hits| self.rate(hits, which));
        let ([false_alarm, detection], [wide_false_alarm, wide_detection]) = (rates(REPORTED), rates(CHECKED));
        let covers = |rate: Rate, expected: f64| rate.estimate.covers(expected);
        let agrees = covers(wide_false_alarm, predicted.false_alarm.0) && covers(wide_detection, predicted.detection.0);
        let mut warnings = Vec::new();
        if interrupt::requested() {
            warnings.push(Warning::new("interrupted", "stopped early; this is the result so far"));
        }
        Outcome {
            scenario: scenario.clone(),
            threshold: Power(counts.thresholds[0]),
            predicted,
            measured: Measured { false_alarm, detection, throughput: self.throughput(&counts, scenario) },
            warnings,
            details: Details {
                source,
                seed: settings.seed,
                confidence: settings.confidence,
                rule: self.rule.kind(),
                reference_windows: self.kept.iter().filter(|o| o.role == Role::Reference).count() as u64,
                agreement: match agrees {
                    _ if scenario.impairments.break_the_laws() => Agreement::NotApplicable,
                    true => Agreement::Agrees,
                    false => Agreement::Disagrees,
                },
                kept: Vec::new(),
                real: None,
                overview: None,
                facts: Vec::new(),
                inputs: Vec::new(),
                radio: None,
                calibration: None,
                primary_snr_db: None,
            },
        }
    }

    /// The interval for a fixed threshold. Correlated windows count as fewer.
    fn sampling_error(&self, hits: &Hits, which: usize) -> Estimate {
        let confidence = self.confidence[which];
        let trials = if self.independent { hits.trials() } else { hits.batches.effective_trials(confidence) };
        interval::binomial(hits.rate(0), trials, confidence)
    }

    fn rate(&self, hits: &Hits, which: usize) -> Rate {
        let from_threshold = interval::spanning(hits.rate(0), hits.rate(2 * which + 1), hits.rate(2 * which + 2));
        let both = interval::combine(hits.rate(0), &[self.sampling_error(hits, which), from_threshold]);
        Rate { estimate: interval::clamp(both, 0.0, 1.0), trials: hits.batches.items() }
    }

    fn throughput(&self, Counts { idle, arrival, .. }: &Counts, scenario: &Scenario) -> Estimate {
        let model = Throughput::new(scenario);
        let weighted = |level: usize| arrival.weights[level] / arrival.trials();
        let at_level = |level: usize| model.at(idle.rate(level), weighted(level));
        let value = at_level(0);
        let with_weighted =
            |a: f64, b: f64| interval::spanning(value, model.at(idle.rate(0), a), model.at(idle.rate(0), b));

        let (false_alarm, detection) = (self.sampling_error(idle, REPORTED), self.sampling_error(arrival, REPORTED));
        // With no detection to average over, the greatest possible weight is assumed.
        let mean_weight = if arrival.above[0] > 0 { arrival.weights[0] / arrival.above[0] as f64 } else { 1.0 };
        let scatter = (arrival.squared_weights - arrival.weights[0] * mean_weight).max(0.0).sqrt() / arrival.trials();
        let reach = scatter * two_sided_z(self.confidence[REPORTED]);
        let errors = [
            interval::spanning(value, model.at(false_alarm.low, weighted(0)), model.at(false_alarm.high, weighted(0))),
            with_weighted(detection.low * mean_weight, detection.high * mean_weight),
            with_weighted(weighted(0) - reach, weighted(0) + reach),
            interval::spanning(value, at_level(1), at_level(2)),
        ];
        interval::clamp(interval::combine(value, &errors), 0.0, f64::INFINITY)
    }
}

impl Counts {
    #[inline]
    fn push(&mut self, observation: &Observation) {
        let hits = match observation.role {
            Role::Idle => &mut self.idle,
            Role::Arrival => &mut self.arrival,
            Role::Reference => return,
        };
        let (busy, weight) = (self.thresholds.map(|t| u8::from(observation.energy > t)), f64::from(observation.weight));
        for (level, busy) in busy.into_iter().enumerate() {
            hits.above[level] += u64::from(busy);
            hits.weights[level] += f64::from(busy) * weight;
        }
        hits.squared_weights += f64::from(busy[0]) * weight * weight;
        hits.batches.push(f64::from(busy[0]), 1.0);
    }
}

impl Hits {
    fn trials(&self) -> f64 {
        self.batches.items() as f64
    }

    fn rate(&self, level: usize) -> f64 {
        self.above[level] as f64 / self.trials()
    }
}
