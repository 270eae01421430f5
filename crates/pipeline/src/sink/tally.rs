//! Keeps windows until the threshold can be set, and then only counts them.

use super::exceedances::{Exceedances, ThresholdInterval};
use super::measured::{Measured, rate};
use super::throughput::throughput;
use crate::frame::{Observation, PerRole, Role};
use crate::threshold::{Rule, Tracker, ties_warning};
use fdsense_model::{Estimate, Power, Scenario};
use fdsense_support::Warning;

/// The chance that a check of agreement fails although the samples follow the model.
pub const CHECK_FALSE_FAILURE: f64 = 1e-4;
/// Windows are kept until there are this many.
const KEPT: usize = 300_000;

#[derive(Clone)]
pub struct Tally {
    rule: Rule,
    confidence: f64,
    are_independent: bool,
    seen: PerRole<u64>,
    tracking: Option<Tracking>,
    kept: Vec<Observation>,
    counts: Option<Decisions>,
}

/// For a threshold that follows the floor.
#[derive(Clone)]
struct Tracking {
    tracker: Tracker,
    nominal_floor: f64,
}

#[derive(Clone)]
struct Decisions {
    threshold: f64,
    idle: Exceedances,
    arrival: Exceedances,
}

/// What has been counted so far.
pub struct TallyResult {
    pub threshold: Power,
    pub measured: Measured,
    /// P_f and P_d, with the wider intervals that agreement is checked by.
    pub checked_false_alarm: Estimate,
    pub checked_detection: Estimate,
    pub reference_windows: u64,
    pub warning: Option<Warning>,
}

impl Tally {
    /// Neighbouring windows may be alike.
    pub fn new(rule: Rule, confidence: f64) -> Self {
        let tracking = match rule {
            Rule::Tracking(_, Power(floor)) => {
                Some(Tracking { tracker: Tracker::new(floor, 0.0), nominal_floor: floor })
            }
            _ => None,
        };
        let seen = PerRole::default();
        Self { rule, confidence, are_independent: false, seen, tracking, kept: Vec::new(), counts: None }
    }

    /// For windows that are known to be independent, as ideal emulated ones are. A tracked floor links them again.
    pub fn of_independent_windows(rule: Rule, confidence: f64) -> Self {
        let tally = Self::new(rule, confidence);
        Self { are_independent: tally.tracking.is_none(), ..tally }
    }

    #[inline]
    pub fn seen(&self, role: Role) -> u64 {
        self.seen[role]
    }

    /// The number of windows of the role that has fewest.
    #[inline]
    pub fn rounds(&self) -> u64 {
        let scored = self.seen.idle.min(self.seen.arrival);
        if matches!(self.rule, Rule::Known(_)) { scored } else { scored.min(self.seen.reference) }
    }

    pub fn has_enough(&self) -> bool {
        self.rounds() >= self.rule.fewest_windows()
    }

    /// After a jump in time, a tracked floor starts afresh from the energies of these idle windows, which do not count.
    pub(crate) fn restart_tracking(&mut self, lead_in: &[f64]) {
        if let Some(Tracking { tracker, nominal_floor }) = &mut self.tracking {
            *tracker = Tracker::new(*nominal_floor, 0.0);
            for &energy in lead_in {
                tracker.learn(energy);
            }
        }
    }

    /// Returns the observation as it was judged.
    #[inline]
    pub fn push(&mut self, mut observation: Observation) -> Observation {
        if let Some(Tracking { tracker, nominal_floor }) = &mut self.tracking {
            // Only windows that are known to be idle teach it, and only after they have been judged.
            let energy = observation.statistic;
            observation.statistic *= *nominal_floor / tracker.floor();
            if observation.role == Role::Idle {
                tracker.learn(energy);
            }
        }
        self.seen[observation.role] += 1;
        match &mut self.counts {
            Some(counts) => counts.push(&observation),
            None => self.keep(observation),
        }
        observation
    }

    #[inline]
    fn keep(&mut self, observation: Observation) {
        self.kept.push(observation);
        if self.kept.len() < KEPT {
            return;
        }
        // A recorded PU may be scarce or late, and idle windows alone cannot set the threshold.
        let is_balanced = self.rounds() >= KEPT as u64 / 4;
        if self.has_enough() && (is_balanced || self.kept.len() >= 4 * KEPT) {
            self.counts = Some(self.count_kept());
        }
    }

    fn count_kept(&self) -> Decisions {
        // P_f and P_d share the chance of a false failure.
        let checked_confidence = 1.0 - CHECK_FALSE_FAILURE / 2.0;
        let [reported, checked] = self.rule.threshold(&self.kept, [self.confidence, checked_confidence]);
        let hits = Exceedances::new(
            reported.value,
            ThresholdInterval::new(reported, self.confidence),
            ThresholdInterval::new(checked, checked_confidence),
            self.are_independent,
        );
        let mut counts = Decisions { threshold: reported.value, idle: hits.clone(), arrival: hits };
        for observation in &self.kept {
            counts.push(observation);
        }
        counts
    }

    /// [`Tally::has_enough`] must hold.
    pub fn counted(&self, scenario: &Scenario) -> TallyResult {
        let Decisions { threshold, idle, arrival } = self.counts.clone().unwrap_or_else(|| self.count_kept());
        TallyResult {
            threshold: Power(threshold),
            measured: Measured {
                false_alarm: rate(idle.estimate(idle.reported), idle.trials()),
                detection: rate(arrival.estimate(arrival.reported), arrival.trials()),
                throughput: throughput(&idle, &arrival, scenario),
                false_alarm_with_bursts: None,
            },
            checked_false_alarm: idle.estimate(idle.checked),
            checked_detection: arrival.estimate(arrival.checked),
            reference_windows: self.kept.iter().filter(|kept| kept.role == Role::Reference).count() as u64,
            warning: ties_warning(&self.kept, threshold),
        }
    }

    /// The first windows.
    pub fn into_kept(self) -> Vec<Observation> {
        self.kept
    }
}

impl Decisions {
    #[inline]
    fn push(&mut self, observation: &Observation) {
        match observation.role {
            Role::Idle => self.idle.push(observation),
            Role::Arrival => self.arrival.push(observation),
            Role::Reference => {}
        }
    }
}
