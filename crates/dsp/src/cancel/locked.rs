//! A canceller that has found the leakage.

use super::diagnosis::{Diagnosis, nonlinear_share};
use super::duty::Duty;
use super::equations::{Block, Equations};
use super::estimator::Estimator;
use super::fit::Fit;
use super::gain::{Gain, SEGMENT, Sighting};
use super::guard::Guard;
use super::layout::{CARRIER, DC, Layout, narrowed, widened};
use super::matrix::inner;
use super::placing::place;
use super::ramp::{Piece, Ramp};
use super::search::Search;
use super::segment::{Segment, Sums};
use super::terms::{LINEAR, LONGEST_BLOCK, SLACK, Terms};
use super::turning::Unturned;
use crate::{Aligned, Complex32, Complex64, dot, energy};
use std::ops::Range;

/// The leakage is lost if a segment's gain is off by this share of itself, and by this many times chance, both in power.
const LOST_SHARE: f64 = 0.25;
const LOST_OVER_CHANCE: f64 = 50.0;
/// A gain that is off by this share of itself has jumped, if with the new one less than this share of the error is left.
const JUMP_SHARE: f64 = 0.01;
const LEFT_AFTER_JUMP: f64 = 0.1;
/// An error of this many times the fit's noise is a PU or a slip. So many such segments in a row are checked for which.
const LOUD: f64 = 8.0;
const LOUD_SEGMENTS: usize = 8;
/// It is a slip if one lag of the sent signal explains this share of them.
const SLIP_SHARE: f64 = 0.3;
/// A block that is not learnt from is checked on this many last samples, against this many times what chance explains.
const PROBED: usize = 1024;
const MOVED_OVER_CHANCE: f64 = 4.0;
const SEGMENTS_AHEAD: usize = 8;
/// Other taps are taken if they leave less than this share.
const CLEARLY_BETTER: f64 = 0.97;

/// What became of the leakage in some samples.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hold {
    Kept,
    /// So many of the first samples were cancelled with a gain that did not hold.
    Missed(usize),
    /// It was lost after so many, and the others are as they came.
    Lost(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Locked {
    pub layout: Layout,
    pub duty: Duty,
    pub gain: Gain,
    pub fit: Fit,
    /// That of the strongest path.
    pub lag: usize,
    /// The angle by which the path has turned.
    pub phase: f64,
    /// How often its gain has jumped.
    pub jumps: u64,
    /// The fit's, as they are applied.
    weights: Vec<Complex32>,
    estimator: Estimator,
    /// What the latest block's own fit left.
    noise: f64,
    loud_segments: usize,
    was_off: bool,
    /// The highest power that has been learnt from.
    highest_power: f64,
    fits: u32,
    /// The least that a fit has left since the block was last searched for other paths.
    examined_noise: f64,
    /// Searches to wait before the taps are placed again, after that did not help.
    patience: u32,
    waiting: u32,
    segment: Segment,
    /// For the block: the leakage before its gain, what is left, and that gain where the block is learnt from.
    estimate: Buffer,
    error: Buffer,
    gains: Buffer,
}

type Buffer = Box<Aligned<{ LONGEST_BLOCK + SLACK }>>;

impl Locked {
    /// From one block, whose strongest path is at `peak`.
    pub fn acquire(terms: &Terms, received: &[Complex32], peak: usize, taps: usize, search: &Search) -> Option<Self> {
        let mut unturned = Unturned::new(terms, received, peak)?;
        let mut left = std::mem::take(&mut unturned.received);
        let block = unturned.block(terms);
        let mut layout = place(&block, &left, peak, taps, search)?;
        if terms.is_nonlinear() {
            layout = layout.with_nonlinear_terms(peak, terms.history);
        }
        let nothing = vec![Complex64::ZERO; layout.size()];
        let equations = Equations::new(&block, &layout, &nothing, &mut left)?;
        let fit = Fit::new(&equations)?;
        let weights: Vec<Complex32> = fit.best_weights().iter().copied().map(narrowed).collect();
        let mut locked = Self {
            duty: Duty::new(layout.size()),
            estimator: Estimator::new(&layout, &weights),
            layout,
            gain: Gain::new(unturned.rate),
            fit,
            lag: peak,
            phase: 0.0,
            weights,
            noise: equations.noise,
            loud_segments: 0,
            was_off: false,
            jumps: 0,
            highest_power: 0.0,
            fits: 0,
            examined_noise: 0.0,
            patience: 1,
            waiting: 0,
            segment: Segment::new(),
            estimate: Aligned::boxed(),
            error: Aligned::boxed(),
            gains: Aligned::boxed(),
        };
        locked.duty.note_fit(received.len(), false);
        Some(locked)
    }

    /// Makes up for the taps with shorter lags as well as the others can. Past the strongest path that is hopeless.
    pub fn drop_lags_below(&mut self, shortest: usize) {
        let lags = || self.layout.lags_of(|_| true);
        if shortest > self.lag || lags().all(|(_, lag)| lag + 1 != shortest) {
            return;
        }
        let dropped = Vec::from_iter(lags().filter(|&(_, lag)| lag < shortest).map(|(index, _)| index));
        if let Some(weights) = self.fit.weights_without(&dropped) {
            self.apply_weights(&weights);
        }
    }

    fn apply_weights(&mut self, weights: &[Complex64]) {
        self.weights = weights.iter().copied().map(narrowed).collect();
        self.estimator = Estimator::new(&self.layout, &self.weights);
    }

    /// Cancels `received`, which are the last samples of `terms`.
    pub fn cancel(&mut self, terms: &Terms, received: &mut [Complex32], guard: &mut Guard) -> Hold {
        let first = terms.filled - received.len();
        let estimate = &mut self.estimate.0[first..][..received.len().next_multiple_of(SLACK)];
        self.estimator.estimate(terms, first, estimate);
        let mut hold = Hold::Kept;
        let mut done = 0;
        while done < received.len() {
            let ramp = self.ramp();
            let rest = &mut received[done..];
            if self.segment.filled > 0 || rest.len() < SEGMENT {
                let count = (SEGMENT - self.segment.filled).min(rest.len());
                let sums = self.cancel_part_of_segment(&ramp, first + done, &mut rest[..count], guard);
                done += count;
                match sums.map(|sums| self.end_segment(&sums, terms, first + done)) {
                    Some(Hold::Lost(_)) => return Hold::Lost(done),
                    Some(Hold::Missed(_)) => hold = Hold::Missed(done),
                    _ => {}
                }
                continue;
            }
            // A gain that stands still is taken to stay for some segments, so that none has to wait for the last.
            let count = if self.gain.is_still() { (rest.len() / SEGMENT).min(SEGMENTS_AHEAD) } else { 1 };
            let mut found = [(0.0, Sums::default()); SEGMENTS_AHEAD];
            for (number, (found, received)) in found[..count].iter_mut().zip(rest.chunks(SEGMENT)).enumerate() {
                *found = ramp.subtract_whole(&mut self.piece(first + done + number * SEGMENT, received));
            }
            for ((came, sums), received) in found[..count].iter().zip(rest.chunks_mut(SEGMENT)) {
                guard.admit(received, &self.error.0[first + done..][..SEGMENT], *came, sums.error_energy);
                done += SEGMENT;
                match self.end_segment(sums, terms, first + done) {
                    Hold::Lost(_) => return Hold::Lost(done),
                    Hold::Missed(_) => hold = Hold::Missed(done),
                    Hold::Kept => {}
                }
                if self.ramp() != ramp {
                    break;
                }
            }
        }
        hold
    }

    fn ramp(&self) -> Ramp {
        Ramp {
            middle: narrowed(self.gain.value()),
            slope: narrowed(self.gain.slope()),
            carrier: self.weights[CARRIER],
            dc: self.weights[DC],
        }
    }

    /// `received` starts at the block's sample `first`.
    fn piece<'a>(&'a mut self, first: usize, received: &'a [Complex32]) -> Piece<'a> {
        let part = first..first + received.len();
        Piece {
            received,
            estimate: &self.estimate.0[part.clone()],
            error: &mut self.error.0[part.clone()],
            gains: &mut self.gains.0[part],
        }
    }

    /// Returns the segment's sums, if that completes it.
    fn cancel_part_of_segment(
        &mut self,
        ramp: &Ramp,
        first: usize,
        received: &mut [Complex32],
        guard: &mut Guard,
    ) -> Option<Sums> {
        ramp.subtract(self.segment.filled, &mut self.piece(first, received));
        let part = first..first + received.len();
        let error = &self.error.0[part.clone()];
        guard.admit(received, error, energy(received), energy(error));
        self.segment.add(&self.estimate.0[part], error)
    }

    /// The segment ends before the block's sample `end`.
    fn end_segment(&mut self, sums: &Sums, terms: &Terms, end: usize) -> Hold {
        let &Sums { estimate_energy, error_energy, correlation } = sums;
        let expected = self.gain.value();
        let surprise = correlation / estimate_energy;
        let unexplained = (error_energy - surprise.norm_sqr() * estimate_energy).max(1e-6 * error_energy);
        let precision = estimate_energy * (SEGMENT - 1) as f64 / unexplained;
        let is_off_by =
            |share: f64| surprise.norm_sqr() > (share * expected.norm_sqr()).max(LOST_OVER_CHANCE / precision);
        let is_only_the_gain = unexplained < LEFT_AFTER_JUMP * error_energy;
        if is_off_by(JUMP_SHARE) && is_only_the_gain && self.gain.jump_to(expected + surprise) {
            self.revise_gain(end.saturating_sub(SEGMENT)..end, narrowed(surprise));
            self.jumps += 1;
            self.was_off = false;
            return Hold::Missed(end);
        }
        // At a packet's edge, one segment can be far off.
        let is_off = is_off_by(LOST_SHARE);
        if std::mem::replace(&mut self.was_off, is_off) && is_off || self.has_slipped(error_energy, terms, end) {
            return Hold::Lost(end);
        }
        if is_off {
            self.gain.advance(None);
            return Hold::Missed(end);
        }
        self.gain.advance(precision.is_normal().then_some(Sighting { gain: expected + surprise, precision }));
        let turn = self.gain.value() * expected.conj();
        if turn.im != 0.0 {
            self.phase += turn.arg();
        }
        Hold::Kept
    }

    /// For the fit, which must not learn from an error that the gain has explained.
    fn revise_gain(&mut self, part: Range<usize>, change: Complex32) {
        for index in part {
            self.gains.0[index] += change;
            self.error.0[index] -= change * (self.estimate.0[index] + self.weights[CARRIER]);
        }
    }

    /// An oversampled signal that slips by a sample keeps most of its gain, so only the other lags show it.
    fn has_slipped(&mut self, error_energy: f64, terms: &Terms, end: usize) -> bool {
        let is_loud = error_energy > LOUD * self.noise * SEGMENT as f64;
        self.loud_segments = if is_loud { self.loud_segments + 1 } else { 0 };
        let Some(start) = end.checked_sub(LOUD_SEGMENTS * SEGMENT).filter(|_| self.loud_segments >= LOUD_SEGMENTS)
        else {
            return false;
        };
        self.loud_segments = 0;
        let error = &self.error.0[start..end];
        let sent = |lag: usize| &terms.column(LINEAR, lag)[start..end];
        let enough = SLIP_SHARE * energy(error) * energy(sent(self.lag));
        let mut neighbours = self.layout.linear_lags().filter(|&(_, lag)| lag.abs_diff(self.lag) <= LOUD_SEGMENTS);
        enough > 0.0 && neighbours.any(|(_, lag)| dot(error, sent(lag)).norm_sqr() > enough)
    }

    /// After a gap.
    pub fn begin_segment(&mut self) {
        self.segment.filled = 0;
    }

    /// For a block that is not learnt from. Whether the channel, or the sent power, differs from the fit's.
    pub fn has_moved(&self, terms: &Terms) -> bool {
        let first = terms.filled.saturating_sub(PROBED);
        let error = &self.error.0[first..terms.filled];
        let sent = |lag: usize| &terms.column(LINEAR, lag)[first..terms.filled];
        let sent_energy = energy(sent(self.lag));
        let explained: f64 = self.layout.linear_lags().map(|(_, lag)| dot(error, sent(lag)).norm_sqr()).sum();
        let by_chance =
            self.layout.linear_lags().count().max(8) as f64 * sent_energy * energy(error) / error.len() as f64;
        explained > MOVED_OVER_CHANCE * by_chance || sent_energy > 2.0 * self.highest_power * error.len() as f64
    }

    /// Learns from the block. `None` if that spoilt the fit.
    pub fn learn(mut self, terms: &Terms, taps: usize, search: &Search, diagnosis: &mut Diagnosis) -> Option<Self> {
        let length = terms.filled;
        let sent_power = energy(&terms.column(LINEAR, self.lag)[..length]) / length as f64;
        let dc: Vec<Complex32> = self.gains.0[..length].iter().map(Complex32::inv).collect();
        let block = Block { terms, dc: &dc };
        let mut left: Vec<Complex32> = self.error.0.iter().zip(&dc).map(|(error, ungain)| error * ungain).collect();
        let applied: Vec<Complex64> = self.weights.iter().copied().map(widened).collect();
        let Some(equations) = Equations::new(&block, &self.layout, &applied, &mut left) else { return Some(self) };
        self.fit.learn(&equations)?;
        self.noise = equations.noise;
        self.highest_power = self.highest_power.max(sent_power);
        if self.fit.has_restarted {
            self.duty.start_again();
        }
        self.duty.note_fit(length, self.fit.is_steady);
        self.adopt_fit(&equations, &applied);

        self.fits = self.fits.wrapping_add(1);
        let has_worsened = equations.noise * CLEARLY_BETTER.powi(2) > self.examined_noise;
        self.examined_noise = self.examined_noise.min(equations.noise);
        if !self.fits.is_power_of_two() && !has_worsened {
            return Some(self);
        }
        self.examined_noise = equations.noise;
        let stray = search.peak(terms, &left, |lag| !self.layout.has_lag(lag)).filter(|peak| peak.stands_alone);
        diagnosis.beyond_taps = stray.map_or(0.0, |peak| peak.share);
        diagnosis.nonlinear = if terms.is_nonlinear() { 0.0 } else { nonlinear_share(terms, self.lag, &left) };
        self.waiting = self.waiting.saturating_sub(1);
        if stray.is_none() || self.waiting > 0 {
            return Some(self);
        }
        let undone: Vec<Complex64> = equations.solution.iter().map(|weight| -weight).collect();
        block.subtract(&self.layout, &undone, &mut left);
        Some(self.placed_again(terms, &left, equations.noise, taps, search))
    }

    fn adopt_fit(&mut self, equations: &Equations, before: &[Complex64]) {
        let linear_part = |weights: &[Complex64]| {
            let mut part = vec![Complex64::ZERO; weights.len()];
            for (index, _) in self.layout.linear_lags() {
                part[index] = weights[index];
            }
            part
        };
        let weights = self.fit.best_weights().to_vec();
        let correlations = equations.gram.times(&linear_part(&weights));
        self.phase += inner(&linear_part(before), &correlations).arg();
        // One block may hold only a packet's end, at one lag.
        let correlations = self.fit.best_gram().times(&linear_part(&weights));
        let strength = |&(index, _): &(usize, usize)| correlations[index].norm_sqr();
        let strongest = self.layout.linear_lags().max_by(|a, b| strength(a).total_cmp(&strength(b)));
        self.lag = strongest.filter(|path| strength(path) > 0.0).map_or(self.lag, |(_, lag)| lag);
        self.apply_weights(&weights);
    }

    /// `received` is the block without the tracked gain, of which the present taps leave `noise`.
    fn placed_again(mut self, terms: &Terms, received: &[Complex32], noise: f64, taps: usize, search: &Search) -> Self {
        let peak = search.peak(terms, received, |_| true);
        match peak.and_then(|peak| Self::acquire(terms, received, peak.lag, taps, search)) {
            Some(better) if better.noise < CLEARLY_BETTER * noise => {
                Self { gain: self.gain, phase: self.phase, segment: self.segment, ..better }
            }
            _ => {
                self.patience = self.patience.saturating_mul(4);
                self.waiting = self.patience;
                self
            }
        }
    }
}
