//! The PU on the timeline, and what the SUs do to it.

use crate::event_log::EventLog;
use fdsense_model::interval::{self, Batches};
use fdsense_model::{Estimate, Seconds};
use fdsense_pipeline::inject::Activity;
use fdsense_pipeline::sink::AtThresholds;
use std::collections::{BTreeMap, VecDeque};
use std::fmt::Debug;
use std::ops::Range;

/// Times to leave are counted in bins that are each this much wider than the last.
const BIN_RATIO: f64 = 1.01;

/// What the SUs do to the PU.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Harm {
    /// The PU collision ratio: the share of the PU's active time in which an SU sends data.
    pub overlap: Estimate,
    /// The PU's active periods.
    pub arrivals: u64,
    /// The share of arrivals that SUs still overlap after the evacuation time.
    pub past_evacuation: Estimate,
    /// From an arrival to the last moment at which an SU overlaps that active period.
    pub mean_leaving: Seconds,
    /// The longest such time.
    pub longest_leaving: Seconds,
    /// How those times are distributed, from 0 upwards.
    pub leaving: Vec<Leaving>,
}

/// How often the SUs have left by some time after the PU's arrival.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Leaving {
    /// After the arrival.
    pub time: Seconds,
    /// Of the arrivals.
    pub share: f64,
}

impl Harm {
    /// The time by which the SUs have left for this `share` of the arrivals, to within 1%.
    pub fn leaving_quantile(&self, share: f64) -> Seconds {
        self.leaving.iter().find(|step| step.share >= share).map_or(self.longest_leaving, |step| step.time)
    }
}

struct ActivePeriod {
    active: Range<f64>,
    overlap: f64,
    last_overlap: f64,
}

pub(crate) struct PrimaryUser {
    /// `None` where its periods are not known.
    activity: Option<Activity>,
    /// The periods that have not yet been counted. The last lies in the future.
    ahead: VecDeque<ActivePeriod>,
    evacuation: f64,
    overlap: Batches,
    past_evacuation: Batches,
    /// Keyed by bin; arrivals that no SU overlaps are not in it.
    leaving: BTreeMap<i32, u64>,
    total_leaving: f64,
    longest_leaving: f64,
    active_time: f64,
}

impl PrimaryUser {
    pub fn new(activity: Option<Activity>, evacuation: Seconds) -> Self {
        Self {
            activity,
            ahead: VecDeque::new(),
            evacuation: evacuation.0,
            overlap: Batches::default(),
            past_evacuation: Batches::default(),
            leaving: BTreeMap::new(),
            total_leaving: 0.0,
            longest_leaving: 0.0,
            active_time: 0.0,
        }
    }

    fn look_past(&mut self, time: f64, log: &mut EventLog) {
        let Some(activity) = &mut self.activity else { return };
        while self.ahead.back().is_none_or(|last| last.active.start <= time) {
            let active = activity.next_active();
            log.foresee(active.clone());
            self.ahead.push_back(ActivePeriod { last_overlap: active.start, active, overlap: 0.0 });
        }
    }

    /// When it first comes. Call it before anything else.
    pub fn next_arrival(&mut self, log: &mut EventLog) -> f64 {
        self.look_past(0.0, log);
        self.ahead.front().map_or(f64::INFINITY, |period| period.active.start)
    }

    /// Counts the active periods that are over by `now`.
    pub fn pass(&mut self, now: f64, log: &mut EventLog) {
        self.look_past(now, log);
        while self.ahead.front().is_some_and(|first| first.active.end <= now)
            && let Some(over) = self.ahead.pop_front()
        {
            self.count(&over);
        }
    }

    /// An SU sends throughout `span`.
    pub fn suffer(&mut self, span: &Range<f64>, log: &mut EventLog) {
        self.look_past(span.end, log);
        for period in &mut self.ahead {
            let from = period.active.start.max(span.start);
            let to = period.active.end.min(span.end);
            if from < to {
                period.overlap = period.overlap + to - from;
                period.last_overlap = to;
            }
        }
    }

    fn count(&mut self, ActivePeriod { active, overlap, last_overlap }: &ActivePeriod) {
        let leaving = last_overlap - active.start;
        self.overlap.push(*overlap, active.end - active.start);
        self.past_evacuation.push(f64::from(u8::from(leaving > self.evacuation)), 1.0);
        if leaving > 0.0 {
            *self.leaving.entry(leaving.log(BIN_RATIO).ceil() as i32).or_default() += 1;
        }
        self.total_leaving += leaving;
        self.longest_leaving = self.longest_leaving.max(leaving);
        self.active_time += active.end - active.start;
    }

    /// `overlap_shift` is the seconds of overlap that each end of the threshold's interval would add.
    pub fn harm(&self, overlap_shift: AtThresholds<f64>, confidence: f64) -> Harm {
        let arrivals = self.overlap.items();
        let value = self.overlap.ratio();
        let from_threshold =
            overlap_shift.map(|shift| value + shift / self.active_time.max(f64::MIN_POSITIVE)).interval();
        // With no overlap at all, the batches do not vary, and only the count of arrivals bounds it.
        let by_count = interval::binomial(value, arrivals as f64, confidence);
        let sampling = if value > 0.0 { self.overlap.estimate(confidence).unwrap_or(by_count) } else { by_count };
        let mut left = arrivals - self.leaving.values().sum::<u64>();
        let share = |left: u64| left as f64 / arrivals.max(1) as f64;
        let mut leaving = vec![Leaving { time: Seconds(0.0), share: share(left) }];
        for (&bin, &count) in &self.leaving {
            left += count;
            leaving.push(Leaving { time: Seconds(BIN_RATIO.powi(bin).min(self.longest_leaving)), share: share(left) });
        }
        Harm {
            overlap: interval::clamp(interval::combine(value, &[sampling, from_threshold]), 0.0, 1.0),
            arrivals,
            past_evacuation: interval::binomial(
                self.past_evacuation.ratio(),
                self.past_evacuation.effective_trials(confidence),
                confidence,
            ),
            mean_leaving: Seconds(self.total_leaving / arrivals.max(1) as f64),
            longest_leaving: Seconds(self.longest_leaving),
            leaving,
        }
    }
}
