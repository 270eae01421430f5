//! How often the CUSUM's alarm was false, and how long the true ones took.

use fdsense_model::interval::{self, Batches};
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Estimate, Seconds};
use fdsense_pipeline::sink::AtThresholds;
use std::fmt::Debug;

/// With fewer false alarms, the variance of batches says too little.
const FEWEST_FOR_BATCHES: u64 = 100;

/// What an SU did in listen-and-talk.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Listening {
    /// The time between false alarms that the threshold was set for.
    pub false_alarm_interval: Seconds,
    /// From an alarm to silence.
    pub reaction_time: Seconds,
    /// Alarms before the PU had come in that data phase.
    pub false_alarms: u64,
    /// The seconds of listening to an idle channel for each of them. Infinite where there were none.
    pub time_between_false_alarms: Estimate,
    /// Alarms after the PU had come.
    pub detections: u64,
    /// The mean seconds from the PU's arrival to those alarms. A data phase that ends first is not counted.
    pub delay_to_detection: Option<Estimate>,
}

/// Under one threshold.
#[derive(Default)]
pub(crate) struct AlarmRecord {
    false_alarms: u64,
    /// False alarms over the seconds of idle listening, phase by phase.
    rate: Batches,
    idle_seconds: f64,
    delay: Batches,
}

impl AlarmRecord {
    /// Times are from the start of a phase of this `length`.
    pub fn add(&mut self, alarm: Option<f64>, arrival: Option<f64>, length: f64) {
        let undisturbed = arrival.unwrap_or(length);
        let false_alarm = alarm.filter(|&alarm| alarm <= undisturbed);
        self.false_alarms += u64::from(false_alarm.is_some());
        self.rate.push(f64::from(false_alarm.is_some()), false_alarm.unwrap_or(undisturbed));
        self.idle_seconds += false_alarm.unwrap_or(undisturbed);
        if let Some(alarm) = alarm.filter(|&alarm| alarm > undisturbed) {
            self.delay.push(alarm - undisturbed, 1.0);
        }
    }

    fn false_alarm_rate(&self, confidence: f64) -> Estimate {
        let phases = self.rate.items().max(1) as f64;
        let share = interval::binomial(self.false_alarms as f64 / phases, self.rate.items() as f64, confidence);
        let phases_a_second = phases / self.idle_seconds.max(f64::MIN_POSITIVE);
        let by_count = interval::spanning(self.rate.ratio(), share.low * phases_a_second, share.high * phases_a_second);
        if self.false_alarms < FEWEST_FOR_BATCHES {
            by_count
        } else {
            self.rate.estimate(confidence).unwrap_or(by_count)
        }
    }
}

/// The intervals include what the threshold's own error would change.
pub(super) fn listening_of(
    AtThresholds([record, low, high]): &AtThresholds<AlarmRecord>,
    how: ListenAndTalk,
    reaction_time: Seconds,
    confidence: f64,
) -> Listening {
    let with_ends = |sampling: Estimate, of: fn(&AlarmRecord) -> &Batches| {
        let from_threshold = interval::spanning(sampling.value, of(low).ratio(), of(high).ratio());
        interval::clamp(interval::combine(sampling.value, &[sampling, from_threshold]), 0.0, f64::INFINITY)
    };
    let rate = with_ends(record.false_alarm_rate(confidence), |record| &record.rate);
    Listening {
        false_alarm_interval: how.false_alarm_interval,
        reaction_time,
        false_alarms: record.false_alarms,
        time_between_false_alarms: interval::spanning(1.0 / rate.value, 1.0 / rate.high, 1.0 / rate.low),
        detections: record.delay.items(),
        delay_to_detection: record.delay.estimate(confidence).map(|delay| with_ends(delay, |record| &record.delay)),
    }
}
