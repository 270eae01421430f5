//! The calibration run, which sets the CUSUM's threshold on data phases that the simulation does not get.
//!
//! The PU comes in them as it will later, since what the SU hears of it goes into its estimate of the noise.

use crate::medium::Medium;
use crate::receiver::{NOISE_FOR_CALIBRATION, SuReceiver, too_little_noise};
use fdsense_model::special::two_sided_z;
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Estimate, Scenario, Seconds, contention, interval};
use fdsense_pipeline::detect::CusumDetector;
use fdsense_pipeline::random::ActivityOf;
use fdsense_pipeline::setup::Resolved;
use fdsense_support::Result;

/// Their number has an error of 3%.
const WANTED_ALARMS: f64 = 1000.0;
/// A short simulation still gets a calibration run of this many.
const USEFUL_ALARMS: f64 = 100.0;
/// With fewer, the threshold is set for a shorter interval, and carried over by theory.
const FEWEST_ALARMS: f64 = 30.0;
/// 16 MB, and 80 s of listening.
const MOST_BLOCKS: f64 = 4e6;
const FEWEST_PHASES: u64 = 8;
const USEFUL_PHASES: f64 = 200.0;
/// Recorded noise is taken in at most so many unbroken stretches, so that its power can be followed within each.
const MOST_STRETCHES: u64 = 8;

struct HeardPhase {
    start: f64,
    powers: Vec<f32>,
    /// The blocks before the PU came.
    undisturbed: usize,
    /// The first of a stretch only gives the first estimate of the noise.
    primes: bool,
}

pub(super) struct CalibrationRun {
    phases: Vec<HeardPhase>,
    block_seconds: f64,
}

impl CalibrationRun {
    /// It is long enough to count false alarms this `interval` apart, in proportion to the simulation's `duration`.
    pub fn listen(
        receiver: &mut SuReceiver,
        interval: Seconds,
        duration: Seconds,
        block_seconds: f64,
        noise: &mut dyn Medium,
    ) -> Result<Self> {
        let Resolved { sampled: scenario, settings, .. } = &receiver.resolved.clone();
        let length = scenario.data_time.0;
        let seconds = (WANTED_ALARMS * interval.0).min((duration.0 / 4.0).max(USEFUL_ALARMS * interval.0));
        let wanted = (seconds / length).max(USEFUL_PHASES).min(MOST_BLOCKS * block_seconds / length);
        let mut count = (wanted as u64).min(noise.calibration_budget() / receiver.length).max(FEWEST_PHASES);
        let (mut slots, mut stretches) = (0, 1);
        if let Some(samples) = noise.length() {
            // As far as the simulation can get.
            slots = (samples / receiver.length).min((duration.0 / length) as u64 + NOISE_FOR_CALIBRATION * count);
            count = count.min(slots / NOISE_FOR_CALIBRATION);
            stretches = (count / 16).clamp(1, MOST_STRETCHES);
        }
        let in_stretch = count.div_ceil(stretches).max(1);

        let mut random = ActivityOf::CusumCalibration.stream(settings.seed);
        let mut phases = Vec::new();
        let mut now = 0.0;
        for index in 0..count {
            let primes = index % in_stretch == 0;
            if primes {
                let slot = ((2 * (index / in_stretch) + 1) * slots / (2 * stretches)).saturating_sub(in_stretch / 2);
                noise.skip_to(slot * receiver.length)?;
            }
            let arrival = if primes { f64::INFINITY } else { random.exponential(scenario.mean_idle.0) };
            let departure = arrival + random.exponential(scenario.mean_active.0);
            let active = Vec::from_iter((arrival < length).then_some(now + arrival..now + departure.min(length)));
            let Some(powers) = receiver.feed(&Vec::new(), now, &active, noise, |_, _| {})? else { break };
            noise.reserve_last(receiver.length);
            let undisturbed = ((arrival / block_seconds) as usize).min(powers.len());
            phases.push(HeardPhase { start: now, powers, undisturbed, primes });
            now += if arrival < length { departure.max(length) } else { length } + contention::overhead(scenario).0;
            settings.stop.check()?;
        }
        settings.stop.check()?;
        if (phases.len() as u64) < FEWEST_PHASES {
            return Err(too_little_noise("data-time"));
        }
        Ok(Self { phases, block_seconds })
    }

    /// With no PU: the median over the phases, so that bursts do not count.
    pub fn h0_power(&self) -> f64 {
        let idle = self.phases.iter().map(|phase| &phase.powers[..phase.undisturbed]).filter(|idle| !idle.is_empty());
        let mut means =
            Vec::from_iter(idle.map(|idle| idle.iter().copied().map(f64::from).sum::<f64>() / idle.len() as f64));
        let middle = means.len() / 2;
        means.select_nth_unstable_by(middle, f64::total_cmp).1.max(1e-30)
    }

    /// The false alarms under `threshold`, and the seconds of listening to an idle channel.
    fn false_alarms(&self, mut detector: CusumDetector, threshold: f64) -> (f64, f64) {
        let mut alarms = 0.0;
        let mut blocks = 0;
        for HeardPhase { start, powers, undisturbed, primes } in &self.phases {
            if *primes {
                detector.prime(*start, powers);
                continue;
            }
            detector.begin(*start);
            let false_alarm = detector.take(powers, threshold).filter(|block| block < undisturbed);
            detector.end();
            alarms += f64::from(false_alarm.is_some());
            blocks += false_alarm.map_or(*undisturbed, |block| block + 1);
        }
        (alarms, blocks as f64 * self.block_seconds)
    }

    /// The lowest threshold with at most one false alarm in `interval` seconds.
    fn threshold_for(&self, detector: CusumDetector, interval: f64) -> f64 {
        let is_enough = |threshold: f64| {
            let (alarms, seconds) = self.false_alarms(detector, threshold);
            alarms * interval <= seconds
        };
        if is_enough(0.0) {
            return 0.0;
        }
        let mut high = 4.0;
        while !is_enough(high) {
            high *= 2.0;
        }
        let mut low = 0.0;
        while high - low > 1e-3 * high && high > 1e-12 {
            let middle = (low + high) / 2.0;
            if is_enough(middle) {
                high = middle;
            } else {
                low = middle;
            }
        }
        high
    }

    /// The threshold with the interval of its own error, and the time between false alarms that it was counted for, if
    /// that is shorter than the one asked for.
    pub fn threshold(
        &self,
        detector: CusumDetector,
        how: ListenAndTalk,
        scenario: &Scenario,
        confidence: f64,
    ) -> (Estimate, Option<Seconds>) {
        let scored = self.phases.iter().filter(|phase| !phase.primes).count() as f64;
        let (_, seconds) = self.false_alarms(detector, f64::INFINITY);
        let asked = how.false_alarm_interval.0;
        let countable = seconds / FEWEST_ALARMS.min(scored / 2.0);
        let counted_for = (asked > countable).then_some(Seconds(countable));
        let counted = asked.min(countable);
        let alarms = (seconds / counted).min(scored);
        let reach = (two_sided_z(confidence) / alarms.sqrt()).exp();
        let [low, value, high] = [1.0 / reach, 1.0, reach].map(|factor| {
            let threshold = self.threshold_for(detector, factor * counted);
            counted_for.map_or(threshold, |found_for| how.scale_threshold(scenario, threshold, found_for))
        });
        (interval::spanning(value, low, high), counted_for)
    }
}
