//! The best setting against a PU whose periods are given. Its collision ratio can jump with T, so T is scanned finely.

use super::search::{Optimizer, evenly};
use crate::timeline::{Decider, GivenPeriods, TimelineRates};
use crate::{Scenario, Seconds};
use fdsense_support::{Progress, Result, parallel};

/// A setting is preferred if it meets the limit with T off by this share, either way.
pub const TIMING_ERROR: f64 = 0.02;
/// T is scanned in steps of which this many make up that error.
const STEPS_IN_ERROR: usize = 4;
/// A free T is scanned down to this share of the longest.
const SHORTEST_SHARE: f64 = 0.01;
const SENSING_TIMES: usize = 48;
const SENSING_POWERS: usize = 16;
/// The second scan has this many of each, between the neighbours of the first one's best.
const FINER: usize = 9;

/// A search against given periods.
pub struct ForPeriods<'a> {
    pub optimizer: &'a Optimizer,
    pub periods: &'a GivenPeriods,
    /// The highest PU collision ratio.
    pub limit: f64,
    pub threads: usize,
    pub progress: &'a Progress,
}

#[derive(Clone, Copy)]
struct Candidate {
    /// Whether it meets the limit with T off too. That comes before its throughput.
    is_robust: bool,
    throughput: f64,
    time: f64,
    power: Option<f64>,
    length: f64,
}

fn better(best: Option<Candidate>, other: Option<Candidate>) -> Option<Candidate> {
    let rank = |candidate: Option<Candidate>| candidate.map(|each| (each.is_robust, each.throughput));
    if rank(other) > rank(best) { other } else { best }
}

impl ForPeriods<'_> {
    /// `None` if nothing that sends meets the limits.
    pub fn best(&self) -> Result<Option<Scenario>> {
        let (optimizer, longest) = (self.optimizer, self.optimizer.longest());
        let highest = optimizer.base.max_power.0;
        let ln_times = evenly(optimizer.sample_period().max(1e-4 * longest).ln(), longest.ln(), SENSING_TIMES);
        let powers = evenly(optimizer.lowest_power(highest), highest, SENSING_POWERS);
        let Some(rough) = self.scan(&ln_times, &powers, [0.0, 0.8])? else { return Ok(None) };
        let around = |centre: f64, grid: &[f64]| {
            let step = grid[1] - grid[0];
            evenly((centre - step).max(grid[0]), (centre + step).min(grid[grid.len() - 1]), FINER)
        };
        let finer_powers = rough.power.map(|power| around(power, &powers)).unwrap_or_default();
        let fine = self.scan(&around(rough.time.ln(), &ln_times), &finer_powers, [0.8, 1.0])?;
        Ok(better(Some(rough), fine).map(|Candidate { time, power, length, .. }| {
            optimizer.setting(time, power).with(|setting| setting.data_time = Seconds(length))
        }))
    }

    /// The values of T, from the longest down. The first and last [`STEPS_IN_ERROR`] only serve as errors.
    fn lengths(&self) -> Vec<f64> {
        let ratio = (1.0 - TIMING_ERROR).powf(1.0 / STEPS_IN_ERROR as f64);
        let count = if self.optimizer.freedom.data_time { SHORTEST_SHARE.log(ratio) as usize } else { 0 };
        let length = |step: usize| self.optimizer.longest() * ratio.powi(step as i32 - STEPS_IN_ERROR as i32);
        (0..=count + 2 * STEPS_IN_ERROR).map(length).collect()
    }

    /// Tries every T with these sensing times, in silence and at these powers. It is the `part` of the search.
    fn scan(&self, ln_times: &[f64], powers: &[f64], part: [f64; 2]) -> Result<Option<Candidate>> {
        let (optimizer, lengths) = (self.optimizer, self.lengths());
        let phases = Vec::from_iter(lengths.iter().map(|&length| self.periods.phases(length)));
        let best_at = |index: u64| {
            let silent = optimizer.setting(ln_times[index as usize].exp(), None);
            let time = silent.sensing_time.0;
            let possible = (lengths.partition_point(|&length| length >= time) + STEPS_IN_ERROR).min(lengths.len());
            let sorted = Vec::from_iter(phases[..possible].iter().map(|phases| phases.sorted(&silent)));
            let mut best = None;
            for power in std::iter::once(None).chain(powers.iter().copied().map(Some)) {
                let decider = Decider::new(&optimizer.as_sensed(&optimizer.setting(time, power)));
                // P_f rises with the power.
                if decider.false_alarm() > optimizer.freedom.max_false_alarm || optimizer.stop.is_requested() {
                    break;
                }
                let rates = Vec::from_iter(sorted.iter().map(|sorted| sorted.rates(&decider)));
                for (near, &length) in rates.windows(2 * STEPS_IN_ERROR + 1).zip(&lengths[STEPS_IN_ERROR..]) {
                    let TimelineRates { throughput, overlap } = near[STEPS_IN_ERROR];
                    let is_robust = near.iter().all(|rates| rates.overlap <= self.limit);
                    let is_allowed = overlap <= self.limit && throughput > 0.0;
                    best = better(best, is_allowed.then_some(Candidate { is_robust, throughput, time, power, length }));
                }
            }
            best
        };
        let (mut best, mut done) = (None, 0.0);
        parallel::in_order(ln_times.len() as u64, self.threads, &optimizer.stop, best_at, |found| {
            best = better(best, found);
            done += 1.0 / ln_times.len() as f64;
            self.progress.set(part[0] + done * (part[1] - part[0]));
            Ok(true)
        })?;
        optimizer.stop.check()?;
        Ok(best)
    }
}
