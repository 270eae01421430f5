//! The CUSUM detector of an SU that listens while it sends, with its threshold and the record of its alarms.

use super::alarms::{AlarmRecord, Listening, listening_of};
use super::block_powers::SequentialDetector;
use super::calibration::CalibrationRun;
use crate::access::WonPhase;
use crate::medium::Medium;
use crate::receiver::SuReceiver;
use fdsense_dsp::detect::{EXCISER_LAG, frame_length};
use fdsense_model::special::two_sided_z;
use fdsense_model::timeline::{ListenAndTalk, block_length};
use fdsense_model::{Conditioning, Estimate, Seconds};
use fdsense_pipeline::detect::{Bank, CusumDetector};
use fdsense_pipeline::setup::Resolved;
use fdsense_pipeline::sink::{AtThresholds, CHECK_FALSE_FAILURE};
use fdsense_support::{Doubt, Result, Warning, bad_input};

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
}

/// A CUSUM in one data phase, up to its alarm.
#[derive(Clone, Copy)]
struct RunningCusum {
    detector: CusumDetector,
    threshold: f64,
    /// The block at which it came.
    alarm: Option<usize>,
    blocks_taken: usize,
}

impl SequentialDetector for AtThresholds<RunningCusum> {
    fn take(&mut self, powers: &[f32]) {
        for cusum in self.0.iter_mut().filter(|cusum| cusum.alarm.is_none()) {
            cusum.alarm = cusum.detector.take(powers, cusum.threshold);
            cusum.blocks_taken += powers.len();
        }
    }
}

/// When the CUSUM gets its blocks. Conditioning gives samples out in whole frames, and after a lag.
#[derive(Clone, Copy)]
pub(crate) struct BlockTiming {
    block: u64,
    frame: u64,
    lag: u64,
    rate: f64,
}

impl BlockTiming {
    /// From the start of the data phase until it has all of the block with this `number`.
    pub fn seconds_until(self, number: usize) -> f64 {
        (((number as u64 + 1) * self.block).next_multiple_of(self.frame) + self.lag) as f64 / self.rate
    }
}

impl CusumListener {
    /// The window of `resolved` is its whole data phase.
    pub fn new(resolved: &Resolved, how: ListenAndTalk, duration: Seconds, noise: &mut dyn Medium) -> Result<Self> {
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
        let mut listener = Self { receiver, how, threshold, counted_for, detector, is_primed: false };
        // A radio sends nothing in the run that the MAC has not decided.
        if noise.notice().is_some() {
            listener.prime(0.0, noise)?;
        }
        Ok(listener)
    }

    /// Gives the detector its first estimate of the noise plus SI, from a data phase that ends at `time`.
    fn prime(&mut self, time: f64, medium: &mut dyn Medium) -> Result<()> {
        let start = time - self.receiver.resolved.scenario.data_time.0;
        if let Some(powers) = self.receiver.feed(&Vec::new(), start, &[], medium, |_, _| {})? {
            self.detector.prime(start, &powers);
            self.is_primed = true;
        }
        Ok(())
    }

    /// The seconds from the start of `phase` to the alarm, if there is one. `None` if the listening was cut short.
    pub fn listen(&mut self, phase: &WonPhase, medium: &mut dyn Medium) -> Result<Option<AtThresholds<Option<f64>>>> {
        let (start, length) = (phase.span.start, self.receiver.resolved.scenario.data_time.0);
        if !self.is_primed {
            self.prime(start, medium)?;
        }
        self.detector.begin(start);
        let running = |threshold| RunningCusum { detector: self.detector, threshold, alarm: None, blocks_taken: 0 };
        let (cusums, timing) = (AtThresholds::of(self.threshold).map(running), self.timing());
        let gate = |cusums: &AtThresholds<RunningCusum>, medium: &mut dyn Medium| {
            let RunningCusum { alarm, blocks_taken, .. } = cusums.value();
            let earliest_alarm = start + timing.seconds_until(alarm.unwrap_or(blocks_taken));
            medium.allow(phase.mac.committed(earliest_alarm), alarm.is_some());
        };
        let Some(cusums) = self.receiver.feed(&cusums, start, &phase.active, medium, gate)? else { return Ok(None) };
        self.detector = cusums.value().detector;
        self.detector.end();
        Ok(Some(cusums.map(|cusum| cusum.alarm.map(|block| timing.seconds_until(block).min(length)))))
    }

    pub fn timing(&self) -> BlockTiming {
        let sampled = &self.receiver.resolved.sampled;
        let Conditioning { pulses, spectrum } = sampled.detector.conditioning;
        BlockTiming {
            block: block_length(sampled.sample_rate),
            frame: if spectrum { frame_length(self.receiver.length) as u64 } else { 1 },
            lag: if pulses { EXCISER_LAG as u64 } else { 0 },
            rate: self.receiver.rate,
        }
    }

    pub fn listening(&self, alarms: &AtThresholds<AlarmRecord>) -> Listening {
        let resolved = &self.receiver.resolved;
        listening_of(alarms, self.how, resolved.scenario.reaction_time, resolved.settings.confidence)
    }

    /// Only one that `knows_primary` can tell which alarms were false.
    pub fn warnings(&self, listening: &Listening, knows_primary: bool) -> Vec<Warning> {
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
        let measured = listening.time_between_false_alarms;
        let widening = two_sided_z(1.0 - CHECK_FALSE_FAILURE) / two_sided_z(resolved.settings.confidence);
        let widened = |end: f64| measured.value * (end / measured.value).powf(widening);
        // At a threshold of 0 they are as frequent as they can be.
        if knows_primary
            && (widened(measured.high) < asked.0 || widened(measured.low) > asked.0 && self.threshold.low > 0.0)
        {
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
