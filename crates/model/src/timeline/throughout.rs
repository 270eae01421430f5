//! The protocol that listens throughout, by following the chances of the CUSUM's level and the PU's state together.
//!
//! It takes the signals as ideal, and the floor that the SU follows as steady.

use super::activity::Activity;
use super::cusum::{Increment, Moves};
use super::cycle::{Cycle, Phase};
use crate::numeric::falling_root;
use crate::throughput::{Rates, StageRate};
use crate::{Hertz, Power, Prediction, Probability, Scenario, Seconds};
use fdsense_support::{Doubt, Result, Warning, bad_input};

const BLOCK_SECONDS: f64 = 20e-6;
pub const LONGEST_INTERVAL: Seconds = Seconds(1e6);
/// No block counts for more than so many floors in the floor's mean, so that one burst does not deafen the SU.
pub const LOUDEST_IN_FLOOR: f64 = 10.0;
/// A PU that is on in less of what the SU hears lifts the floor too little to matter.
const NEGLIGIBLE_SHARE: f64 = 0.02;
/// From this lift on, one late alarm raises the floor enough to make the next one late too.
const UNSTEADY_LIFT: f64 = 0.02;
/// Blocks of a weak PU are joined up to this deviation of their log ratio, since its detection takes many anyway.
const JOINED_DEVIATION: f64 = 0.6;
const FEWEST_STEPS: f64 = 128.0;
const MOST_STEPS: f64 = 4096.0;
/// A sum that moves in steps acts as a smooth one whose threshold is this many deviations higher (Siegmund).
const OVERSHOOT: f64 = 1.166;

/// The samples that the CUSUM takes at a time.
pub fn block_length(rate: Hertz) -> u64 {
    4 * (BLOCK_SECONDS * rate.0 / 4.0).round().max(1.0) as u64
}

/// How an SU listens while it sends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Throughout {
    /// The time of listening to an idle channel for each false alarm.
    pub false_alarm_interval: Seconds,
    /// From an alarm to silence.
    pub reaction_time: Seconds,
}

impl Throughout {
    pub fn validate(self) -> Result<()> {
        let Self { false_alarm_interval: interval, reaction_time: reaction } = self;
        if !(1e-4..=LONGEST_INTERVAL.0).contains(&interval.0) {
            return Err(bad_input!(
                "a time of {interval} between false alarms is out of range",
                "pass [key:false-alarm-interval] from 100us to 1e6s"
            ));
        }
        if !(0.0..=1e3).contains(&reaction.0) {
            return Err(bad_input!(
                "a reaction time of {reaction} is out of range",
                "pass [key:reaction-time] from 0s to 1000s"
            ));
        }
        Ok(())
    }

    /// The paper has no formula for this protocol, so `throughput` is that of the timeline too.
    pub fn predict(self, scenario: &Scenario) -> Prediction {
        let listened = Listened::for_interval(scenario, self.false_alarm_interval);
        let length = scenario.data_time.0;
        let timeline = Cycle::new(scenario).timeline(listened.phase(length, self.reaction_time));
        let Totals { arrivals, alarms, false_alarms, .. } = listened.until(length);
        Prediction {
            false_alarm: listened.false_alarm(length),
            detection: Probability(((alarms - false_alarms) / arrivals.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)),
            throughput: timeline.throughput,
            threshold: Power(listened.threshold),
            primary_overlap: timeline.overlap,
            timeline_throughput: timeline.throughput,
        }
    }

    /// Set where [`Throughout::predict`] promises less harm than there will be.
    pub fn caveat(self, scenario: &Scenario) -> Option<Warning> {
        let message = "the PU comes back so soon that it moves the floor of an SU that listens throughout, which then \
                       overlaps it more than predicted; quote what `mac --listen throughout` measures";
        let floor = Listened::for_interval(scenario, self.false_alarm_interval).floor;
        (floor > 1.0 + UNSTEADY_LIFT).then(|| Warning::new(Doubt::BusyPrimary, message))
    }

    /// Carries a `threshold` that was found for another interval over to this one, in the proportion that theory gives.
    pub fn scale_threshold(self, scenario: &Scenario, threshold: f64, found_for: Seconds) -> f64 {
        let overshoot = OVERSHOOT * Blocks::new(scenario).real.deviation().min(1.0);
        let in_theory = |interval: Seconds| Listened::for_interval(scenario, interval).threshold + overshoot;
        ((threshold + overshoot) * in_theory(self.false_alarm_interval) / in_theory(found_for) - overshoot).max(0.0)
    }
}

/// The SU's blocks, and those that are followed here.
#[derive(Clone, Copy)]
struct Blocks {
    real: Increment,
    joined: Increment,
    steps: usize,
}

impl Blocks {
    fn new(scenario: &Scenario) -> Self {
        let rate = scenario.critically_sampled().sample_rate;
        let snr = scenario.pu_snr.to_power().0 / scenario.floor().0;
        let real = Increment { samples: block_length(rate) as f64, snr };
        let samples = rate.0 * scenario.data_time.0;
        let blocks = samples / real.samples;
        let steps = (blocks * (real.deviation() / JOINED_DEVIATION).powi(2)).clamp(FEWEST_STEPS, MOST_STEPS);
        let steps = steps.min(blocks).round().max(1.0);
        Self { real, joined: Increment { samples: samples / steps, snr }, steps: steps as usize }
    }

    fn real_threshold(self, of_joined: f64) -> f64 {
        let joining = self.joined.deviation().min(1.0) - self.real.deviation().min(1.0);
        (of_joined + OVERSHOOT * joining).max(0.0)
    }
}

/// Expected sums from the start of a data phase, up to its alarm.
#[derive(Clone, Copy, Default)]
struct Totals {
    /// Seconds before the PU first came.
    undisturbed: f64,
    /// Seconds in each state of the PU.
    idle: f64,
    active: f64,
    /// First ones.
    arrivals: f64,
    alarms: f64,
    false_alarms: f64,
    /// The chance of an alarm by now, if the PU has not come.
    alarm_if_idle: f64,
}

/// A data phase under one threshold. Any shorter phase is the start of it.
pub(crate) struct Listened {
    pub threshold: f64,
    /// That which the SU follows, over the true one.
    floor: f64,
    activity: Activity,
    rate: StageRate,
    step: f64,
    totals: Vec<Totals>,
}

impl Listened {
    /// `strictness` runs from 0, for a threshold of 0, to 1, for one that is practically never passed by chance.
    pub fn with_strictness(scenario: &Scenario, strictness: f64) -> Self {
        let blocks = Blocks::new(scenario);
        let highest = (6.0 * blocks.joined.deviation() * (blocks.steps as f64).sqrt()).min(28.0);
        let mut listened = Self::new(scenario, blocks, strictness * highest, 1.0);
        for _ in 0..2 {
            let Totals { idle, active, .. } = listened.until(scenario.data_time.0);
            let share = active / (idle + active);
            if share > NEGLIGIBLE_SHARE {
                let floor = 1.0 + share * blocks.joined.snr.min(LOUDEST_IN_FLOOR - 1.0);
                listened = Self::new(scenario, blocks, strictness * highest, floor);
            }
        }
        listened
    }

    /// A strong PU needs no false alarms, and then the threshold is 0.
    fn for_interval(scenario: &Scenario, interval: Seconds) -> Self {
        let at = |strictness: f64| Self::with_strictness(scenario, strictness.clamp(0.0, 2.0));
        let shortfall = |strictness: f64| (interval.0 / at(strictness).interval(scenario.data_time.0).0).ln();
        if shortfall(0.0) <= 0.0 {
            return at(0.0);
        }
        // The slope outside the range keeps the search from running away.
        at(falling_root(|strictness| shortfall(strictness) - 100.0 * (strictness - 2.0).max(0.0), 0.0, 0.25))
    }

    /// The `floor` that the SU follows lies above the true one, by what it hears of the PU.
    fn new(scenario: &Scenario, blocks: Blocks, threshold: f64, floor: f64) -> Self {
        let activity = Activity::new(scenario);
        let step = scenario.data_time.0 / blocks.steps as f64;
        let when_idle = Moves::new(blocks.joined, threshold, 1.0 / floor);
        let when_active = Moves::new(blocks.joined, threshold, (1.0 + blocks.joined.snr) / floor);
        // The PU comes mid-block on average, which shows only where it is heard within that block.
        let heard_at_once = blocks.joined.tail(threshold, (1.0 + blocks.joined.snr / 2.0) / floor);
        let comes = activity.active_after_idle(step);
        let goes = activity.idle_after_active(step);

        let mut active = vec![0.0; when_idle.levels()];
        let mut idle = active.clone();
        idle[0] = 1.0;
        // Given that the PU has not come.
        let mut undisturbed = idle.clone();
        let mut has_not_come = 1.0;
        let mut sum = Totals::default();
        let mut totals = vec![sum];
        for _ in 0..blocks.steps {
            let early = 0.5 * heard_at_once * comes * idle.iter().sum::<f64>();
            for (idle, active) in idle.iter_mut().zip(&mut active) {
                let net_arrivals = comes * *idle - goes * *active;
                *idle -= net_arrivals;
                *active += net_arrivals;
            }
            let listens = 1.0 - sum.alarm_if_idle;
            sum.arrivals += listens * has_not_come * comes;
            has_not_come *= 1.0 - comes;
            sum.undisturbed += step * listens * has_not_come;
            sum.idle += step * (idle.iter().sum::<f64>() + early);
            sum.active += step * (active.iter().sum::<f64>() - early);

            let false_alarm = when_idle.step(&mut undisturbed);
            sum.alarm_if_idle += false_alarm;
            sum.false_alarms += false_alarm * has_not_come;
            sum.alarms += when_idle.step(&mut idle) + when_active.step(&mut active);
            totals.push(sum);
        }
        Self {
            threshold: blocks.real_threshold(threshold),
            floor,
            activity,
            rate: Rates::new(scenario).sensing,
            step,
            totals,
        }
    }

    fn until(&self, time: f64) -> Totals {
        let place = (time / self.step).max(0.0);
        let index = (place as usize).min(self.totals.len() - 2);
        let between = |of: fn(&Totals) -> f64| {
            let before = of(&self.totals[index]);
            before + (place - index as f64) * (of(&self.totals[index + 1]) - before)
        };
        Totals {
            undisturbed: between(|totals| totals.undisturbed),
            idle: between(|totals| totals.idle),
            active: between(|totals| totals.active),
            arrivals: between(|totals| totals.arrivals),
            alarms: between(|totals| totals.alarms),
            false_alarms: between(|totals| totals.false_alarms),
            alarm_if_idle: between(|totals| totals.alarm_if_idle),
        }
    }

    /// The time between false alarms, in phases of this `length`.
    pub fn interval(&self, length: f64) -> Seconds {
        let totals = self.until(length);
        Seconds((totals.undisturbed / totals.false_alarms.max(1e-100)).max(1e-100))
    }

    /// The chance of an alarm in a phase with no PU.
    pub fn false_alarm(&self, length: f64) -> Probability {
        Probability(self.until(length).alarm_if_idle.clamp(0.0, 1.0))
    }

    /// The SU sends at each moment that lies one `reaction` after a moment of listening, and before the first.
    pub fn phase(&self, length: f64, reaction: Seconds) -> Phase {
        let activity = self.activity;
        let reaction = reaction.0.min(length);
        let Totals { idle, active, .. } = self.until(length - reaction);
        let shared = activity.time_on_from_idle(reaction)
            + idle * activity.active_after_idle(reaction)
            + active * (1.0 - activity.idle_after_active(reaction));
        Phase::silent(length).sending(self.rate, reaction + idle + active, shared)
    }
}
