//! An SU that listens throughout: its receiver, its threshold, and its data phases.

use super::alarms::{Alarms, Listening};
use super::pilot::{Calibrated, Pilot, Sizing};
use super::watch::Watch;
use crate::conduct::{Conduct, Sending, Trial};
use crate::decisions::Decision;
use crate::receiver::{Receiver, Reception};
use fdsense_model::special::two_sided_z;
use fdsense_model::timeline::{Throughout, block_length};
use fdsense_model::{Estimate, Scenario, Seconds};
use fdsense_pipeline::detect::PowerTap;
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::inject::DriftSampling;
use fdsense_pipeline::setup::{Expectation, Levels, Settings};
use fdsense_pipeline::sink::{CHECK_FALSE_FAILURE, IntervalEnds};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::ops::Range;

const FEWEST_BLOCKS: u64 = 2;

pub(crate) struct Sentry {
    pub expectation: Expectation,
    /// With the interval of its own error.
    pub threshold: Estimate,
    how: Throughout,
    /// Set where the threshold was carried over from a shorter interval.
    counted_for: Option<Seconds>,
    receiver: Receiver,
    tap: PowerTap,
    watch: Watch,
    is_primed: bool,
    alarms: Alarms,
    alarms_at_ends: IntervalEnds<Alarms>,
}

impl Sentry {
    /// The window of `asked` is its whole data phase.
    pub fn new(
        asked: &Scenario,
        levels: Levels,
        how: Throughout,
        duration: Seconds,
        settings: &Settings,
        mut noise: Option<&mut RecordedNoise>,
    ) -> Result<Self> {
        let reception = Reception::new(asked, levels, settings, noise.as_deref())?;
        let sampled = &reception.sampled;
        let block = block_length(sampled.sample_rate);
        if sampled.samples_per_window() < FEWEST_BLOCKS * block {
            return Err(bad_input!(
                "the CUSUM takes {block} samples at a time, and a data phase holds fewer than {FEWEST_BLOCKS} such blocks",
                "raise [key:data-time]"
            ));
        }
        let tap = PowerTap::new(sampled, block);
        let detector = tap.as_detector(sampled, &reception.filter)?;
        // A floor that is followed must meet the drift at its real speed.
        let mut receiver =
            Receiver::new(&reception, detector, DriftSampling::InTime, settings, noise.as_deref_mut(), 0)?;

        let block_seconds = block as f64 / receiver.rate;
        let sizing = Sizing { interval: how.false_alarm_interval, duration, block_seconds };
        let pilot = Pilot::listen(&mut receiver, &tap, sampled, sizing, noise, settings)?;
        let primary = sampled.pu_snr.to_power().0;
        let watch = Watch::new(primary, pilot.idle_power(), block as f64 * sampled.independent_share, block_seconds);
        let Calibrated { threshold, counted_for } = pilot.calibrate(&watch, how, sampled, settings.confidence);

        let mut expectation = reception.expectation;
        expectation.predicted = how.predict(&expectation.modelled);
        Ok(Self {
            expectation,
            threshold,
            how,
            counted_for,
            receiver,
            tap,
            watch,
            is_primed: false,
            alarms: Alarms::default(),
            alarms_at_ends: IntervalEnds::default(),
        })
    }

    /// A data phase from `start`, with the PU on during `active`. `None` when the noise has run out.
    pub fn conduct(
        &mut self,
        start: f64,
        active: &[Range<f64>],
        mut noise: Option<&mut RecordedNoise>,
    ) -> Result<Option<Conduct>> {
        let length = self.expectation.modelled.data_time.0;
        if !std::mem::replace(&mut self.is_primed, true) {
            if self.receiver.listen(start - length, &[], noise.as_deref_mut())?.is_none() {
                return Ok(None);
            }
            self.watch.prime(start - length, &self.tap.powers());
        }
        if self.receiver.listen(start, active, noise)?.is_none() {
            return Ok(None);
        }
        let alarm_of = |watch: &mut Watch, threshold: f64| {
            let block = watch.alarm(start, &self.tap.powers(), threshold)?;
            Some((self.tap.samples_until(block) as f64 / self.receiver.rate).min(length))
        };
        let low = alarm_of(&mut self.watch.clone(), self.threshold.low);
        let high = alarm_of(&mut self.watch.clone(), self.threshold.high);
        let alarm = alarm_of(&mut self.watch, self.threshold.value);

        let arrival = active.first().map(|on| on.start - start);
        self.alarms.add(alarm, arrival, length);
        self.alarms_at_ends.low.add(low, arrival, length);
        self.alarms_at_ends.high.add(high, arrival, length);
        let decision = Decision::of(alarm.is_some(), IntervalEnds { low: low.is_some(), high: high.is_some() });
        let trial = match arrival {
            None => Some(Trial::Idle(decision)),
            Some(arrival) => alarm.is_none_or(|alarm| alarm > arrival).then_some(Trial::Arrival(decision)),
        };
        let after = |alarm: Option<f64>| {
            let silence = alarm.map_or(length, |alarm| (alarm + self.how.reaction_time.0).min(length));
            Sending { sensing_end: start + silence, goes_on: false }
        };
        Ok(Some(Conduct { sending: after(alarm), at_ends: IntervalEnds { low: after(low), high: after(high) }, trial }))
    }

    pub fn listening(&self, confidence: f64) -> Listening {
        self.alarms.listening(&self.alarms_at_ends, self.how, confidence)
    }

    pub fn warnings(&self, is_noise_ideal: bool, confidence: f64) -> Vec<Warning> {
        let asked = self.how.false_alarm_interval;
        let mut warnings = Vec::from_iter(self.how.caveat(&self.expectation.modelled));
        if let Some(counted) = self.counted_for.filter(|_| !is_noise_ideal) {
            let message = format!(
                "there is too little listening to count false alarms {asked:.3} apart, so the threshold was set for \
                 {counted:.2} and raised as in white noise; quote the measured time between them"
            );
            warnings.push(Warning::new(Doubt::TailExtrapolated, message));
        }
        let measured = self.listening(confidence).time_between_false_alarms;
        let widening = two_sided_z(1.0 - CHECK_FALSE_FAILURE) / two_sided_z(confidence);
        let widened = |end: f64| measured.value * (end / measured.value).powf(widening);
        // At a threshold of 0 they are as frequent as they can be.
        if widened(measured.high) < asked.0 || widened(measured.low) > asked.0 && self.threshold.low > 0.0 {
            let message = format!(
                "false alarms came {:.3} apart, and not {asked:.3}: the floor moves in a way that the threshold was not \
                 set for, as with bursts in the noise, or SUs that start while the PU is on",
                Seconds(measured.value)
            );
            warnings.push(Warning::new(Doubt::TargetMissed, message));
        }
        warnings
    }
}
