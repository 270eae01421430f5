//! How steady the noise power is, against the time that it is averaged for: the Allan deviation.

use fdsense_dsp::{Complex32, energy_about};
use fdsense_model::{Hertz, Seconds};
use std::fmt::Debug;

const SHORTEST: usize = 256;
/// An averaging time is shown if it has at least this many differences.
const FEWEST_DIFFERENCES: u64 = 12;

/// Takes idle samples. Each octave of averaging time is made from pairs of the one below.
pub struct AllanVariance {
    dc: Complex32,
    sum: f64,
    filled: usize,
    octaves: Vec<Octave>,
}

#[derive(Clone, Copy, Default)]
struct Octave {
    last: f64,
    count: u64,
    total: f64,
    squared_differences: f64,
}

/// How steady a noise floor is: its Allan deviation.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// One for each octave of averaging time.
    pub points: Vec<Steadiness>,
    /// Beyond this, averaging stops making the estimate of the noise floor steadier. `None` if it still does at the longest time.
    pub longest_useful_time_s: Option<Seconds>,
}

/// The Allan deviation at one averaging time.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Steadiness {
    /// The averaging time.
    pub time_s: Seconds,
    /// Relative to the noise floor.
    pub deviation: f64,
    /// What white Gaussian noise would give.
    pub white: f64,
    /// How many differences it rests on.
    pub differences: u64,
}

impl AllanVariance {
    pub fn new(dc: Complex32) -> Self {
        Self { dc, sum: 0.0, filled: 0, octaves: Vec::new() }
    }

    pub fn add(&mut self, mut samples: &[Complex32]) {
        while !samples.is_empty() {
            let (part, rest) = samples.split_at((SHORTEST - self.filled).min(samples.len()));
            self.sum += energy_about(part, self.dc);
            self.filled += part.len();
            samples = rest;
            if self.filled == SHORTEST {
                if self.sum.is_finite() {
                    self.push(0, self.sum);
                }
                self.sum = 0.0;
                self.filled = 0;
            }
        }
    }

    fn push(&mut self, level: usize, value: f64) {
        self.octaves.resize(self.octaves.len().max(level + 1), Octave::default());
        let octave = &mut self.octaves[level];
        let before = std::mem::replace(&mut octave.last, value);
        octave.squared_differences += if octave.count > 0 { (value - before).powi(2) } else { 0.0 };
        octave.count += 1;
        octave.total += value;
        if octave.count.is_multiple_of(2) {
            self.push(level + 1, (before + value) / 2.0);
        }
    }

    pub fn stability(&self, rate: Hertz) -> Stability {
        let point = |(level, octave): (usize, &Octave)| {
            let samples = (SHORTEST << level) as f64;
            let differences = octave.count - 1;
            let deviation =
                (octave.squared_differences / (2 * differences) as f64).sqrt() * octave.count as f64 / octave.total;
            Steadiness { time_s: Seconds(samples / rate.0), deviation, white: samples.powf(-0.5), differences }
        };
        let points: Vec<Steadiness> =
            self.octaves.iter().enumerate().map(point).filter(|p| p.differences >= FEWEST_DIFFERENCES).collect();
        let lowest = points.iter().map(|point| point.deviation).fold(f64::INFINITY, f64::min);
        let knee = points.iter().find(|point| point.deviation <= 1.2 * lowest);
        // It has stopped falling if some later point lies above the √time line from the knee by more than chance.
        let has_stopped = |knee: &&Steadiness| {
            let chance = |point: &Steadiness| 1.0 + 4.0 * (point.differences as f64).powf(-0.5);
            points.iter().any(|later| {
                later.time_s > knee.time_s
                    && later.deviation / later.white > chance(later).max(1.5) * knee.deviation / knee.white
            })
        };
        Stability { longest_useful_time_s: knee.filter(has_stopped).map(|knee| knee.time_s), points }
    }
}
