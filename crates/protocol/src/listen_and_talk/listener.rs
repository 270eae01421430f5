//! The CUSUM detector of an SU that listens while it sends, with its threshold and the record of its alarms.

use super::alarms::{AlarmRecord, Listening, listening_of};
use super::block_powers::SequentialDetector;
use super::calibration::CalibrationRun;
use crate::receiver::SuReceiver;
use fdsense_dsp::detect::{EXCISER_LAG, frame_length};
use fdsense_model::special::two_sided_z;
use fdsense_model::timeline::{ListenAndTalk, block_length};
use fdsense_model::{Conditioning, Estimate, Seconds};
use fdsense_pipeline::detect::{Bank, CusumDetector};
use fdsense_pipeline::estimate::NoiseSupply;
use fdsense_pipeline::setup::Resolved;
use fdsense_pipeline::sink::{AtThresholds, CHECK_FALSE_FAILURE};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::ops::Range;

const FEWEST_BLOCKS: u64 = 2;

pub(crate) struct CusumListener {
    pub receiver: SuReceiver,
    pub how: ListenAndTalk,
    /// With the interval of its own error.
    pub threshold: Estimate,
    /// Set where the threshold was carried over from a shorter time between false alarms.
    counted_for: Option<Seconds>,
    detector: CusumDetector,
    is_primed: bool,
    alarms: AtThresholds<AlarmRecord>,
}

/// A CUSUM in one data phase, up to its alarm.
#[derive(Clone, Copy)]
struct RunningCusum {
    detector: CusumDetector,
    threshold: f64,
    /// The block at which it came.
    alarm: Option<usize>,
}

impl SequentialDetector for AtThresholds<RunningCusum> {
    fn take(&mut self, powers: &[f32]) {
        for cusum in self.0.iter_mut().filter(|cusum| cusum.alarm.is_none()) {
            cusum.alarm = cusum.detector.take(powers, cusum.threshold);
        }
    }
}

impl CusumListener {
    /// The window of `resolved` is its whole data phase.
    pub fn new(
        resolved: &Resolved,
        how: ListenAndTalk,
        duration: Seconds,
        noise: &mut dyn NoiseSupply,
    ) -> Result<Self> {
        let sampled = &resolved.sampled;
        let block = block_length(sampled.sample_rate);
        if sampled.samples_per_window() < FEWEST_BLOCKS * block {
            return Err(bad_input!(
                "the CUSUM takes {block} samples at a time, and a data phase holds fewer than {FEWEST_BLOCKS} such blocks",
                "raise [key:data-time]"
            ));
        }
        let bank = Bank::of_samples("cusum", sampled, &resolved.estimation.filter)?;
        // The CUSUM follows the noise, so it must meet a drift at its real speed.
        let mut receiver = SuReceiver::new(resolved.in_real_time(), bank, 0, noise)?;
        let block_seconds = block as f64 / receiver.rate;
        let run = CalibrationRun::listen(&mut receiver, how.false_alarm_interval, duration, block_seconds, noise)?;
        let independent_samples = block as f64 * sampled.independent_share;
        let detector =
            CusumDetector::new(sampled.pu_snr.to_power().0, run.h0_power(), independent_samples, block_seconds);
        let (threshold, counted_for) = run.threshold(detector, how, sampled, resolved.settings.confidence);
        Ok(Self { receiver, how, threshold, counted_for, detector, is_primed: false, alarms: AtThresholds::default() })
    }

    /// The seconds from `start` to the alarm, if there is one, with the PU on during `active`. `None` when the noise has
    /// run out.
    pub fn listen(
        &mut self,
        start: f64,
        active: &[Range<f64>],
        noise: &mut dyn NoiseSupply,
    ) -> Result<Option<AtThresholds<Option<f64>>>> {
        let length = self.receiver.resolved.scenario.data_time.0;
        if !std::mem::replace(&mut self.is_primed, true) {
            let Some(powers) = self.receiver.feed(&Vec::new(), start - length, &[], noise)? else { return Ok(None) };
            self.detector.prime(start - length, &powers);
        }
        self.detector.begin(start);
        let cusums = AtThresholds::of(self.threshold).map(|threshold| RunningCusum {
            detector: self.detector,
            threshold,
            alarm: None,
        });
        let Some(cusums) = self.receiver.feed(&cusums, start, active, noise)? else { return Ok(None) };
        self.detector = cusums.value().detector;
        self.detector.end();

        let alarms = cusums.map(|cusum| cusum.alarm.map(|block| self.seconds_until(block).min(length)));
        let arrival = active.first().map(|on| on.start - start);
        for (record, alarm) in self.alarms.0.iter_mut().zip(alarms.0) {
            record.add(alarm, arrival, length);
        }
        Ok(Some(alarms))
    }

    /// How long it takes until conditioning has given out all of this `block`.
    fn seconds_until(&self, block: usize) -> f64 {
        let sampled = &self.receiver.resolved.sampled;
        let end = (block as u64 + 1) * block_length(sampled.sample_rate);
        let Conditioning { pulses, spectrum } = sampled.detector.conditioning;
        let framed = if spectrum { end.next_multiple_of(frame_length(self.receiver.length) as u64) } else { end };
        (framed + if pulses { EXCISER_LAG as u64 } else { 0 }) as f64 / self.receiver.rate
    }

    pub fn listening(&self) -> Listening {
        listening_of(&self.alarms, self.how, self.receiver.resolved.settings.confidence)
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let resolved = &self.receiver.resolved;
        let asked = self.how.false_alarm_interval;
        let mut warnings = Vec::from_iter(self.how.caveat(&resolved.scenario));
        if let (Some(counted), false) = (self.counted_for, resolved.is_ideal()) {
            let message = format!(
                "there is too little listening to count false alarms {asked:.3} apart, so the threshold was set for \
                 {counted:.2} and raised as in white noise; quote the measured time between them"
            );
            warnings.push(Warning::new(Doubt::TailExtrapolated, message));
        }
        let measured = self.listening().time_between_false_alarms;
        let widening = two_sided_z(1.0 - CHECK_FALSE_FAILURE) / two_sided_z(resolved.settings.confidence);
        let widened = |end: f64| measured.value * (end / measured.value).powf(widening);
        // At a threshold of 0 they are as frequent as they can be.
        if widened(measured.high) < asked.0 || widened(measured.low) > asked.0 && self.threshold.low > 0.0 {
            let message = format!(
                "false alarms came {:.3} apart, and not {asked:.3}: the noise floor moves in a way that the threshold was \
                 not set for, as with bursts in the noise, or SUs that start while the PU is on",
                Seconds(measured.value)
            );
            warnings.push(Warning::new(Doubt::TargetMissed, message));
        }
        warnings
    }
}
