//! What the detector did, beside theory.

use super::axes::{self, WHOLE_RANGE};
use crate::bounds::Bounds;
use crate::plot::tone::{BLACK, BLUE, GREY, RED};
use crate::plot::{Figure, Mark, Pen, PlotAxis, evenly};
use crate::units::time_unit;
use fdsense_engine::pictures::{Observation, Role};
use fdsense_engine::{Finding, Onset, Outcome, Power, Probability};
use fdsense_model::Estimate;
use fdsense_model::detector::EnergyDistribution;
use fdsense_model::interval::{self, Batches};

fn of_role(outcome: &Outcome, role: Role) -> impl Iterator<Item = &Observation> + Clone {
    outcome.pictures.windows.iter().filter(move |observation| observation.role == role)
}

/// `None` where theory does not apply: to another detector, or after a warning that voids the prediction.
pub(super) fn theory_name(outcome: &Outcome) -> Option<&'static str> {
    let applies = outcome.other_detector.is_none() && outcome.voided_by(Finding::Prediction).is_none();
    applies.then_some(if outcome.scenario.fusion.sensors > 1 { "theory, independent sensors" } else { "theory" })
}

fn sorted_statistics(windows: &[Observation], role: Role) -> Vec<f64> {
    let mut statistics =
        Vec::from_iter(windows.iter().filter(|window| window.role == role).map(|window| window.statistic));
    statistics.sort_unstable_by(f64::total_cmp);
    statistics
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((share * sorted.len() as f64) as usize).min(sorted.len() - 1)]
}

/// The share of `windows` above `threshold`. Correlated real windows count as fewer.
fn rate_above<'a>(
    outcome: &Outcome,
    windows: impl Iterator<Item = &'a Observation>,
    threshold: f64,
) -> Option<Estimate> {
    let mut hits = Batches::default();
    let confidence = outcome.confidence;
    for window in windows {
        hits.push(f64::from(u8::from(window.statistic > threshold)), 1.0);
    }
    let trials = if outcome.real.is_some() { hits.effective_trials(confidence) } else { hits.items() as f64 };
    (hits.items() > 0).then(|| interval::binomial(hits.ratio(), trials, confidence))
}

pub(super) fn histograms(outcome: &Outcome) -> Figure {
    let (title, axis) = match &outcome.other_detector {
        Some(detector) => ("Distribution of the test statistic", axes::statistic(detector)),
        None => ("Distribution of the energy", PlotAxis::new("Energy / N₀", "energy, in units of the noise N₀")),
    };
    let shares = PlotAxis::new("Share of windows in each bin", "share of windows in each bin");
    let mut figure = Figure::new("energy", title, axis, shares);
    let [h0, h1] = [Role::Idle, Role::Arrival].map(|role| sorted_statistics(&outcome.pictures.windows, role));
    let threshold = outcome.threshold.0;
    let ends = [&h0, &h1].into_iter().flat_map(|sorted| [quantile(sorted, 0.001), quantile(sorted, 0.999)]);
    let Bounds { low, high } = Bounds { low: threshold.max(h0[0]), high: threshold }.widened_to(ends);
    // Only energy is sure to be positive.
    let low = if outcome.other_detector.is_some() { low } else { low.max(1e-9) };
    let high = high.max(low + 1e-9) + 1e-6 * high.abs();
    let low = low - 1e-6 * low.abs();
    figure.x.log = low > 0.0 && high / low > 8.0;
    let count = ((h0.len() as f64).sqrt() as usize).clamp(12, 60);
    let edges: Vec<f64> = if figure.x.log {
        evenly(low.ln(), high.ln(), count + 1).map(f64::exp).collect()
    } else {
        evenly(low, high, count + 1).collect()
    };

    let detector = EnergyDistribution::new(&outcome.scenario);
    // Where it does not apply, the model still shows what an ideal receiver would have given.
    let model = if theory_name(outcome).is_some() { "theory" } else { "ideal model" };
    let mut peaks = Vec::new();
    type Tail = fn(&EnergyDistribution, Power) -> Probability;
    for (name, sorted, tone, tail) in
        [("H0", &h0, BLUE, EnergyDistribution::false_alarm as Tail), ("H1", &h1, RED, EnergyDistribution::detection)]
    {
        let below = |edge: f64| sorted.partition_point(|&energy| energy <= edge) as f64 / sorted.len() as f64;
        let is_log = figure.x.log;
        let centre = |bin: &[f64]| if is_log { (bin[0] * bin[1]).sqrt() } else { (bin[0] + bin[1]) / 2.0 };
        let measured: Vec<(f64, f64)> =
            edges.windows(2).map(|bin| (centre(bin), below(bin[1]) - below(bin[0]))).collect();
        let theory = edges
            .windows(2)
            .map(|bin| (centre(bin), tail(&detector, Power(bin[0])).0 - tail(&detector, Power(bin[1])).0));
        peaks.push(measured.iter().map(|point| point.1).fold(0.0, f64::max));
        let mark = if outcome.other_detector.is_some() { Mark::Line } else { Mark::Markers };
        figure.add(&format!("{name}, measured"), mark, Pen::solid(tone), measured);
        if outcome.other_detector.is_none() {
            figure.add(&format!("{name}, {model}"), Mark::Line, Pen::numbered(tone), theory);
        }
    }
    // Beside a strong PU the H0 trials fill one bin, which would flatten the rest.
    if peaks[0] > 6.0 * peaks[1] {
        figure.y.log = true;
        figure.y.range = Some([(0.5 / h0.len() as f64).max(1e-4), 1.5]);
    }
    figure.add("threshold", Mark::Upright, Pen::dotted(BLACK), [(threshold, 0.0)]);
    figure.caption = format!(
        "The detector says \"busy\" to the right of the threshold. \
         From {} H0 trials (PU absent) and {} H1 trials (PU present).",
        h0.len(),
        h1.len()
    );
    figure
}

pub(super) fn by_arrival(outcome: &Outcome) -> Option<Figure> {
    let scenario = &outcome.scenario;
    if scenario.onset != Onset::Within {
        return None;
    }
    let (unit, size) = time_unit(scenario.sensing_time.0);
    let length = scenario.sensing_time.0 / size;
    let x = axes::in_unit("PU arrival time in the window", "moment at which the PU arrives", unit);
    let y = PlotAxis { range: WHOLE_RANGE, ..axes::detection() };
    let mut figure = Figure::new("arrival", "Detection against the PU's arrival time", x, y);
    let arrivals = of_role(outcome, Role::Arrival);
    let bins = (arrivals.clone().count() / 40).clamp(3, 16);
    let measured = (0..bins).filter_map(|bin| {
        let inside = arrivals.clone().filter(|window| ((window.elapsed * bins as f32) as usize).min(bins - 1) == bin);
        let mean = inside.clone().map(|window| f64::from(window.elapsed)).sum::<f64>() / inside.clone().count() as f64;
        Some((mean * length, rate_above(outcome, inside, outcome.threshold.0)?))
    });
    figure.add("measured", Mark::Markers, Pen::solid(BLUE), measured);
    let detector = EnergyDistribution::new(scenario);
    let theory = evenly(0.0, 1.0, 120)
        .map(|elapsed| (elapsed * length, detector.detection_at(outcome.predicted.threshold, elapsed).0));
    if let Some(name) = theory_name(outcome) {
        figure.add(name, Mark::Line, Pen::dashed(RED), theory);
    }
    figure.add("mean", Mark::Level, Pen::dotted(GREY), [(0.0, outcome.measured.detection.estimate.value)]);
    figure.caption =
        "The quoted P_d is the mean. For a PU that arrives late in the window, it falls to P_f.".to_owned();
    Some(figure)
}
