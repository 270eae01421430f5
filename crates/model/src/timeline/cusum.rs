//! The distribution of a CUSUM from one block to the next, as a Markov chain on a grid of levels (Brook and Evans).

use crate::special::gamma_tail;

/// A finer grid would be slower, and this one changes the time between false alarms by a few percent at most.
const LEVELS_IN_A_DEVIATION: f64 = 3.0;
const MOST_LEVELS: usize = 200;
const NEGLIGIBLE: f64 = 1e-15;

/// The log-likelihood ratio of one block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Increment {
    /// The number of independent samples in it.
    pub samples: f64,
    /// The PU's power relative to noise plus SI.
    pub snr: f64,
}

impl Increment {
    /// Its standard deviation under H0.
    pub fn deviation(self) -> f64 {
        self.samples.sqrt() * self.snr / (1.0 + self.snr)
    }

    /// The probability that it exceeds `level`, for samples of this `power` relative to noise plus SI.
    pub fn tail(self, level: f64, power: f64) -> f64 {
        let energy = (level + self.samples * self.snr.ln_1p()) * (1.0 + self.snr) / self.snr;
        if energy > 0.0 { gamma_tail(self.samples, energy / power) } else { 1.0 }
    }
}

/// The CUSUM's transition probabilities for one block.
pub(super) struct Transitions {
    /// The probability of rising by each number of levels, from `lowest` up.
    rises: Vec<f64>,
    lowest: isize,
    to_zero: Vec<f64>,
    to_alarm: Vec<f64>,
}

impl Transitions {
    pub fn new(increment: Increment, threshold: f64, power: f64) -> Self {
        let levels =
            ((LEVELS_IN_A_DEVIATION * threshold / increment.deviation()).ceil() as usize).clamp(1, MOST_LEVELS);
        let spacing = threshold / (levels as f64 - 0.5);
        let top = levels as isize - 1;
        let tails = Vec::from_iter((-top - 1..=top).map(|rise| increment.tail((rise as f64 + 0.5) * spacing, power)));
        let more_than = |rise: isize| tails[(rise + top + 1) as usize];
        let exactly = |rise: isize| more_than(rise - 1) - more_than(rise);
        let lowest = (-top..=top).find(|&rise| exactly(rise) > NEGLIGIBLE).unwrap_or(0);
        let highest = (-top..=top).rfind(|&rise| exactly(rise) > NEGLIGIBLE).unwrap_or(0);
        Self {
            rises: (lowest..=highest).map(exactly).collect(),
            lowest,
            to_zero: (0..=top).map(|level| 1.0 - more_than(-level)).collect(),
            to_alarm: (0..=top).map(|level| more_than(top - level)).collect(),
        }
    }

    pub fn levels(&self) -> usize {
        self.to_zero.len()
    }

    /// Advances the probabilities of the levels by one block, and returns that of an alarm.
    pub fn step(&self, probabilities: &mut Vec<f64>) -> f64 {
        let levels = self.levels() as isize;
        let mut next = vec![0.0; self.levels()];
        for (rise, &probability) in (self.lowest..).zip(&self.rises) {
            let first = rise.max(1);
            let end = (levels + rise).min(levels).max(first);
            let from = &probabilities[((first - rise) as usize).min(probabilities.len())..];
            for (to, from) in next[first as usize..end as usize].iter_mut().zip(from) {
                *to += probability * from;
            }
        }
        let total = |weights: &[f64]| {
            probabilities.iter().zip(weights).map(|(probability, weight)| probability * weight).sum::<f64>()
        };
        next[0] = total(&self.to_zero);
        let alarm = total(&self.to_alarm);
        // Subnormal numbers are slow to multiply, so tiny probabilities are set to 0.
        *probabilities =
            next.into_iter().map(|probability| if probability < 1e-100 { 0.0 } else { probability }).collect();
        alarm
    }
}
