//! The one complex gain of the whole path, which turns with a carrier offset and wanders with phase noise.
//!
//! Following it adds noise, which on a steady channel would be as large as a weak PU. So trackers of several speeds run
//! side by side, and the one that predicts best is used.

use crate::Complex64;

pub(super) const SEGMENT: usize = 64;
/// The share of its error that each tracker corrects in a segment. The first stands still.
const SPEEDS: [f64; 6] = [0.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0, 0.25, 0.7];
/// Scores are averaged over about this many segments.
const SCORE_MEMORY: f64 = 64.0;
/// What a tracker's score must beat the still one's by. Noise alone scores 1.
const HANDICAP: f64 = 0.05;
/// A tracker whose error is this many times the usual takes over the best one's state.
const FAR_OFF: f64 = 20.0;
/// Of the gain's logarithm, in one segment.
const GREATEST_STEP: f64 = 0.5;
const SIZES: std::ops::Range<f64> = 0.1..10.0;

/// What one segment says of the gain.
pub(super) struct Sighting {
    pub gain: Complex64,
    /// The inverse of its variance.
    pub precision: f64,
}

#[derive(Clone, Copy, Debug)]
struct Tracker {
    /// At the middle of the next segment.
    gain: Complex64,
    /// The change of its logarithm in a segment.
    rate: Complex64,
    score: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Gain {
    trackers: [Tracker; SPEEDS.len()],
    best: usize,
    usual_precision: f64,
    usual_error: f64,
}

/// exp(`small`), to the third order.
fn growth(small: Complex64) -> Complex64 {
    1.0 + small * (1.0 + small * (0.5 + small / 6.0))
}

fn limited(step: Complex64) -> Complex64 {
    let size = step.norm_sqr();
    if size > GREATEST_STEP * GREATEST_STEP { step * (GREATEST_STEP / size.sqrt()) } else { step }
}

impl Gain {
    /// It is 1 at the start of the next segment, and turns by `rate` radians in each sample.
    pub fn new(rate: f64) -> Self {
        let rate = Complex64::I * rate * SEGMENT as f64;
        let tracker = Tracker { gain: growth(rate / 2.0), rate, score: 0.0 };
        let mut gain = Self { trackers: [tracker; SPEEDS.len()], best: 0, usual_precision: 0.0, usual_error: 1.0 };
        if rate != Complex64::ZERO {
            gain.trackers[0].score = FAR_OFF;
            gain.best = 1;
        }
        gain
    }

    /// Takes `gain` for that of the segment which has just ended. Returns false if it is too large or too small.
    pub fn jump_to(&mut self, gain: Complex64) -> bool {
        if !SIZES.contains(&gain.norm_sqr()) {
            return false;
        }
        for tracker in &mut self.trackers {
            tracker.gain = gain;
        }
        self.advance(None);
        true
    }

    /// At the middle of the next segment.
    pub fn value(&self) -> Complex64 {
        self.trackers[self.best].gain
    }

    /// From one sample to the next.
    pub fn slope(&self) -> Complex64 {
        self.value() * self.trackers[self.best].rate / SEGMENT as f64
    }

    /// Moves on by one segment.
    pub fn advance(&mut self, sighting: Option<Sighting>) {
        if let Some(sighting) = sighting {
            self.correct(&sighting);
        }
        for tracker in &mut self.trackers[1..] {
            let next = tracker.gain * growth(tracker.rate);
            if SIZES.contains(&next.norm_sqr()) {
                tracker.gain = next;
            } else {
                tracker.rate = Complex64::ZERO;
                tracker.gain = within_sizes(tracker.gain);
            }
        }
    }

    fn correct(&mut self, Sighting { gain, precision }: &Sighting) {
        let error_of = |tracker: &Tracker| (gain - tracker.gain).norm_sqr() * precision;
        let leader = self.trackers[self.best];
        self.usual_error += (error_of(&leader).min(FAR_OFF * self.usual_error) - self.usual_error) / SCORE_MEMORY;
        self.usual_error = self.usual_error.max(1.0);
        self.usual_precision +=
            (precision - self.usual_precision) / if self.usual_precision > 0.0 { 16.0 } else { 1.0 };
        // A segment that holds a strong PU, or little of the SU's signal, counts for less.
        let trust = precision / self.usual_precision;

        for (index, speed) in SPEEDS.into_iter().enumerate() {
            let tracker = &mut self.trackers[index];
            let error = error_of(tracker) / self.usual_error;
            tracker.score += (error.min(FAR_OFF) - tracker.score) / SCORE_MEMORY;
            if error > FAR_OFF && error > 4.0 * error_of(&leader) / self.usual_error {
                *tracker = Tracker { score: tracker.score, ..leader };
            }
            let share = speed * trust / (1.0 - speed + speed * trust);
            let step = limited(share * (gain / tracker.gain - 1.0));
            tracker.gain *= 1.0 + step;
            tracker.rate = if index == 0 { Complex64::ZERO } else { limited(tracker.rate + step * (speed / 4.0)) };
        }
        let handicapped = |index: usize| self.trackers[index].score + if index == 0 { 0.0 } else { HANDICAP };
        self.best = (0..SPEEDS.len()).min_by(|&a, &b| handicapped(a).total_cmp(&handicapped(b))).unwrap_or(0);
    }
}

/// Of the same phase, and a size that can be divided by.
fn within_sizes(gain: Complex64) -> Complex64 {
    gain * (gain.norm_sqr().clamp(SIZES.start, SIZES.end) / gain.norm_sqr()).sqrt()
}
