//! The listen-and-talk protocol, in which a CUSUM detector runs throughout the transmission. It is solved by
//! propagating the joint distribution of the CUSUM's level and the PU's state.
//!
//! It assumes ideal signals, and that the SU's running estimate of noise plus SI is constant.

use super::activity::PuActivity;
use super::cusum::{Increment, Transitions};
use super::cycle::{Cycle, DataPhase};
use crate::numeric::falling_root;
use crate::throughput::{Rates, StageRate};
use crate::{Hertz, Power, Prediction, Probability, Scenario, Seconds};
use fdsense_support::{Doubt, Result, Warning, bad_input};

const BLOCK_SECONDS: f64 = 20e-6;
pub const LONGEST_INTERVAL: Seconds = Seconds(1e6);
/// In the running estimate of noise plus SI, a block's power is limited to this many times that estimate, so that one
/// burst does not desensitise the SU.
pub const NOISE_ESTIMATE_LIMIT: f64 = 10.0;
/// A PU that is on for less than this fraction of the sensing time biases that estimate too little to matter.
const NEGLIGIBLE_SHARE: f64 = 0.02;
/// From this relative bias on, one late alarm raises the estimate enough to make the next one late too.
const UNSTEADY_BIAS: f64 = 0.02;
/// For a weak PU, blocks are merged until their log-likelihood ratio has this standard deviation, since detection takes
/// many blocks anyway.
const JOINED_DEVIATION: f64 = 0.6;
const FEWEST_STEPS: f64 = 128.0;
const MOST_STEPS: f64 = 4096.0;
/// Siegmund's correction: a sum with discrete steps acts as a continuous one whose threshold is this many standard
/// deviations higher.
const OVERSHOOT: f64 = 1.166;

/// The samples that the CUSUM takes at a time.
pub fn block_length(rate: Hertz) -> u64 {
    4 * (BLOCK_SECONDS * rate.0 / 4.0).round().max(1.0) as u64
}

/// The settings of the listen-and-talk protocol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ListenAndTalk {
    /// The mean sensing time between false alarms, with no PU.
    pub false_alarm_interval: Seconds,
}

impl ListenAndTalk {
    pub fn validate(self, scenario: &Scenario) -> Result<()> {
        if scenario.sensing_power.is_none() {
            return Err(bad_input!(
                "in listen-and-talk the SU sends only at the sensing power, and that is off",
                "pass [key:sensing-power], as high as [key:max-power]"
            ));
        }
        if scenario.fusion.sensors > 1 {
            return Err(bad_input!(
                "fusion joins decisions on whole windows, and an SU that listens throughout runs one CUSUM",
                "leave out [key:sensors], or use [key:listen=first]"
            ));
        }
        let interval = self.false_alarm_interval;
        if !(1e-4..=LONGEST_INTERVAL.0).contains(&interval.0) {
            return Err(bad_input!(
                "a time of {interval} between false alarms is out of range",
                "pass [key:false-alarm-interval] from 100us to 1e6s"
            ));
        }
        Ok(())
    }

    /// The paper has no formula for this protocol, so `throughput` is that of the timeline too.
    pub fn predict(self, scenario: &Scenario) -> Prediction {
        let solved = ListenAndTalkPhase::for_interval(scenario, self.false_alarm_interval);
        let length = scenario.data_time.0;
        let timeline = Cycle::new(scenario).timeline(solved.phase(length, scenario.reaction_time));
        let ExpectedTotals { arrivals, alarms, false_alarms, .. } = solved.until(length);
        Prediction {
            false_alarm: solved.false_alarm(length),
            detection: Probability(((alarms - false_alarms) / arrivals.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)),
            throughput: timeline.throughput,
            threshold: Power(solved.threshold),
            primary_overlap: timeline.overlap,
            timeline_throughput: timeline.throughput,
        }
    }

    /// Whether this model describes `scenario`: it has one sensor, and a PU that does not fade.
    pub fn is_modelled(scenario: &Scenario) -> bool {
        scenario.fusion.sensors == 1 && !scenario.impairments.fades()
    }

    /// A warning if [`ListenAndTalk::predict`] underestimates the PU collision ratio.
    pub fn caveat(self, scenario: &Scenario) -> Option<Warning> {
        if !Self::is_modelled(scenario) {
            let message = "the model of listen-and-talk has no fading; its prediction is for a steady PU";
            return Some(Warning::new(Doubt::LawsDoNotHold, message));
        }
        let message = "the PU comes back so soon that it biases the noise estimate of an SU that listens \
                       throughout, which then overlaps it more than predicted; \
                       quote what `mac --listen throughout` measures";
        let estimate_ratio = ListenAndTalkPhase::for_interval(scenario, self.false_alarm_interval).estimate_ratio;
        (estimate_ratio > 1.0 + UNSTEADY_BIAS).then(|| Warning::new(Doubt::BusyPrimary, message))
    }

    /// Carries a `threshold` that was found for another interval over to this one, in the proportion that theory gives.
    pub fn scale_threshold(self, scenario: &Scenario, threshold: f64, found_for: Seconds) -> f64 {
        let overshoot = OVERSHOOT * BlockSizes::new(scenario).real.deviation().min(1.0);
        let in_theory = |interval: Seconds| ListenAndTalkPhase::for_interval(scenario, interval).threshold + overshoot;
        ((threshold + overshoot) * in_theory(self.false_alarm_interval) / in_theory(found_for) - overshoot).max(0.0)
    }
}

/// The SU's actual blocks, and the merged ones that the computation uses.
#[derive(Clone, Copy)]
struct BlockSizes {
    real: Increment,
    joined: Increment,
    steps: usize,
}

impl BlockSizes {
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
struct ExpectedTotals {
    /// Seconds before the PU's first arrival.
    undisturbed: f64,
    /// Seconds in each state of the PU.
    idle: f64,
    active: f64,
    /// Only first arrivals count.
    arrivals: f64,
    alarms: f64,
    false_alarms: f64,
    /// The probability of an alarm by now, given that the PU has not arrived.
    alarm_if_idle: f64,
}

/// The course of a data phase for one threshold. Any shorter phase is the start of it.
pub(crate) struct ListenAndTalkPhase {
    pub threshold: f64,
    /// The SU's estimate of noise plus SI, relative to the true value.
    estimate_ratio: f64,
    activity: PuActivity,
    rate: StageRate,
    step: f64,
    totals: Vec<ExpectedTotals>,
}

impl ListenAndTalkPhase {
    /// `strictness` runs from 0, for a threshold of 0, to 1, for one that practically never gives a false alarm.
    pub fn with_strictness(scenario: &Scenario, strictness: f64) -> Self {
        let blocks = BlockSizes::new(scenario);
        let highest = (6.0 * blocks.joined.deviation() * (blocks.steps as f64).sqrt()).min(28.0);
        let mut solved = Self::new(scenario, blocks, strictness * highest, 1.0);
        for _ in 0..2 {
            let ExpectedTotals { idle, active, .. } = solved.until(scenario.data_time.0);
            let share = active / (idle + active);
            if share > NEGLIGIBLE_SHARE {
                let estimate_ratio = 1.0 + share * blocks.joined.snr.min(NOISE_ESTIMATE_LIMIT - 1.0);
                solved = Self::new(scenario, blocks, strictness * highest, estimate_ratio);
            }
        }
        solved
    }

    /// Sets the threshold for this time between false alarms. It is 0 if that already suffices, as for a strong PU.
    fn for_interval(scenario: &Scenario, interval: Seconds) -> Self {
        let at = |strictness: f64| Self::with_strictness(scenario, strictness.clamp(0.0, 2.0));
        let shortfall = |strictness: f64| (interval.0 / at(strictness).interval(scenario.data_time.0).0).ln();
        if shortfall(0.0) <= 0.0 {
            return at(0.0);
        }
        // The slope outside the range keeps the search from running away.
        at(falling_root(|strictness| shortfall(strictness) - 100.0 * (strictness - 2.0).max(0.0), 0.0, 0.25))
    }

    /// `estimate_ratio` is the SU's estimate of noise plus SI relative to the true value. The PU's signal biases it
    /// above 1.
    fn new(scenario: &Scenario, blocks: BlockSizes, threshold: f64, estimate_ratio: f64) -> Self {
        let activity = PuActivity::new(scenario);
        let step = scenario.data_time.0 / blocks.steps as f64;
        let when_idle = Transitions::new(blocks.joined, threshold, 1.0 / estimate_ratio);
        let when_active = Transitions::new(blocks.joined, threshold, (1.0 + blocks.joined.snr) / estimate_ratio);
        // The PU arrives mid-block on average, which matters only if it is detected within that block.
        let detected_at_once = blocks.joined.tail(threshold, (1.0 + blocks.joined.snr / 2.0) / estimate_ratio);
        let comes = activity.active_after_idle(step);
        let goes = activity.idle_after_active(step);

        let mut active = vec![0.0; when_idle.levels()];
        let mut idle = active.clone();
        idle[0] = 1.0;
        // Given that the PU has not come.
        let mut undisturbed = idle.clone();
        let mut has_not_come = 1.0;
        let mut sum = ExpectedTotals::default();
        let mut totals = vec![sum];
        for _ in 0..blocks.steps {
            let early = 0.5 * detected_at_once * comes * idle.iter().sum::<f64>();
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
            estimate_ratio,
            activity,
            rate: Rates::new(scenario).sensing,
            step,
            totals,
        }
    }

    fn until(&self, time: f64) -> ExpectedTotals {
        let place = (time / self.step).max(0.0);
        let index = (place as usize).min(self.totals.len() - 2);
        let between = |of: fn(&ExpectedTotals) -> f64| {
            let before = of(&self.totals[index]);
            before + (place - index as f64) * (of(&self.totals[index + 1]) - before)
        };
        ExpectedTotals {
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

    /// The probability of an alarm in a phase with no PU.
    pub fn false_alarm(&self, length: f64) -> Probability {
        Probability(self.until(length).alarm_if_idle.clamp(0.0, 1.0))
    }

    /// The SU transmits for the first `reaction`, and at each time that lies one `reaction` after a time at which it
    /// had no alarm yet.
    pub fn phase(&self, length: f64, reaction: Seconds) -> DataPhase {
        let activity = self.activity;
        let reaction = reaction.0.min(length);
        let ExpectedTotals { idle, active, .. } = self.until(length - reaction);
        let shared = activity.time_on_from_idle(reaction)
            + idle * activity.active_after_idle(reaction)
            + active * (1.0 - activity.idle_after_active(reaction));
        DataPhase::silent(length).sending(self.rate, reaction + idle + active, shared)
    }
}
