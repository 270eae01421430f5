//! Confidence intervals.

use crate::special::{beta_quantile, student_quantile};

/// A measured value and its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The best estimate.
    pub value: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

impl Estimate {
    /// Whether `truth` lies in the interval.
    pub fn covers(&self, truth: f64) -> bool {
        (self.low..=self.high).contains(&truth)
    }
}

/// An estimate whose interval runs between `a` and `b`, in either order, and holds `value`.
pub fn spanning(value: f64, a: f64, b: f64) -> Estimate {
    Estimate { value, low: a.min(b).min(value), high: a.max(b).max(value) }
}

/// The Clopper–Pearson interval for a `rate` seen in `trials` independent trials, which need not be whole.
pub fn binomial(rate: f64, trials: f64, confidence: f64) -> Estimate {
    let tail = (1.0 - confidence) / 2.0;
    let lower =
        |rate: f64| if rate > 0.0 { beta_quantile(rate * trials, (1.0 - rate) * trials + 1.0, tail) } else { 0.0 };
    spanning(rate, lower(rate), 1.0 - lower(1.0 - rate))
}

/// Combines intervals from independent errors in one value, each side in quadrature (the MOVER method).
pub fn combine(value: f64, errors: &[Estimate]) -> Estimate {
    let reach = |side: fn(&Estimate) -> f64| errors.iter().map(|e| (side(e) - e.value).powi(2)).sum::<f64>().sqrt();
    Estimate { value, low: value - reach(|e| e.low), high: value + reach(|e| e.high) }
}

/// Cuts an interval to the values that are possible.
pub fn clamp(estimate: Estimate, least: f64, most: f64) -> Estimate {
    spanning(estimate.value, estimate.low.max(least), estimate.high.min(most))
}

/// Student's t interval, with `freedom` degrees of freedom.
pub fn student(value: f64, standard_error: f64, freedom: f64, confidence: f64) -> Estimate {
    let reach = standard_error * student_quantile(freedom, (1.0 - confidence) / 2.0);
    spanning(value, value - reach, value + reach)
}

/// The method of batch means: sums over 16 to 32 consecutive batches of a sequence of any length, for errors that allow
/// for correlation.
#[derive(Clone, Debug, Default)]
pub struct Batches {
    sums: Vec<BatchSum>,
    /// A batch holds 2^level items.
    level: u32,
    items: u64,
}

/// The sums over one batch.
#[derive(Clone, Copy, Debug, Default)]
struct BatchSum {
    value: f64,
    weight: f64,
}

impl Batches {
    const MOST: usize = 32;

    #[inline]
    pub fn push(&mut self, value: f64, weight: f64) {
        if self.items >> self.level == Self::MOST as u64 {
            let join = |[first, second]: &[BatchSum; 2]| BatchSum {
                value: first.value + second.value,
                weight: first.weight + second.weight,
            };
            self.sums = self.sums.as_chunks().0.iter().map(join).collect();
            self.level += 1;
        }
        let index = (self.items >> self.level) as usize;
        if index == self.sums.len() {
            self.sums.push(BatchSum::default());
        }
        self.sums[index].value += value;
        self.sums[index].weight += weight;
        self.items += 1;
    }

    pub fn items(&self) -> u64 {
        self.items
    }

    /// The sum of the values over the sum of the weights.
    pub fn ratio(&self) -> f64 {
        let weight: f64 = self.sums.iter().map(|batch| batch.weight).sum();
        if weight > 0.0 { self.sums.iter().map(|batch| batch.value).sum::<f64>() / weight } else { 0.0 }
    }

    /// The ratio's interval, from the variance between batches; `None` with fewer than two.
    pub fn estimate(&self, confidence: f64) -> Option<Estimate> {
        let count = self.sums.len() as f64;
        let ratio = self.ratio();
        let weight: f64 = self.sums.iter().map(|batch| batch.weight).sum();
        let squared_deviations: f64 = self.sums.iter().map(|batch| (batch.value - ratio * batch.weight).powi(2)).sum();
        let error = (squared_deviations * count / (count - 1.0)).sqrt() / weight;
        error.is_finite().then(|| student(ratio, error, count - 1.0, confidence))
    }

    /// For binary outcomes of weight 1: the equivalent number of independent trials, at most the actual number.
    pub fn effective_trials(&self, confidence: f64) -> f64 {
        let rate = self.ratio();
        let z = crate::special::two_sided_z(confidence);
        let reach = self.estimate(confidence).map_or(0.0, |estimate| estimate.high - rate);
        let worth = if reach > 0.0 { rate * (1.0 - rate) * (z / reach).powi(2) } else { f64::INFINITY };
        worth.max(1.0).min(self.items as f64)
    }

    /// The same as a share of the actual number. It is 1 with no items.
    pub fn independent_share(&self, confidence: f64) -> f64 {
        if self.items > 0 { self.effective_trials(confidence) / self.items as f64 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomial_is_exact_at_the_ends_and_between() {
        let none = binomial(0.0, 100.0, 0.95);
        assert_eq!(none.low, 0.0);
        assert!((none.high - (1.0 - 0.025f64.powf(0.01))).abs() < 1e-9);
        let all = binomial(1.0, 100.0, 0.95);
        assert_eq!(all.high, 1.0);
        assert!((all.low - 0.025f64.powf(0.01)).abs() < 1e-9);
        let half = binomial(0.5, 10.0, 0.95);
        assert!((half.low - 0.187086).abs() < 1e-6 && (half.high - 0.812914).abs() < 1e-6);
        let many = binomial(0.3, 1e9, 0.95);
        assert!(((many.high - 0.3) / (1.959964 * (0.21f64 / 1e9).sqrt()) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn long_runs_of_one_outcome_count_as_few_trials() {
        let mut batches = Batches::default();
        for i in 0..8192 {
            batches.push(f64::from(i / 512 % 2), 1.0);
        }
        assert!(batches.effective_trials(0.95) < 40.0);
    }
}
