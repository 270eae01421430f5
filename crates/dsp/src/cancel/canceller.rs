//! The canceller from one call to the next: searching or locked, block by block, and through gaps.

use super::diagnosis::Diagnosis;
use super::duty::{SHORT_BLOCK, TRAINING};
use super::guard::Guard;
use super::layout::Tap;
use super::locked::{Hold, Locked};
use super::search::Search;
use super::terms::{LINEAR, LONGEST_BLOCK, Terms};
use crate::{Complex32, energy};

/// The output is trusted from this many samples after the leakage was found.
const SETTLING: usize = SHORT_BLOCK;
/// After so many searches in vain, there is taken to be nothing to cancel.
const SEARCHES_TO_GIVE_UP: u32 = 3;
/// From then on, one block in this many is searched.
const BLOCKS_BETWEEN_SEARCHES: u32 = 8;
/// A sent signal that grows this many times stronger is another signal.
const NEW_POWER: f64 = 30.0;
/// A fit needs this many samples of the sent signal for each tap.
const SAMPLES_FOR_TAP: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct CancellerShape {
    pub taps: usize,
    pub is_nonlinear: bool,
    /// The longest that the leakage may come after the sent signal, in samples.
    pub longest_delay: usize,
    /// How many samples of the sent signal are given before the received one that they go with. The leakage may come that
    /// much earlier than they do.
    pub lookahead: usize,
}

/// Of the samples that were received after the last that was sent.
pub struct PastTheEnd {
    /// How many of the first are not to be trusted.
    pub untrusted: usize,
    /// How many of the first still had all of the sent signal that they need.
    pub whole: usize,
}

#[derive(Clone, Debug)]
pub struct Canceller {
    shape: CancellerShape,
    terms: Terms,
    search: Search,
    guard: Guard,
    locked: Option<Box<Locked>>,
    diagnosis: Diagnosis,
    block_length: usize,
    /// The block so far, while there is no lock.
    received: Vec<Complex32>,
    /// Searches in vain, and the sent power that they were made at.
    failures: u32,
    searched_power: f64,
    /// Samples that lack their history, after a gap.
    missing: usize,
    /// Samples until the output is trusted.
    settling: usize,
    /// Set from a fault until a block has been learnt from.
    is_in_doubt: bool,
    /// Samples of the sent signal that were given past its end.
    past_the_end: usize,
    last_delay: Option<i64>,
    /// While it was locked and trusted: the angle by which the path turned, and the samples that this took.
    turned: f64,
    turning_samples: u64,
}

impl Canceller {
    /// On a steady channel, it has reached its depth and its full speed after this many samples.
    pub const TRAINING: usize = TRAINING + 24 * LONGEST_BLOCK;

    /// After so many more, a nonlinear one learns as seldom as it does in a long run.
    pub fn further_training(&self) -> usize {
        if self.shape.is_nonlinear { 64 * LONGEST_BLOCK } else { 0 }
    }

    pub fn new(shape: CancellerShape) -> Self {
        let history = shape.lookahead + shape.longest_delay + shape.taps + 1;
        Self {
            shape,
            terms: Terms::new(history, shape.is_nonlinear),
            search: Search::new(history),
            guard: Guard::default(),
            locked: None,
            diagnosis: Diagnosis::default(),
            block_length: SHORT_BLOCK,
            received: Vec::new(),
            failures: 0,
            searched_power: 0.0,
            missing: 0,
            settling: 0,
            is_in_doubt: false,
            past_the_end: 0,
            last_delay: None,
            turned: 0.0,
            turning_samples: 0,
        }
    }

    /// Takes the first `lookahead` samples of the sent signal, or all that it has, before any is received.
    pub fn look_ahead(&mut self, sent: &[Complex32]) {
        self.past_the_end = self.shape.lookahead - sent.len();
        let padding = vec![Complex32::ZERO; self.past_the_end];
        self.pass_over(sent);
        self.pass_over(&padding);
    }

    /// Of the strongest path, when one was last found.
    pub fn delay(&self) -> Option<i64> {
        self.locked.as_ref().map(|locked| self.delay_at(locked.lag)).or(self.last_delay)
    }

    fn delay_at(&self, lag: usize) -> i64 {
        lag as i64 - self.shape.lookahead as i64
    }

    /// How fast the path turns, in cycles for each sample.
    pub fn carrier_offset(&self) -> Option<f64> {
        (self.turning_samples > 0).then(|| self.turned / std::f64::consts::TAU / self.turning_samples as f64)
    }

    /// The linear part of the path, in order of delay.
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

    /// Takes samples of the sent signal whose received ones were lost.
    pub fn pass_over(&mut self, sent: &[Complex32]) {
        for part in sent.chunks(LONGEST_BLOCK) {
            self.terms.push(part);
            self.terms.begin_block();
        }
    }

    /// What comes next does not follow on from what came before.
    pub fn note_gap(&mut self) {
        self.end_block();
        let reach = self.locked.as_ref().map_or(self.terms.history, |locked| locked.layout.reach().end);
        self.missing = reach.saturating_sub(self.shape.lookahead);
        if let Some(locked) = &mut self.locked {
            locked.begin_segment();
        }
    }

    /// A gap after which the channel may be another. The output is not trusted until the fit is known to hold.
    pub fn note_fault(&mut self) {
        self.note_gap();
        if let Some(locked) = &mut self.locked {
            locked.duty.insist();
            self.is_in_doubt = true;
            self.block_length = SHORT_BLOCK;
        }
    }

    /// Cancels `received` in place, and takes DC out. Returns how many of its first samples are not to be trusted.
    pub fn process(&mut self, sent: &[Complex32], received: &mut [Complex32]) -> usize {
        let mut untrusted = 0;
        let mut done = 0;
        while done < sent.len() {
            let until = [self.missing, self.settling].into_iter().find(|&count| count > 0).unwrap_or(usize::MAX);
            let count = (self.block_length - self.terms.filled).min(sent.len() - done).min(until).min(SHORT_BLOCK);
            let part = done..done + count;
            match self.process_in_block(&sent[part.clone()], &mut received[part]) {
                0 => {}
                in_part => untrusted = done + in_part,
            }
            done += count;
        }
        untrusted
    }

    /// The same, once the sent signal has ended and the received one has not. It does what it can with the rest.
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

    /// Returns how many of the first samples are not to be trusted.
    fn process_in_block(&mut self, sent: &[Complex32], received: &mut [Complex32]) -> usize {
        let is_sent_finite = self.terms.push(sent);
        if self.missing > 0 || !is_sent_finite {
            self.missing = if is_sent_finite { self.missing - sent.len() } else { self.terms.history };
            self.begin_block();
            return received.len();
        }
        let untrusted = if self.locked.is_some() { self.cancel(received) } else { self.gather(sent, received) };
        if self.terms.filled == self.block_length {
            self.end_block();
        }
        untrusted
    }

    fn cancel(&mut self, received: &mut [Complex32]) -> usize {
        let Some(locked) = &mut self.locked else { return received.len() };
        let is_trusted = self.settling == 0 && !self.is_in_doubt;
        self.settling = self.settling.saturating_sub(received.len());
        let hold = locked.cancel(&self.terms, received, &mut self.guard);
        if let Hold::Lost(cancelled) = hold {
            self.diagnosis.losses += u64::from(is_trusted);
            self.unlock();
            let rest = &received[cancelled..];
            self.terms.pass_over(self.terms.filled - rest.len());
            self.received = rest.to_vec();
            self.block_length = SHORT_BLOCK;
            return received.len();
        }
        let turned = std::mem::take(&mut locked.phase);
        let jumps = std::mem::take(&mut locked.jumps);
        if !is_trusted {
            return received.len();
        }
        self.turned += turned;
        self.turning_samples += received.len() as u64;
        self.diagnosis.jumps += jumps;
        if let Hold::Missed(untrusted) = hold { untrusted } else { 0 }
    }

    fn gather(&mut self, sent: &[Complex32], received: &[Complex32]) -> usize {
        self.received.extend_from_slice(received);
        if self.failures >= SEARCHES_TO_GIVE_UP
            && energy(sent) > NEW_POWER * self.searched_power * sent.len().max(4) as f64
        {
            self.failures = 0;
        }
        if self.failures >= SEARCHES_TO_GIVE_UP { 0 } else { received.len() }
    }

    fn unlock(&mut self) {
        self.last_delay = self.delay();
        self.locked = None;
        self.failures = 0;
        self.settling = 0;
        self.is_in_doubt = false;
    }

    fn end_block(&mut self) {
        if self.terms.filled >= SHORT_BLOCK / 2 {
            match self.locked.take() {
                Some(locked) => self.end_locked_block(locked),
                None => self.search_block(),
            }
        }
        self.begin_block();
    }

    fn begin_block(&mut self) {
        self.terms.begin_block();
        self.received.clear();
        self.block_length = match &self.locked {
            Some(_) if self.is_in_doubt => SHORT_BLOCK,
            Some(locked) => locked.duty.block_length(),
            None => SHORT_BLOCK << self.failures.min(2),
        };
    }

    fn end_locked_block(&mut self, mut locked: Box<Locked>) {
        self.last_delay = Some(self.delay_at(locked.lag));
        let has_outgrown_its_terms =
            self.shape.is_nonlinear && self.peak_power(locked.lag) > NEW_POWER * f64::from(self.terms.nominal_power);
        if has_outgrown_its_terms {
            return self.unlock();
        }
        if locked.duty.is_due() && self.past_the_end <= locked.layout.reach().start {
            self.terms.expand();
            self.locked = locked.learn(&self.terms, self.shape.taps, &self.search, &mut self.diagnosis).map(Box::new);
            let was_in_doubt = std::mem::take(&mut self.is_in_doubt);
            if was_in_doubt && self.locked.as_ref().is_some_and(|locked| locked.fit.has_restarted) {
                self.settling = SETTLING;
            }
            return;
        }
        locked.duty.note_rest();
        if locked.duty.is_check_due() && locked.has_moved(&self.terms) {
            locked.duty.wake();
        }
        self.locked = Some(locked);
    }

    /// The power of the block's sent signal while it is on, were it Gaussian then.
    fn peak_power(&self, lag: usize) -> f64 {
        let sent = &self.terms.column(LINEAR, lag)[..self.terms.filled];
        let thinned = sent.iter().step_by(7).map(|sample| f64::from(sample.norm_sqr()));
        thinned.clone().map(|power| power * power).sum::<f64>() / (2.0 * thinned.sum::<f64>())
    }

    fn search_block(&mut self) {
        let is_resting = self.failures > SEARCHES_TO_GIVE_UP && !self.failures.is_multiple_of(BLOCKS_BETWEEN_SEARCHES);
        // A carrier offset can turn a whole block's correlation to nothing.
        let in_first = |length: usize| self.search.peak(&self.terms, &self.received[..length], |_| true);
        let peak = if is_resting { None } else { in_first(self.received.len()).or_else(|| in_first(SHORT_BLOCK / 4)) };
        let Some(peak) = peak else { return self.note_failure() };
        // At the very start, leakage comes of samples that were sent before the first that is given.
        let unexplained = (peak.lag + self.shape.taps).saturating_sub(self.terms.known).min(self.terms.filled);
        self.terms.pass_over(unexplained);
        self.received.drain(..unexplained);
        let power = self.peak_power(peak.lag);
        let active_samples = energy(&self.terms.column(LINEAR, peak.lag)[..self.terms.filled]) / power;
        let is_long_enough = self.terms.filled >= SHORT_BLOCK / 2;
        let has_enough = active_samples >= (SAMPLES_FOR_TAP * self.shape.taps) as f64 || self.failures > 0;
        if is_long_enough && has_enough && (power as f32).is_normal() {
            self.terms.set_nominal_power(power as f32);
            self.locked =
                Locked::acquire(&self.terms, &self.received, peak.lag, self.shape.taps, &self.search).map(Box::new);
        }
        match self.locked {
            Some(_) => self.settling = SETTLING,
            None => self.note_failure(),
        }
    }

    fn note_failure(&mut self) {
        let sent = self.terms.reachable();
        self.searched_power = energy(sent) / sent.len() as f64;
        let is_silent = self.searched_power == 0.0;
        self.failures = self.failures.wrapping_add(1).max(if is_silent { SEARCHES_TO_GIVE_UP } else { 0 });
    }
}
