//! The canceller after acquisition: it subtracts the SI, tracks its channel, and detects a loss of lock.

use super::basis::{BasisFunctions, LINEAR, LONGEST_BLOCK, SLACK};
use super::cfo::DerotatedBlock;
use super::delay_search::DelaySearch;
use super::diagnosis::{Diagnosis, nonlinear_share};
use super::energy_guard::EnergyGuard;
use super::estimator::SiEstimator;
use super::gain_ramp::{GainRamp, SegmentSlices};
use super::gain_tracker::{GainMeasurement, GainTracker, SEGMENT};
use super::matrix::inner;
use super::normal_equations::{NormalEquations, Regressors};
use super::rls::BlockRls;
use super::segment::{GainSegment, SegmentSums};
use super::tap_layout::{DC, LO_LEAKAGE, TapLayout, to_double, to_single};
use super::tap_selection::select_taps;
use super::update_schedule::UpdateSchedule;
use crate::{Aligned, Complex32, Complex64, dot, energy};
use std::ops::Range;

/// Lock is lost if a segment's squared gain error exceeds both this fraction of the squared gain and
/// `LOST_OVER_VARIANCE` times its own variance.
const LOST_SHARE: f64 = 0.25;
const LOST_OVER_VARIANCE: f64 = 50.0;
/// The gain has jumped if its squared error exceeds this fraction of the squared gain, and the new gain leaves less
/// than `RESIDUAL_AFTER_JUMP` of the residual.
const JUMP_SHARE: f64 = 0.01;
const RESIDUAL_AFTER_JUMP: f64 = 0.1;
/// A residual of this many times the fit's noise power is either a PU or a timing slip. After `LOUD_SEGMENTS` such
/// segments in a row, a test tells which.
const LOUD: f64 = 8.0;
const LOUD_SEGMENTS: usize = 8;
/// It is a slip if the reference at one lag explains this fraction of their energy.
const SLIP_SHARE: f64 = 0.3;
/// Between updates, this many samples at the end of a block are tested for a change of the channel: the reference must
/// explain `CHANGE_OVER_NOISE` times what it explains of noise.
const PROBED: usize = 1024;
const CHANGE_OVER_NOISE: f64 = 4.0;
const SEGMENTS_AHEAD: usize = 8;
/// Below this fraction of its usual power the reference is silent, and holds only its own noise, which has no SI.
const SILENT_SHARE: f64 = 0.002;
/// The usual power is a mean over about so many segments that are not silent. In a silent one it falls by a factor, so
/// that a lasting drop of the transmit power is accepted in the end.
const USUAL_MEMORY: f64 = 16.0;
const USUAL_DECAY: f64 = 0.9999;
/// A new choice of taps is adopted if it reduces the residual below this fraction.
const CLEARLY_BETTER: f64 = 0.97;

/// The state of the lock over some samples.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LockStatus {
    Kept,
    /// This many leading samples were cancelled with a wrong gain.
    Missed(usize),
    /// Lock was lost after this many samples, and the rest are unchanged.
    Lost(usize),
}

#[derive(Clone, Debug)]
pub(super) struct LockedCanceller {
    pub layout: TapLayout,
    pub schedule: UpdateSchedule,
    pub gain: GainTracker,
    pub fit: BlockRls,
    /// The lag of the strongest path.
    pub lag: usize,
    /// The phase that the channel has accumulated, in radians.
    pub phase: f64,
    /// How often its gain has jumped.
    pub jumps: u64,
    /// The weights in use, in single precision.
    weights: Vec<Complex32>,
    estimator: SiEstimator,
    /// The residual power of the latest block's own least-squares solution.
    noise: f64,
    loud_segments: usize,
    was_off: bool,
    /// The energy of the SI estimate in a segment while the SU sends.
    usual_estimate: f64,
    /// The highest reference power seen in training.
    highest_power: f64,
    fits: u32,
    /// The lowest residual power since the last search for paths that have no tap.
    examined_noise: f64,
    /// Exponential back-off: the number of searches to wait before choosing the taps again, after a choice that did not
    /// help.
    backoff: u32,
    waiting: u32,
    segment: GainSegment,
    /// For the current block: the SI estimate before the tracked gain, the residual, and that gain, which an update
    /// needs.
    estimate: Buffer,
    error: Buffer,
    gains: Buffer,
}

type Buffer = Box<Aligned<{ LONGEST_BLOCK + SLACK }>>;

impl LockedCanceller {
    /// Acquires the channel from one block, whose strongest path is at the lag `peak`.
    pub fn acquire(
        basis: &BasisFunctions,
        received: &[Complex32],
        peak: usize,
        taps: usize,
        search: &DelaySearch,
    ) -> Option<Self> {
        let mut derotated = DerotatedBlock::new(basis, received, peak)?;
        let mut residual = std::mem::take(&mut derotated.received);
        let block = derotated.block(basis);
        let mut layout = select_taps(&block, &residual, peak, taps, search)?;
        if basis.is_nonlinear() {
            layout = layout.with_nonlinear_functions(peak, basis.history);
        }
        let nothing = vec![Complex64::ZERO; layout.size()];
        let equations = NormalEquations::new(&block, &layout, &nothing, &mut residual)?;
        let fit = BlockRls::new(&equations)?;
        let weights: Vec<Complex32> = fit.best_weights().iter().copied().map(to_single).collect();
        let mut locked = Self {
            schedule: UpdateSchedule::new(layout.size()),
            estimator: SiEstimator::new(&layout, &weights),
            layout,
            gain: GainTracker::new(derotated.cfo),
            fit,
            lag: peak,
            phase: 0.0,
            weights,
            noise: equations.noise,
            loud_segments: 0,
            was_off: false,
            usual_estimate: 0.0,
            jumps: 0,
            highest_power: 0.0,
            fits: 0,
            examined_noise: 0.0,
            backoff: 1,
            waiting: 0,
            segment: GainSegment::new(),
            estimate: Aligned::boxed(),
            error: Aligned::boxed(),
            gains: Aligned::boxed(),
        };
        locked.schedule.note_fit(received.len(), false);
        Some(locked)
    }

    /// Drops the taps at shorter lags, and refits the others. It does nothing if the strongest path would be dropped,
    /// since no refit makes up for that.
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
        self.weights = weights.iter().copied().map(to_single).collect();
        self.estimator = SiEstimator::new(&self.layout, &self.weights);
    }

    /// Cancels `received`, which corresponds to the last samples of `basis`.
    pub fn cancel(
        &mut self,
        basis: &BasisFunctions,
        received: &mut [Complex32],
        guard: &mut EnergyGuard,
    ) -> LockStatus {
        let first = basis.filled - received.len();
        let estimate = &mut self.estimate.0[first..][..received.len().next_multiple_of(SLACK)];
        self.estimator.estimate(basis, first, estimate);
        let mut status = LockStatus::Kept;
        let mut done = 0;
        while done < received.len() {
            let ramp = self.ramp();
            let rest = &mut received[done..];
            if self.segment.filled > 0 || rest.len() < SEGMENT {
                let count = (SEGMENT - self.segment.filled).min(rest.len());
                let sums = self.cancel_part_of_segment(&ramp, first + done, &mut rest[..count], guard);
                done += count;
                match sums.map(|sums| self.end_segment(&sums, basis, first + done)) {
                    Some(LockStatus::Lost(_)) => return LockStatus::Lost(done),
                    Some(LockStatus::Missed(_)) => status = LockStatus::Missed(done),
                    _ => {}
                }
                continue;
            }
            // A constant gain is assumed to stay so for several segments, so that they need not wait for each other.
            let count = if self.gain.is_constant() { (rest.len() / SEGMENT).min(SEGMENTS_AHEAD) } else { 1 };
            let mut found = [(0.0, SegmentSums::default()); SEGMENTS_AHEAD];
            for (number, (found, received)) in found[..count].iter_mut().zip(rest.chunks(SEGMENT)).enumerate() {
                *found = ramp.subtract_whole(&mut self.piece(first + done + number * SEGMENT, received));
            }
            for ((input_energy, sums), received) in found[..count].iter().zip(rest.chunks_mut(SEGMENT)) {
                guard.admit(received, &self.error.0[first + done..][..SEGMENT], *input_energy, sums.error_energy);
                done += SEGMENT;
                match self.end_segment(sums, basis, first + done) {
                    LockStatus::Lost(_) => return LockStatus::Lost(done),
                    LockStatus::Missed(_) => status = LockStatus::Missed(done),
                    LockStatus::Kept => {}
                }
                if self.ramp() != ramp {
                    break;
                }
            }
        }
        status
    }

    fn ramp(&self) -> GainRamp {
        GainRamp {
            middle: to_single(self.gain.value()),
            slope: to_single(self.gain.slope()),
            lo_leakage: self.weights[LO_LEAKAGE],
            dc: self.weights[DC],
        }
    }

    /// `received` starts at the block's sample `first`.
    fn piece<'a>(&'a mut self, first: usize, received: &'a [Complex32]) -> SegmentSlices<'a> {
        let part = first..first + received.len();
        SegmentSlices {
            received,
            estimate: &self.estimate.0[part.clone()],
            error: &mut self.error.0[part.clone()],
            gains: &mut self.gains.0[part],
        }
    }

    /// Returns the segment's sums, if that completes it.
    fn cancel_part_of_segment(
        &mut self,
        ramp: &GainRamp,
        first: usize,
        received: &mut [Complex32],
        guard: &mut EnergyGuard,
    ) -> Option<SegmentSums> {
        ramp.subtract(self.segment.filled, &mut self.piece(first, received));
        let part = first..first + received.len();
        let error = &self.error.0[part.clone()];
        guard.admit(received, error, energy(received), energy(error));
        self.segment.add(&self.estimate.0[part], error)
    }

    /// The segment ends before the block's sample `end`.
    fn end_segment(&mut self, sums: &SegmentSums, basis: &BasisFunctions, end: usize) -> LockStatus {
        let &SegmentSums { estimate_energy, error_energy, correlation } = sums;
        if estimate_energy < SILENT_SHARE * self.usual_estimate {
            self.usual_estimate *= USUAL_DECAY;
            (self.was_off, self.loud_segments) = (false, 0);
            self.gain.advance(None);
            return LockStatus::Kept;
        }
        self.usual_estimate += (estimate_energy - self.usual_estimate) / USUAL_MEMORY;
        let expected = self.gain.value();
        let gain_error = correlation / estimate_energy;
        let unexplained = (error_energy - gain_error.norm_sqr() * estimate_energy).max(1e-6 * error_energy);
        let precision = estimate_energy * (SEGMENT - 1) as f64 / unexplained;
        let is_off_by =
            |share: f64| gain_error.norm_sqr() > (share * expected.norm_sqr()).max(LOST_OVER_VARIANCE / precision);
        let is_only_the_gain = unexplained < RESIDUAL_AFTER_JUMP * error_energy;
        if is_off_by(JUMP_SHARE) && is_only_the_gain && self.gain.jump_to(expected + gain_error) {
            self.revise_gain(end.saturating_sub(SEGMENT)..end, to_single(gain_error));
            self.jumps += 1;
            self.was_off = false;
            return LockStatus::Missed(end);
        }
        // At a packet's edge one segment can be far off, so a loss of lock needs two in a row.
        let is_off = is_off_by(LOST_SHARE);
        if std::mem::replace(&mut self.was_off, is_off) && is_off || self.has_slipped(error_energy, basis, end) {
            return LockStatus::Lost(end);
        }
        if is_off {
            self.gain.advance(None);
            return LockStatus::Missed(end);
        }
        self.gain.advance(precision.is_normal().then_some(GainMeasurement { gain: expected + gain_error, precision }));
        let turn = self.gain.value() * expected.conj();
        if turn.im != 0.0 {
            self.phase += turn.arg();
        }
        LockStatus::Kept
    }

    /// Corrects the stored gain and residual after a jump, so that the weights do not also adapt to it.
    fn revise_gain(&mut self, part: Range<usize>, change: Complex32) {
        for index in part {
            self.gains.0[index] += change;
            self.error.0[index] -= change * (self.estimate.0[index] + self.weights[LO_LEAKAGE]);
        }
    }

    /// An oversampled signal that slips by one sample still correlates at the old lag, so only the neighbouring lags
    /// show the slip.
    fn has_slipped(&mut self, error_energy: f64, basis: &BasisFunctions, end: usize) -> bool {
        let is_loud = error_energy > LOUD * self.noise * SEGMENT as f64;
        self.loud_segments = if is_loud { self.loud_segments + 1 } else { 0 };
        if self.loud_segments < LOUD_SEGMENTS {
            return false;
        }
        let Some(start) = end.checked_sub(LOUD_SEGMENTS * SEGMENT) else {
            return false;
        };
        self.loud_segments = 0;
        let error = &self.error.0[start..end];
        let reference = |lag: usize| &basis.column(LINEAR, lag)[start..end];
        let enough = SLIP_SHARE * energy(error) * energy(reference(self.lag));
        let mut neighbours = self.layout.linear_lags().filter(|&(_, lag)| lag.abs_diff(self.lag) <= LOUD_SEGMENTS);
        enough > 0.0 && neighbours.any(|(_, lag)| dot(error, reference(lag)).norm_sqr() > enough)
    }

    /// Discards the incomplete segment, after a gap.
    pub fn begin_segment(&mut self) {
        self.segment.filled = 0;
    }

    /// Between updates: whether the channel has changed, or the reference is much stronger than in training.
    pub fn has_channel_changed(&self, basis: &BasisFunctions) -> bool {
        let first = basis.filled.saturating_sub(PROBED);
        let error = &self.error.0[first..basis.filled];
        let reference = |lag: usize| &basis.column(LINEAR, lag)[first..basis.filled];
        let reference_energy = energy(reference(self.lag));
        let explained: f64 = self.layout.linear_lags().map(|(_, lag)| dot(error, reference(lag)).norm_sqr()).sum();
        let noise_mean =
            self.layout.linear_lags().count().max(8) as f64 * reference_energy * energy(error) / error.len() as f64;
        explained > CHANGE_OVER_NOISE * noise_mean || reference_energy > 2.0 * self.highest_power * error.len() as f64
    }

    /// Updates the weights from the block. `None` if the update failed numerically.
    pub fn update(
        mut self,
        basis: &BasisFunctions,
        taps: usize,
        search: &DelaySearch,
        diagnosis: &mut Diagnosis,
    ) -> Option<Self> {
        let length = basis.filled;
        let reference_power = energy(&basis.column(LINEAR, self.lag)[..length]) / length as f64;
        let si_energy = energy(&self.estimate.0[..length]) * SEGMENT as f64 / length as f64;
        if si_energy < SILENT_SHARE * self.usual_estimate {
            return Some(self);
        }
        let dc: Vec<Complex32> = self.gains.0[..length].iter().map(Complex32::inv).collect();
        let block = Regressors { basis, dc: &dc };
        let mut residual: Vec<Complex32> =
            self.error.0.iter().zip(&dc).map(|(error, inverse_gain)| error * inverse_gain).collect();
        let applied: Vec<Complex64> = self.weights.iter().copied().map(to_double).collect();
        let Some(equations) = NormalEquations::new(&block, &self.layout, &applied, &mut residual) else {
            return Some(self);
        };
        self.fit.update(&equations)?;
        self.noise = equations.noise;
        self.highest_power = self.highest_power.max(reference_power);
        if self.fit.has_restarted {
            self.schedule.start_again();
        }
        self.schedule.note_fit(length, self.fit.is_steady);
        self.adopt_fit(&equations, &applied);

        self.fits = self.fits.wrapping_add(1);
        let has_worsened = equations.noise * CLEARLY_BETTER.powi(2) > self.examined_noise;
        self.examined_noise = self.examined_noise.min(equations.noise);
        if !self.fits.is_power_of_two() && !has_worsened {
            return Some(self);
        }
        self.examined_noise = equations.noise;
        let stray = search.peak(basis, &residual, |lag| !self.layout.has_lag(lag)).filter(|peak| peak.is_isolated);
        diagnosis.beyond_taps = stray.map_or(0.0, |peak| peak.share);
        diagnosis.nonlinear = if basis.is_nonlinear() { 0.0 } else { nonlinear_share(basis, self.lag, &residual) };
        self.waiting = self.waiting.saturating_sub(1);
        if stray.is_none() || self.waiting > 0 {
            return Some(self);
        }
        let undone: Vec<Complex64> = equations.solution.iter().map(|weight| -weight).collect();
        block.subtract(&self.layout, &undone, &mut residual);
        Some(self.with_taps_reselected(basis, &residual, equations.noise, taps, search))
    }

    fn adopt_fit(&mut self, equations: &NormalEquations, before: &[Complex64]) {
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
        // One block may hold only a packet's end, at a single lag, so the strongest path is judged from all blocks.
        let correlations = self.fit.best_gram().times(&linear_part(&weights));
        let strength = |&(index, _): &(usize, usize)| correlations[index].norm_sqr();
        let strongest = self.layout.linear_lags().max_by(|a, b| strength(a).total_cmp(&strength(b)));
        self.lag = strongest.filter(|path| strength(path) > 0.0).map_or(self.lag, |(_, lag)| lag);
        self.apply_weights(&weights);
    }

    /// Selects the taps afresh, and keeps them if they are clearly better. `received` is the block divided by the
    /// tracked gain, and `noise` its residual power with the present taps.
    fn with_taps_reselected(
        mut self,
        basis: &BasisFunctions,
        received: &[Complex32],
        noise: f64,
        taps: usize,
        search: &DelaySearch,
    ) -> Self {
        let peak = search.peak(basis, received, |_| true);
        match peak.and_then(|peak| Self::acquire(basis, received, peak.lag, taps, search)) {
            Some(better) if better.noise < CLEARLY_BETTER * noise => {
                Self { gain: self.gain, phase: self.phase, segment: self.segment, ..better }
            }
            _ => {
                self.backoff = self.backoff.saturating_mul(4);
                self.waiting = self.backoff;
                self
            }
        }
    }
}
