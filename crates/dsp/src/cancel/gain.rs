//! The one complex gain of the whole path, which turns with a carrier offset and wanders with phase noise.
//!
//! Following it adds noise, which on a steady channel would be as large as a weak PU. So trackers of several speeds run
//! side by side, and the one that predicts best is used.

use crate::Complex64;
use crate::simd::multiversion;

pub(super) const SEGMENT: usize = 64;
/// The share of its error that each tracker corrects in a segment. The first stands still.
const SPEEDS: [f64; 6] = [0.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0, 0.25, 0.7];
/// Scores are averaged over about this many segments.
const SCORE_MEMORY: f64 = 64.0;
/// What a tracker's score must beat the still one's by. Noise alone scores 1.
const HANDICAP: f64 = 0.05;
/// A tracker whose error is this many times the usual takes over the best one's state.
const FAR_OFF: f64 = 20.0;
/// Of either part of the gain's logarithm, in one segment.
const GREATEST_STEP: f64 = 0.5;
const SIZES: std::ops::Range<f64> = 0.1..10.0;

/// What one segment says of the gain.
pub(super) struct Sighting {
    pub gain: Complex64,
    /// The inverse of its variance.
    pub precision: f64,
}

/// The trackers fill one vector, with room to spare. Those past the last speed stand still, and are never chosen.
const ROOM: usize = 8;

/// One value for each tracker, with real and imaginary parts apart so that all trackers move in one step.
#[derive(Clone, Copy, Debug)]
struct ByTracker {
    re: [f64; ROOM],
    im: [f64; ROOM],
}

impl ByTracker {
    fn all(value: Complex64) -> Self {
        Self { re: [value.re; ROOM], im: [value.im; ROOM] }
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
pub(super) struct Gain {
    /// At the middle of the next segment.
    gains: ByTracker,
    /// The change of their logarithms in a segment.
    rates: ByTracker,
    scores: [f64; ROOM],
    best: usize,
    usual_precision: f64,
    usual_error: f64,
}

static ALL_SPEEDS: [f64; ROOM] = {
    let mut all = [0.0; ROOM];
    all.split_at_mut(SPEEDS.len()).0.copy_from_slice(&SPEEDS);
    all
};

/// exp(`small`), to the third order.
#[inline(always)]
fn growth(small: Complex64) -> Complex64 {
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

impl Gain {
    /// It is 1 at the start of the next segment, and turns by `rate` radians in each sample.
    pub fn new(rate: f64) -> Self {
        let rate = Complex64::I * rate * SEGMENT as f64;
        let mut gain = Self {
            gains: ByTracker::all(growth(rate / 2.0)),
            rates: ByTracker::all(rate),
            scores: [0.0; ROOM],
            best: 0,
            usual_precision: 0.0,
            usual_error: 1.0,
        };
        gain.rates.set(0, Complex64::ZERO);
        if rate != Complex64::ZERO {
            gain.scores[0] = FAR_OFF;
            gain.best = 1;
        }
        gain
    }

    /// Takes `gain` for that of the segment which has just ended. Returns false if it is too large or too small.
    pub fn jump_to(&mut self, gain: Complex64) -> bool {
        if !SIZES.contains(&gain.norm_sqr()) {
            return false;
        }
        self.gains = ByTracker::all(gain);
        self.advance(None);
        true
    }

    /// At the middle of the next segment.
    pub fn value(&self) -> Complex64 {
        self.gains.get(self.best)
    }

    /// Whether the tracker that stands still is the best.
    pub fn is_still(&self) -> bool {
        self.best == 0
    }

    /// From one sample to the next.
    pub fn slope(&self) -> Complex64 {
        self.value() * self.rates.get(self.best) / SEGMENT as f64
    }

    /// Moves on by one segment.
    pub fn advance(&mut self, sighting: Option<Sighting>) {
        multiversion!({
            if let Some(sighting) = &sighting {
                self.correct(sighting);
            }
            self.predict();
        });
    }

    #[inline(always)]
    fn predict(&mut self) {
        let before = self.gains;
        let mut sizes = [0.0; ROOM];
        for (tracker, size) in sizes.iter_mut().enumerate() {
            let next = before.get(tracker) * growth(self.rates.get(tracker));
            self.gains.set(tracker, next);
            *size = next.norm_sqr();
        }
        if sizes.iter().fold(true, |all, size| all & SIZES.contains(size)) {
            return;
        }
        for tracker in (0..ROOM).filter(|&tracker| !SIZES.contains(&sizes[tracker])) {
            self.rates.set(tracker, Complex64::ZERO);
            self.gains.set(tracker, within_sizes(before.get(tracker)));
        }
    }

    #[inline(always)]
    fn correct(&mut self, &Sighting { gain, precision }: &Sighting) {
        let leading_gain = self.value();
        let leading_rate = self.rates.get(self.best);
        let leading_error = (gain - leading_gain).norm_sqr() * precision;
        self.usual_error += (lesser(leading_error, FAR_OFF * self.usual_error) - self.usual_error) / SCORE_MEMORY;
        self.usual_error = self.usual_error.max(1.0);
        self.usual_precision +=
            (precision - self.usual_precision) * if self.usual_precision > 0.0 { 1.0 / 16.0 } else { 1.0 };
        let far_off = (FAR_OFF * self.usual_error).max(4.0 * leading_error);
        let per_error = self.usual_error.recip();

        for (tracker, &speed) in ALL_SPEEDS.iter().enumerate() {
            let error = (gain - self.gains.get(tracker)).norm_sqr() * precision;
            self.scores[tracker] += (lesser(error * per_error, FAR_OFF) - self.scores[tracker]) / SCORE_MEMORY;
            let own = if error > far_off { leading_gain } else { self.gains.get(tracker) };
            let rate = if error > far_off { leading_rate } else { self.rates.get(tracker) };
            // A segment that holds a strong PU, or little of the SU's signal, counts for less.
            let trust = speed * precision;
            let share = trust / (((1.0 - speed) * self.usual_precision + trust) * own.norm_sqr());
            let step = limited((gain - own) * own.conj() * share);
            self.gains.set(tracker, own + own * step);
            let moves = if speed > 0.0 { 1.0 } else { 0.0 };
            self.rates.set(tracker, limited(rate * moves + step * (speed / 4.0)));
        }
        let mut least = self.scores[0] - HANDICAP;
        self.best = 0;
        for (tracker, &score) in self.scores.iter().enumerate().take(SPEEDS.len()).skip(1) {
            if score < least {
                least = score;
                self.best = tracker;
            }
        }
    }
}

/// Of the same phase, and a size that can be divided by.
fn within_sizes(gain: Complex64) -> Complex64 {
    gain * (gain.norm_sqr().clamp(SIZES.start, SIZES.end) / gain.norm_sqr()).sqrt()
}
