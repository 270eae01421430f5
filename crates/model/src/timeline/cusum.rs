//! The law of a CUSUM from one block to the next, on a grid of levels (Brook and Evans).

use crate::special::gamma_tail;

/// More would take longer, and these move the time between false alarms by a few percent at most.
const LEVELS_IN_A_DEVIATION: f64 = 3.0;
const MOST_LEVELS: usize = 200;
const NEGLIGIBLE: f64 = 1e-15;

/// The log ratio of one block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Increment {
    /// Independent ones.
    pub samples: f64,
    /// The PU over the floor.
    pub snr: f64,
}

impl Increment {
    /// On an idle channel.
    pub fn deviation(self) -> f64 {
        self.samples.sqrt() * self.snr / (1.0 + self.snr)
    }

    /// The chance that it is over `level`, where the samples have this `power` over the floor.
    pub fn tail(self, level: f64, power: f64) -> f64 {
        let energy = (level + self.samples * self.snr.ln_1p()) * (1.0 + self.snr) / self.snr;
        if energy > 0.0 { gamma_tail(self.samples, energy / power) } else { 1.0 }
    }
}

/// Where one block takes the sum from each level.
pub(super) struct Moves {
    /// The chance of rising by each number of levels, from `lowest` up.
    rises: Vec<f64>,
    lowest: isize,
    to_zero: Vec<f64>,
    to_alarm: Vec<f64>,
}

impl Moves {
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

    /// Moves the chances of each level on by one block, and returns that of an alarm.
    pub fn step(&self, chances: &mut Vec<f64>) -> f64 {
        let levels = self.levels() as isize;
        let mut next = vec![0.0; self.levels()];
        for (rise, &chance) in (self.lowest..).zip(&self.rises) {
            let first = rise.max(1);
            let end = (levels + rise).min(levels).max(first);
            let from = &chances[((first - rise) as usize).min(chances.len())..];
            for (to, from) in next[first as usize..end as usize].iter_mut().zip(from) {
                *to += chance * from;
            }
        }
        let total = |weights: &[f64]| chances.iter().zip(weights).map(|(chance, weight)| chance * weight).sum::<f64>();
        next[0] = total(&self.to_zero);
        let alarm = total(&self.to_alarm);
        // Far smaller numbers are slow to multiply.
        *chances = next.into_iter().map(|chance| if chance < 1e-100 { 0.0 } else { chance }).collect();
        alarm
    }
}
