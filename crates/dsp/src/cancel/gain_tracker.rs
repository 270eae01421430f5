//! Tracks the common complex gain of the SI channel, which rotates with a CFO and wanders with phase noise.
//!
//! A tracking loop adds noise, which on a static channel would be as large as a weak PU. So second-order loops of
//! several bandwidths run in parallel, and the one that predicts best is used.

use crate::Complex64;
use crate::simd::multiversion;

/// The samples for each measurement of the gain.
pub(super) const SEGMENT: usize = 64;
/// The fraction of its error that each loop corrects in a segment. The first loop holds its gain constant.
const LOOP_GAINS: [f64; 6] = [0.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0, 0.25, 0.7];
/// Scores are averaged over about this many segments.
const SCORE_MEMORY: f64 = 64.0;
/// The margin by which a loop's score must beat that of the constant gain. Noise alone scores 1.
const SWITCH_MARGIN: f64 = 0.05;
/// A loop whose squared error is this many times the usual has lost lock, and takes over the best loop's state.
const OUTLIER_RATIO: f64 = 20.0;
/// The largest change of the gain's log magnitude or phase in one segment.
const GREATEST_STEP: f64 = 0.5;
/// The range of the gain's squared magnitude.
const POWER_RANGE: std::ops::Range<f64> = 0.1..10.0;

/// The gain as measured in one segment.
pub(super) struct GainMeasurement {
    pub gain: Complex64,
    /// The inverse of its variance.
    pub precision: f64,
}

/// The loops fill one SIMD vector. The spare lanes hold a constant gain, and are never chosen.
const LOOP_LANES: usize = 8;

/// One value for each loop, with real and imaginary parts apart so that all loops update in one SIMD step.
#[derive(Clone, Copy, Debug)]
struct PerLoop {
    re: [f64; LOOP_LANES],
    im: [f64; LOOP_LANES],
}

impl PerLoop {
    fn all(value: Complex64) -> Self {
        Self { re: [value.re; LOOP_LANES], im: [value.im; LOOP_LANES] }
    }

    #[inline(always)]
    fn get(&self, tracker: usize) -> Complex64 {
        Complex64::new(self.re[tracker], self.im[tracker])
    }

    #[inline(always)]
    fn set(&mut self, tracker: usize, value: Complex64) {
        self.re[tracker] = value.re;
        self.im[tracker] = value.im;
    }
}

#[derive(Clone, Debug)]
pub(super) struct GainTracker {
    /// Each loop's prediction for the middle of the next segment.
    gains: PerLoop,
    /// The change of their logarithms in a segment.
    rates: PerLoop,
    scores: [f64; LOOP_LANES],
    best: usize,
    usual_precision: f64,
    usual_error: f64,
}

static ALL_LOOP_GAINS: [f64; LOOP_LANES] = {
    let mut all = [0.0; LOOP_LANES];
    all.split_at_mut(LOOP_GAINS.len()).0.copy_from_slice(&LOOP_GAINS);
    all
};

/// exp(`small`), to the third order.
#[inline(always)]
fn exp_of_small(small: Complex64) -> Complex64 {
    (1.0 + small) + (small * small) * (0.5 + small * (1.0 / 6.0))
}

#[inline(always)]
fn lesser(value: f64, limit: f64) -> f64 {
    if value < limit { value } else { limit }
}

#[inline(always)]
fn limited(step: Complex64) -> Complex64 {
    let limit = |part: f64| -lesser(-lesser(part, GREATEST_STEP), GREATEST_STEP);
    Complex64::new(limit(step.re), limit(step.im))
}

impl GainTracker {
    /// The gain is 1 at the start of the next segment, and rotates by `rate` radians per sample.
    pub fn new(rate: f64) -> Self {
        let rate = Complex64::I * rate * SEGMENT as f64;
        let mut gain = Self {
            gains: PerLoop::all(exp_of_small(rate / 2.0)),
            rates: PerLoop::all(rate),
            scores: [0.0; LOOP_LANES],
            best: 0,
            usual_precision: 0.0,
            usual_error: 1.0,
        };
        gain.rates.set(0, Complex64::ZERO);
        if rate != Complex64::ZERO {
            gain.scores[0] = OUTLIER_RATIO;
            gain.best = 1;
        }
        gain
    }

    /// Resets every loop to `gain`, measured in the segment that has just ended. Returns false if it is out of range.
    pub fn jump_to(&mut self, gain: Complex64) -> bool {
        if !POWER_RANGE.contains(&gain.norm_sqr()) {
            return false;
        }
        self.gains = PerLoop::all(gain);
        self.advance(None);
        true
    }

    /// The predicted gain at the middle of the next segment.
    pub fn value(&self) -> Complex64 {
        self.gains.get(self.best)
    }

    /// Whether a constant gain predicts best.
    pub fn is_constant(&self) -> bool {
        self.best == 0
    }

    /// The change of the gain per sample.
    pub fn slope(&self) -> Complex64 {
        self.value() * self.rates.get(self.best) / SEGMENT as f64
    }

    /// Moves on by one segment.
    pub fn advance(&mut self, measurement: Option<GainMeasurement>) {
        multiversion!({
            if let Some(measurement) = &measurement {
                self.correct(measurement);
            }
            self.predict();
        });
    }

    #[inline(always)]
    fn predict(&mut self) {
        let before = self.gains;
        let mut powers = [0.0; LOOP_LANES];
        for (tracker, power) in powers.iter_mut().enumerate() {
            let next = before.get(tracker) * exp_of_small(self.rates.get(tracker));
            self.gains.set(tracker, next);
            *power = next.norm_sqr();
        }
        if powers.iter().fold(true, |all, power| all & POWER_RANGE.contains(power)) {
            return;
        }
        for tracker in (0..LOOP_LANES).filter(|&tracker| !POWER_RANGE.contains(&powers[tracker])) {
            self.rates.set(tracker, Complex64::ZERO);
            self.gains.set(tracker, within_range(before.get(tracker)));
        }
    }

    #[inline(always)]
    fn correct(&mut self, &GainMeasurement { gain, precision }: &GainMeasurement) {
        let leading_gain = self.value();
        let leading_rate = self.rates.get(self.best);
        let leading_error = (gain - leading_gain).norm_sqr() * precision;
        self.usual_error += (lesser(leading_error, OUTLIER_RATIO * self.usual_error) - self.usual_error) / SCORE_MEMORY;
        self.usual_error = self.usual_error.max(1.0);
        self.usual_precision +=
            (precision - self.usual_precision) * if self.usual_precision > 0.0 { 1.0 / 16.0 } else { 1.0 };
        let outlier_limit = (OUTLIER_RATIO * self.usual_error).max(4.0 * leading_error);
        let per_error = self.usual_error.recip();

        for (tracker, &loop_gain) in ALL_LOOP_GAINS.iter().enumerate() {
            let error = (gain - self.gains.get(tracker)).norm_sqr() * precision;
            self.scores[tracker] += (lesser(error * per_error, OUTLIER_RATIO) - self.scores[tracker]) / SCORE_MEMORY;
            let own = if error > outlier_limit { leading_gain } else { self.gains.get(tracker) };
            let rate = if error > outlier_limit { leading_rate } else { self.rates.get(tracker) };
            // A segment that holds a strong PU, or little of the SU's signal, counts for less.
            let trust = loop_gain * precision;
            let share = trust / (((1.0 - loop_gain) * self.usual_precision + trust) * own.norm_sqr());
            let step = limited((gain - own) * own.conj() * share);
            self.gains.set(tracker, own + own * step);
            let moves = if loop_gain > 0.0 { 1.0 } else { 0.0 };
            self.rates.set(tracker, limited(rate * moves + step * (loop_gain / 4.0)));
        }
        let mut least = self.scores[0] - SWITCH_MARGIN;
        self.best = 0;
        for (tracker, &score) in self.scores.iter().enumerate().take(LOOP_GAINS.len()).skip(1) {
            if score < least {
                least = score;
                self.best = tracker;
            }
        }
    }
}

/// `gain` with its phase kept and its magnitude limited, so that it is safe to divide by.
fn within_range(gain: Complex64) -> Complex64 {
    gain * (gain.norm_sqr().clamp(POWER_RANGE.start, POWER_RANGE.end) / gain.norm_sqr()).sqrt()
}
