//! A [`Rule`] on calibration windows that are only thought to hold no PU, as in a capture without labels.

use super::rule::{Rule, in_rising_order};
use fdsense_model::{Estimate, Power, Probability, Target, interval};
use fdsense_support::{Doubt, Result, Warning, bad_input};

const FEWEST_H0_WINDOWS: usize = 40;
/// A threshold for a P_f is counted out where this many windows lie above it. Further out, the tail is extrapolated.
const FEWEST_ABOVE: f64 = 5.0;
/// Noise alone seldom puts so many windows in a row in its own top tenth. A weak signal does.
const PERSISTENT_RUN: usize = 6;
/// An exponential tail, such as that of `arrival`, has 1%.
const MOST_OUTLIERS: f64 = 0.03;

/// A threshold, and the P_f to expect of it where that cannot be counted afterwards.
pub struct ThresholdWithFalseAlarm {
    pub threshold: Power,
    pub false_alarm: Estimate,
    pub warnings: Vec<Warning>,
}

impl Rule {
    /// `h0` are the statistics of windows that seem idle, in order of time. `h1` are those with an injected PU.
    pub fn on_unlabelled_windows(self, h0: &[f64], h1: &[f64], confidence: f64) -> Result<ThresholdWithFalseAlarm> {
        let (h0, dropped) = without_persistent_runs(h0);
        require_enough(h0.len(), FEWEST_H0_WINDOWS)?;
        let sorted = in_rising_order(&h0);
        let count = sorted.len() as f64;
        let mut warnings = Vec::from_iter(dropped.or_else(|| outliers_warning(&sorted)));
        let (threshold, false_alarm) = match self.target {
            Target::Detection(_) => {
                require_enough(h1.len(), self.fewest_windows() as usize)?;
                let [threshold] = self.threshold(h1, [confidence]);
                (threshold.value, share_above(&sorted, threshold.value, confidence))
            }
            Target::FalseAlarm(Probability(target)) if target * (count + 1.0) >= FEWEST_ABOVE => {
                let [threshold] = self.threshold(&h0, [confidence]);
                (threshold.value.max(sorted[0]), interval::binomial(target, count, confidence))
            }
            Target::FalseAlarm(Probability(target)) => {
                let threshold = extrapolated(&sorted, target);
                let counted = share_above(&sorted, threshold, confidence);
                let message = format!(
                    "{count} idle windows cannot show a P_f of {target:e}, so the threshold is extrapolated; all that they \
                     show is a P_f under {:.1e}",
                    counted.high
                );
                warnings.push(Warning::new(Doubt::TailExtrapolated, message));
                (threshold, interval::spanning(target, counted.low.min(target), counted.high))
            }
        };
        Ok(ThresholdWithFalseAlarm { threshold: Power(threshold), false_alarm, warnings })
    }
}

fn require_enough(windows: usize, fewest: usize) -> Result<()> {
    if windows < fewest {
        return Err(bad_input!(
            "this detector's threshold is set on {fewest} idle windows or more, and the capture's start gives {windows}",
            "use a shorter [key:sensing-time], or the energy detector"
        ));
    }
    Ok(())
}

/// Also warns if many windows were in such runs.
fn without_persistent_runs(statistics: &[f64]) -> (Vec<f64>, Option<Warning>) {
    let sorted = in_rising_order(statistics);
    let count = sorted.len();
    let Some((&low, &middle)) = sorted.get(count / 10).zip(sorted.get(count / 2)) else { return (sorted, None) };
    // By the lower half, which a signal cannot reach. For Gaussian statistics it is the top tenth.
    let is_high = |statistic: f64| statistic > 2.0 * middle - low;
    let high_share = sorted.iter().filter(|&&statistic| is_high(statistic)).count() as f64 / count as f64;
    let shortest = PERSISTENT_RUN.max((-(100.0 * count as f64).ln() / high_share.clamp(0.1, 0.45).ln()) as usize);
    let runs = statistics.chunk_by(|&before, &after| is_high(before) && is_high(after));
    let kept = Vec::from_iter(runs.filter(|run| run.len() < shortest).flatten().copied());
    let share = 1.0 - kept.len() as f64 / count as f64;
    let message = format!(
        "{:.0}% of the idle windows lie in runs that stand above the rest, and count as signal; if they are interference, P_f \
         is higher than expected",
        100.0 * share
    );
    (kept, (share > 0.01).then(|| Warning::new(Doubt::WeakBursts, message)))
}

/// Short bursts cannot be told from a noise with a heavy tail, and the threshold rises over both.
fn outliers_warning(sorted: &[f64]) -> Option<Warning> {
    let [lower, upper] = [1, 3].map(|quarters| sorted[quarters * sorted.len() / 4]);
    let outliers = sorted.len() - sorted.partition_point(|&statistic| statistic <= upper + 3.0 * (upper - lower));
    let share = outliers as f64 / sorted.len() as f64;
    let message = format!(
        "{:.0}% of the windows that set the threshold stand far above the rest, and count as noise. If they are signals, \
         they are missed, and the occupancy only repeats the expected P_f; pass --noise-from or --idle",
        100.0 * share
    );
    (outliers >= 5 && share > MOST_OUTLIERS).then(|| Warning::new(Doubt::WeakBursts, message))
}

/// An exponential tail falls more slowly than a Gaussian one, so this errs towards too few false alarms.
fn extrapolated(sorted: &[f64], false_alarm: f64) -> f64 {
    let (rest, tail) = sorted.split_at(sorted.len() - (sorted.len() / 10).clamp(10, 100));
    let foot = rest[rest.len() - 1];
    let scale = tail.iter().map(|statistic| statistic - foot).sum::<f64>() / tail.len() as f64;
    foot + scale * (tail.len() as f64 / (false_alarm * (sorted.len() + 1) as f64)).ln()
}

pub(super) fn share_above(statistics: &[f64], threshold: f64, confidence: f64) -> Estimate {
    let count = statistics.len().max(1) as f64;
    let above = statistics.iter().filter(|&&statistic| statistic > threshold).count();
    interval::binomial(above as f64 / count, count, confidence)
}
