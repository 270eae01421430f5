//! The canceller's state machine: acquisition and tracking, block by block, and across gaps in the stream.

use super::basis::{BasisFunctions, LINEAR, LONGEST_BLOCK};
use super::delay_search::{CorrelationPeak, DelaySearch};
use super::diagnosis::Diagnosis;
use super::energy_guard::EnergyGuard;
use super::locked::{LockStatus, LockedCanceller};
use super::tap_layout::Tap;
use super::update_schedule::{SHORT_BLOCK, TRAINING};
use crate::{Complex32, energy};

/// The output is valid from this many samples after the SI was acquired.
const SETTLING: usize = SHORT_BLOCK;
/// After this many failed delay searches, the input is assumed to hold no SI.
const SEARCHES_TO_GIVE_UP: u32 = 3;
/// From then on, one block in this many is searched.
const BLOCKS_BETWEEN_SEARCHES: u32 = 8;
/// A reference whose power grows by this factor is treated as a new signal, and acquisition starts again.
const NEW_POWER: f64 = 30.0;
/// A fit needs this many reference samples for each tap.
const SAMPLES_FOR_TAP: usize = 16;
/// Two delays fit equally well if one explains this share of what the other does.
const EQUAL_FIT: f64 = 0.98;

#[derive(Clone, Copy, Debug)]
pub struct CancellerConfig {
    pub taps: usize,
    pub is_nonlinear: bool,
    /// The longest delay of the SI after the reference (the transmitted baseband signal), in samples.
    pub longest_delay: usize,
    /// The number of samples by which the reference is supplied ahead of the received signal. The SI may then lead the
    /// reference by as much.
    pub lookahead: usize,
}

/// The state of the output for samples that were received after the reference ended.
pub struct PastTheEnd {
    /// The number of leading samples that are not valid.
    pub untrusted: usize,
    /// The number of leading samples for which every tap still had its reference.
    pub whole: usize,
}

/// An adaptive digital self-interference canceller.
#[derive(Clone, Debug)]
pub struct Canceller {
    shape: CancellerConfig,
    basis: BasisFunctions,
    search: DelaySearch,
    guard: EnergyGuard,
    locked: Option<Box<LockedCanceller>>,
    diagnosis: Diagnosis,
    block_length: usize,
    /// The received samples of the current block, during acquisition and while the delay is in doubt.
    received: Vec<Complex32>,
    /// Set if other delays fitted as well, until the reference has been supplied far enough back to try them all.
    is_delay_in_doubt: bool,
    /// The number of failed delay searches, and the reference's power at the last one.
    failures: u32,
    searched_power: f64,
    /// After a gap, the number of samples until the delay line is full again.
    missing: usize,
    /// Samples until the output is valid.
    settling: usize,
    /// Set from a stream fault until the next weight update.
    is_unverified: bool,
    /// The number of zeros appended to the reference after its end.
    past_the_end: usize,
    last_delay: Option<i64>,
    /// The phase in radians that the SI channel has accumulated while the output was valid, and over how many samples.
    /// Their ratio is the carrier frequency offset (CFO).
    rotation: f64,
    rotation_samples: u64,
}

impl Canceller {
    /// On a static channel, the canceller reaches its full depth and its full speed after this many samples.
    pub const TRAINING: usize = TRAINING + 24 * LONGEST_BLOCK;

    /// The further samples after which a nonlinear canceller updates its weights as seldom as it does in a long run.
    pub fn further_training(&self) -> usize {
        if self.shape.is_nonlinear { 64 * LONGEST_BLOCK } else { 0 }
    }

    pub fn new(shape: CancellerConfig) -> Self {
        let history = shape.lookahead + shape.longest_delay + shape.taps + 1;
        Self {
            shape,
            basis: BasisFunctions::new(history, shape.is_nonlinear),
            search: DelaySearch::new(history),
            guard: EnergyGuard::default(),
            locked: None,
            diagnosis: Diagnosis::default(),
            block_length: SHORT_BLOCK,
            received: Vec::new(),
            is_delay_in_doubt: false,
            failures: 0,
            searched_power: 0.0,
            missing: 0,
            settling: 0,
            is_unverified: false,
            past_the_end: 0,
            last_delay: None,
            rotation: 0.0,
            rotation_samples: 0,
        }
    }

    /// Takes the first `lookahead` samples of the reference, or all of it if it is shorter, before any are received.
    pub fn look_ahead(&mut self, reference: &[Complex32]) {
        self.past_the_end = self.shape.lookahead - reference.len();
        let padding = vec![Complex32::ZERO; self.past_the_end];
        self.pass_over(reference);
        self.pass_over(&padding);
    }

    /// The delay of the strongest path in samples, as last estimated.
    pub fn delay(&self) -> Option<i64> {
        self.locked.as_ref().map(|locked| self.delay_at(locked.lag)).or(self.last_delay)
    }

    /// How many samples of the reference it uses from after the received one.
    pub fn lead(&self) -> usize {
        self.locked.as_ref().map_or(0, |locked| self.shape.lookahead.saturating_sub(locked.layout.reach().start))
    }

    fn delay_at(&self, lag: usize) -> i64 {
        lag as i64 - self.shape.lookahead as i64
    }

    /// The CFO between the reference and the SI, in cycles per sample.
    pub fn carrier_offset(&self) -> Option<f64> {
        (self.rotation_samples > 0).then(|| self.rotation / std::f64::consts::TAU / self.rotation_samples as f64)
    }

    /// The linear impulse response of the SI channel, in order of delay.
    pub fn response(&self) -> Vec<Tap> {
        let Some(locked) = &self.locked else { return Vec::new() };
        let tap = |(index, lag)| Tap {
            delay: self.delay_at(lag),
            gain: locked.gain.value() * locked.fit.best_weights()[index],
        };
        let mut taps: Vec<Tap> = locked.layout.linear_lags().map(tap).collect();
        taps.sort_by_key(|tap| tap.delay);
        taps
    }

    pub fn diagnosis(&self) -> Diagnosis {
        self.diagnosis
    }

    pub fn is_locked(&self) -> bool {
        self.locked.is_some()
    }

    /// Takes reference samples whose received counterparts were lost.
    pub fn pass_over(&mut self, reference: &[Complex32]) {
        for part in reference.chunks(LONGEST_BLOCK) {
            self.basis.push(part);
            self.basis.begin_block();
        }
    }

    /// Marks a discontinuity in the stream.
    pub fn note_gap(&mut self) {
        self.end_block();
        let reach = self.locked.as_ref().map_or(self.basis.history, |locked| locked.layout.reach().end);
        self.missing = reach.saturating_sub(self.shape.lookahead);
        if let Some(locked) = &mut self.locked {
            locked.begin_segment();
        }
    }

    /// Marks a gap across which the channel may have changed. The output is invalid until the weights have been
    /// checked.
    pub fn note_fault(&mut self) {
        self.note_gap();
        if let Some(locked) = &mut self.locked {
            locked.schedule.force_update();
            self.is_unverified = true;
            self.block_length = SHORT_BLOCK;
        }
    }

    /// Cancels the SI and the DC in `received`, in place. Returns the number of leading samples that are not valid.
    pub fn process(&mut self, reference: &[Complex32], received: &mut [Complex32]) -> usize {
        let mut untrusted = 0;
        let mut done = 0;
        while done < reference.len() {
            let until = [self.missing, self.settling].into_iter().find(|&count| count > 0).unwrap_or(usize::MAX);
            let count = (self.block_length - self.basis.filled).min(reference.len() - done).min(until).min(SHORT_BLOCK);
            let part = done..done + count;
            match self.process_in_block(&reference[part.clone()], &mut received[part]) {
                0 => {}
                in_part => untrusted = done + in_part,
            }
            done += count;
        }
        untrusted
    }

    /// Like [`Canceller::process`], for samples received after the reference has ended. It uses the taps that still
    /// have a reference.
    pub fn process_past_the_end(&mut self, received: &mut [Complex32]) -> PastTheEnd {
        let mut outcome = PastTheEnd { untrusted: 0, whole: 0 };
        for (index, sample) in received.iter_mut().enumerate() {
            self.past_the_end += 1;
            // Lags shorter than this would read past the end.
            let shortest = self.past_the_end;
            match &mut self.locked {
                Some(locked) if locked.layout.reach().start < shortest => locked.drop_lags_below(shortest),
                _ => outcome.whole = index + 1,
            }
            if self.process(&[Complex32::ZERO], std::slice::from_mut(sample)) > 0 && outcome.whole > index {
                outcome.untrusted = index + 1;
            }
        }
        outcome
    }

    /// Returns the number of leading samples that are not valid.
    fn process_in_block(&mut self, reference: &[Complex32], received: &mut [Complex32]) -> usize {
        let is_reference_finite = self.basis.push(reference);
        if self.missing > 0 || !is_reference_finite {
            self.missing = if is_reference_finite { self.missing - reference.len() } else { self.basis.history };
            self.begin_block();
            return received.len();
        }
        let untrusted = if self.locked.is_some() { self.cancel(received) } else { self.gather(reference, received) };
        if self.basis.filled == self.block_length {
            self.end_block();
        }
        untrusted
    }

    fn cancel(&mut self, received: &mut [Complex32]) -> usize {
        let Some(locked) = &mut self.locked else { return received.len() };
        let has_untried_delays = self.is_delay_in_doubt && self.basis.known <= self.basis.history + SHORT_BLOCK;
        let is_trusted = self.settling == 0 && !self.is_unverified && !has_untried_delays;
        self.settling = self.settling.saturating_sub(received.len());
        if self.is_delay_in_doubt {
            self.received.extend_from_slice(received);
        }
        let status = locked.cancel(&self.basis, received, &mut self.guard);
        if let LockStatus::Lost(cancelled) = status {
            self.diagnosis.losses += u64::from(is_trusted);
            self.unlock();
            let rest = &received[cancelled..];
            self.basis.pass_over(self.basis.filled - rest.len());
            self.received = rest.to_vec();
            self.block_length = SHORT_BLOCK;
            return received.len();
        }
        let rotation = std::mem::take(&mut locked.phase);
        let jumps = std::mem::take(&mut locked.jumps);
        if !is_trusted {
            return received.len();
        }
        self.rotation += rotation;
        self.rotation_samples += received.len() as u64;
        self.diagnosis.jumps += jumps;
        if let LockStatus::Missed(untrusted) = status { untrusted } else { 0 }
    }

    fn gather(&mut self, reference: &[Complex32], received: &[Complex32]) -> usize {
        self.received.extend_from_slice(received);
        if self.failures >= SEARCHES_TO_GIVE_UP
            && energy(reference) > NEW_POWER * self.searched_power * reference.len().max(4) as f64
        {
            self.failures = 0;
        }
        if self.failures >= SEARCHES_TO_GIVE_UP { 0 } else { received.len() }
    }

    fn unlock(&mut self) {
        self.last_delay = self.delay();
        self.locked = None;
        self.is_delay_in_doubt = false;
        self.failures = 0;
        self.settling = 0;
        self.is_unverified = false;
    }

    fn end_block(&mut self) {
        if self.basis.filled >= SHORT_BLOCK / 2 {
            match self.locked.take() {
                Some(locked) => self.end_locked_block(locked),
                None => self.search_block(),
            }
        }
        self.begin_block();
    }

    fn begin_block(&mut self) {
        self.basis.begin_block();
        self.received.clear();
        self.block_length = match &self.locked {
            Some(_) if self.is_unverified => SHORT_BLOCK,
            Some(locked) => locked.schedule.block_length(),
            None => SHORT_BLOCK << self.failures.min(2),
        };
    }

    fn end_locked_block(&mut self, mut locked: Box<LockedCanceller>) {
        self.last_delay = Some(self.delay_at(locked.lag));
        if self.is_delay_in_doubt {
            self.is_delay_in_doubt = self.basis.known < self.basis.history;
            if let Some(peak) =
                self.search.whitened_peak(&self.basis, &self.received).filter(|peak| peak.lag != locked.lag)
            {
                self.locked = self.acquire_at(peak).or(Some(locked));
                return;
            }
        }
        let exceeds_nominal_power =
            self.shape.is_nonlinear && self.peak_power(locked.lag) > NEW_POWER * f64::from(self.basis.nominal_power);
        if exceeds_nominal_power {
            return self.unlock();
        }
        if locked.schedule.is_due() && self.past_the_end <= locked.layout.reach().start {
            self.basis.expand();
            self.locked = locked.update(&self.basis, self.shape.taps, &self.search, &mut self.diagnosis).map(Box::new);
            let was_unverified = std::mem::take(&mut self.is_unverified);
            if was_unverified && self.locked.as_ref().is_some_and(|locked| locked.fit.has_restarted) {
                self.settling = SETTLING;
            }
            return;
        }
        locked.schedule.note_skipped_block();
        if locked.schedule.is_check_due() && locked.has_channel_changed(&self.basis) {
            locked.schedule.reset_interval();
        }
        self.locked = Some(locked);
    }

    /// The reference's power while it is on, as E|x|⁴ / 2E|x|². That is exact for bursts of a Gaussian signal.
    fn peak_power(&self, lag: usize) -> f64 {
        let reference = &self.basis.column(LINEAR, lag)[..self.basis.filled];
        let decimated = reference.iter().step_by(7).map(|sample| f64::from(sample.norm_sqr()));
        decimated.clone().map(|power| power * power).sum::<f64>() / (2.0 * decimated.sum::<f64>())
    }

    fn search_block(&mut self) {
        let is_skipped = self.failures > SEARCHES_TO_GIVE_UP && !self.failures.is_multiple_of(BLOCKS_BETWEEN_SEARCHES);
        // A CFO can average the correlation over a whole block to zero, so a short part is tried too.
        let in_first = |length: usize| self.search.peak(&self.basis, &self.received[..length], |_| true);
        let peak = if is_skipped { None } else { in_first(self.received.len()).or_else(|| in_first(SHORT_BLOCK / 4)) };
        let Some(mut peak) = peak else { return self.note_failure() };
        if peak.has_rival {
            // Of delays that fit equally well, one at which the SI follows the reference is the likeliest.
            let causal = || self.search.peak(&self.basis, &self.received, |lag| lag >= self.shape.lookahead);
            let causal = || causal().filter(|causal| causal.share > EQUAL_FIT * peak.share);
            peak = self.search.whitened_peak(&self.basis, &self.received).or_else(causal).unwrap_or(peak);
        }
        self.locked = self.acquire_at(peak);
        match self.locked {
            Some(_) => self.settling = SETTLING,
            None => self.note_failure(),
        }
    }

    /// Fits the channel to the block, whose strongest path is at `peak`. `None` if the block shows too little of it.
    fn acquire_at(&mut self, peak: CorrelationPeak) -> Option<Box<LockedCanceller>> {
        // The first received samples hold the SI of samples from before the reference begins, so they cannot be fitted.
        let unexplained = (peak.lag + self.shape.taps).saturating_sub(self.basis.known).min(self.basis.filled);
        self.basis.pass_over(unexplained);
        self.received.drain(..unexplained);
        let power = self.peak_power(peak.lag);
        let active_samples = energy(&self.basis.column(LINEAR, peak.lag)[..self.basis.filled]) / power;
        let is_long_enough = self.basis.filled >= SHORT_BLOCK / 2;
        let has_enough = active_samples >= (SAMPLES_FOR_TAP * self.shape.taps) as f64 || self.failures > 0;
        if !(is_long_enough && has_enough && (power as f32).is_normal()) {
            return None;
        }
        self.basis.set_nominal_power(power as f32);
        let locked = LockedCanceller::acquire(&self.basis, &self.received, peak.lag, self.shape.taps, &self.search)?;
        self.is_delay_in_doubt = peak.has_rival;
        Some(Box::new(locked))
    }

    fn note_failure(&mut self) {
        let reference = self.basis.reachable();
        self.searched_power = energy(reference) / reference.len() as f64;
        let is_silent = self.searched_power == 0.0;
        self.failures = self.failures.wrapping_add(1).max(if is_silent { SEARCHES_TO_GIVE_UP } else { 0 });
    }
}
