//! The threshold of `--detect-only` for a detector that no law describes: from the idle windows at the start.

use crate::idle::lead;
use fdsense_dsp::Complex32;
use fdsense_model::{Estimate, Probability, Scenario, interval};
use fdsense_pipeline::cancel::InjectAndCancel;
use fdsense_pipeline::detect::{AnyDetector, detector_for};
use fdsense_pipeline::estimate::{NoiseEstimate, SampleBudget};
use fdsense_pipeline::frame::{CalibrationWindows, Observation, Request, Role, TrialPlan, Windows, taught};
use fdsense_pipeline::inject::ReceiveFilter;
use fdsense_pipeline::setup::{Origin, Origins, Passband, Settings};
use fdsense_pipeline::source::{Normalisation, Pass, Position, ReceivedStream, SampleStream};
use fdsense_pipeline::threshold::Rule;
use fdsense_support::{Doubt, Result, Warning, bad_input};

const FEWEST_WINDOWS: usize = 40;
const MOST_WINDOWS: u64 = 1 << 17;
/// A threshold is counted out where this many idle windows lie above it. Further out, the tail is extrapolated.
const FEWEST_ABOVE: f64 = 5.0;
/// Noise alone seldom puts so many windows in a row in its own top tenth. A weak signal does.
const PERSISTENT_RUN: usize = 6;
/// An exponential tail, such as that of `arrival`, has 1%.
const MOST_OUTLIERS: f64 = 0.03;

pub(crate) struct Calibrated {
    /// It has learnt what it wants.
    pub detector: AnyDetector,
    pub threshold: f64,
    pub false_alarm: Estimate,
    pub warnings: Vec<Warning>,
}

/// `noise` is N₀ in units of full scale. With no `target_pf`, the threshold is for the target P_d.
pub(crate) fn calibrate(
    stream: &mut ReceivedStream<'_>,
    noise: f64,
    scenario: &Scenario,
    target_pf: Option<Probability>,
    settings: &Settings,
) -> Result<Calibrated> {
    stream.intake.rewind()?;
    let survey = NoiseEstimate::of(stream, SampleBudget::idle(lead(stream)))?;
    let filter = if settings.passband == Passband::Flat {
        ReceiveFilter::default()
    } else {
        ReceiveFilter::behind(&survey.spectrum)
    };
    stream.intake.rewind()?;
    stream.begin_pass(Pass {
        gate: survey.gate,
        scale: Some(Normalisation { dc: survey.dc(), noise }),
        finite_only: true,
    });

    let unimpaired = scenario.with(|plain| plain.impairments = scenario.impairments.band_of_the_primary());
    let sensor = InjectAndCancel::behind(
        &filter,
        &unimpaired,
        Origins { leakage: Origin::Real, primary: Origin::Injected },
        settings,
    )?;
    let plan = TrialPlan::new(scenario, settings.seed, CalibrationWindows::Arrivals);
    let mut start = Start { end: lead(stream), taken: 0, stream };
    let untaught = detector_for(&unimpaired, &filter, &[], settings)?;
    let detector = taught(untaught, &mut start, &sensor, plan.window, &settings.stop)?;

    let mut windows = Windows::on_request(sensor.warmed_up(0), detector.clone());
    let mut idle = Vec::new();
    let mut references = Vec::new();
    for number in 0..MOST_WINDOWS {
        let role =
            if target_pf.is_none() && plan.role_in(number) == Role::Reference { Role::Reference } else { Role::Idle };
        let trial = plan.trial(number, role);
        let primary_on = Vec::from_iter(trial.primary_on());
        let request = Request { number: trial.number, length: plan.window, primary_on, time: None };
        let Some(statistic) = windows.listen(&mut start, request)? else { break };
        match role {
            Role::Reference => references.push(trial.observed(statistic, 0)),
            _ => idle.push(statistic),
        }
    }
    settings.stop.check()?;
    let mut warnings = Vec::from_iter(drop_persistent_runs(&mut idle));
    require_enough(idle.len(), FEWEST_WINDOWS)?;
    idle.sort_unstable_by(f64::total_cmp);
    warnings.extend(outliers_warning(&idle).filter(|_| warnings.is_empty()));
    let (threshold, false_alarm) = match target_pf {
        Some(target) => for_false_alarm(&idle, target.0, settings.confidence, &mut warnings),
        None => for_detection(&idle, &references, scenario.target_pd, settings.confidence)?,
    };
    Ok(Calibrated { detector, threshold, false_alarm, warnings })
}

/// The samples that a pipe keeps for its second pass.
struct Start<'a, 'b> {
    stream: &'a mut ReceivedStream<'b>,
    end: u64,
    taken: u64,
}

impl SampleStream for Start<'_, '_> {
    fn peek(&mut self) -> Result<Option<Position>> {
        if self.taken >= self.end { Ok(None) } else { self.stream.peek() }
    }

    fn take(&mut self, count: usize) -> &mut [Complex32] {
        self.taken += count as u64;
        self.stream.take(count)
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

/// `statistics` are in the order of time.
fn drop_persistent_runs(statistics: &mut Vec<f64>) -> Option<Warning> {
    let mut sorted = statistics.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    // By the lower half, which a signal cannot reach. For Gaussian statistics it is the top tenth.
    let low = *sorted.get(sorted.len() / 10)?;
    let middle = sorted[sorted.len() / 2];
    let is_high = |statistic: f64| statistic > 2.0 * middle - low;
    let high_share = sorted.iter().filter(|&&statistic| is_high(statistic)).count() as f64 / sorted.len() as f64;
    let shortest =
        PERSISTENT_RUN.max((-(100.0 * sorted.len() as f64).ln() / high_share.clamp(0.1, 0.45).ln()) as usize);
    let runs = statistics.chunk_by(|&before, &after| is_high(before) && is_high(after));
    *statistics = runs.filter(|run| run.len() < shortest).flatten().copied().collect();
    let share = 1.0 - statistics.len() as f64 / sorted.len() as f64;
    let message = format!(
        "{:.0}% of the idle windows lie in runs that stand above the rest, and count as signal; if they are interference, P_f \
         is higher than expected",
        100.0 * share
    );
    (share > 0.01).then(|| Warning::new(Doubt::WeakBursts, message))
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

fn for_false_alarm(sorted: &[f64], target: f64, confidence: f64, warnings: &mut Vec<Warning>) -> (f64, Estimate) {
    let count = sorted.len() as f64;
    // A new window passes the kth highest with a chance of k/(count + 1).
    let above = target * (count + 1.0);
    if above >= FEWEST_ABOVE {
        let above = above.round().min(count);
        return (sorted[(count - above) as usize], interval::binomial(above / (count + 1.0), count, confidence));
    }
    // An exponential tail falls more slowly than a Gaussian one, so this errs towards too few false alarms.
    let (rest, tail) = sorted.split_at(sorted.len() - (sorted.len() / 10).clamp(10, 100));
    let foot = rest[rest.len() - 1];
    let scale = tail.iter().map(|statistic| statistic - foot).sum::<f64>() / tail.len() as f64;
    let threshold = foot + scale * (tail.len() as f64 / above).ln();
    let counted = counted_above(sorted, threshold, confidence);
    let message = format!(
        "{count} idle windows cannot show a P_f of {target:e}, so the threshold is extrapolated; all that they show is a P_f \
         under {:.1e}",
        counted.high
    );
    warnings.push(Warning::new(Doubt::TailExtrapolated, message));
    (threshold, interval::spanning(target, counted.low.min(target), counted.high))
}

fn for_detection(
    idle: &[f64],
    references: &[Observation],
    target: Probability,
    confidence: f64,
) -> Result<(f64, Estimate)> {
    let rule = Rule::Calibrated(target);
    require_enough(references.len(), rule.fewest_windows() as usize)?;
    let [threshold] = rule.threshold(references, [confidence]);
    Ok((threshold.value, counted_above(idle, threshold.value, confidence)))
}

fn counted_above(sorted: &[f64], threshold: f64, confidence: f64) -> Estimate {
    let above = sorted.len() - sorted.partition_point(|&statistic| statistic <= threshold);
    interval::binomial(above as f64 / sorted.len() as f64, sorted.len() as f64, confidence)
}
