//! What the detector did, beside theory.

use crate::bounds::Bounds;
use crate::document::interval_name;
use crate::plot::tone::{BLACK, BLUE, GREY, RED};
use crate::plot::{Figure, Mark, Pen, evenly};
use crate::roc::detection_at;
use crate::units::time_unit;
use fdsense_engine::pictures::{Observation, Role};
use fdsense_engine::{Onset, Outcome, Power, Probability};
use fdsense_model::Estimate;
use fdsense_model::Target;
use fdsense_model::detector::EnergyDistribution;
use fdsense_model::interval::{self, Batches};

const ROC_POINTS: usize = 41;

fn of_role(outcome: &Outcome, role: Role) -> impl Iterator<Item = &Observation> + Clone {
    outcome.pictures.windows.iter().filter(move |observation| observation.role == role)
}

fn theory_name(outcome: &Outcome) -> &'static str {
    match outcome.other_detector {
        Some(_) => "energy detector, theory",
        None if outcome.scenario.fusion.sensors > 1 => "theory, independent sensors",
        None => "theory",
    }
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
        Some(detector) => ("Distribution of the test statistic", format!("statistic of {detector}")),
        None => ("Distribution of the energy", "energy, in units of the noise N₀".to_owned()),
    };
    let mut figure = Figure::new("energy", title, &axis, "share of windows in each bin");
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
            figure.add(&format!("{name}, theory"), Mark::Line, Pen::numbered(tone), theory);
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

pub(super) fn empty_roc() -> Figure {
    let mut figure = Figure::new(
        "roc",
        "Receiver operating characteristic",
        "false-alarm probability, P_f",
        "detection probability, P_d",
    );
    figure.x.range = Some([-0.02, 1.02]);
    figure.y.range = Some([-0.02, 1.02]);
    figure
}

/// A line at the rate that the threshold is set for.
pub(super) fn add_target(figure: &mut Figure, target: Target) {
    let (mark, place) = target.fixed((Mark::Upright, (target.rate(), 0.0)), (Mark::Level, (0.0, target.rate())));
    figure.add(&format!("target {}", target.fixed("P_f", "P_d")), mark, Pen::dotted(GREY), [place]);
}

pub(super) fn roc(outcome: &Outcome) -> Figure {
    let mut figure = empty_roc();
    let band = format!("measured, {}", interval_name(outcome.confidence));
    let measured = outcome.roc.points().into_iter().map(|point| (point.false_alarm.value, point.detection));
    figure.add(&band, Mark::Band, Pen::solid(BLUE), measured);
    let detector = EnergyDistribution::new(&outcome.scenario);
    // Closer together near 0, where a good detector's curve bends.
    let false_alarms = evenly(0.0, 1.0, ROC_POINTS).map(|share| share.powi(2).max(1e-6));
    figure.add(
        theory_name(outcome),
        Mark::Line,
        Pen::dashed(RED),
        false_alarms.map(|pf| (pf, detection_at(&detector, pf))),
    );
    figure.add("chance", Mark::Line, Pen::dotted(GREY), [(0.0, 0.0), (1.0, 1.0)]);
    let operating = (outcome.measured.false_alarm.estimate.value, outcome.measured.detection.estimate.value);
    figure.add("operating point", Mark::Star, Pen::solid(BLACK), [operating]);
    figure.caption =
        "Every threshold that could have been chosen. A better detector bends further from the diagonal.".to_owned();
    figure
}

pub(super) fn by_arrival(outcome: &Outcome) -> Option<Figure> {
    let scenario = &outcome.scenario;
    if scenario.onset != Onset::Within {
        return None;
    }
    let (unit, size) = time_unit(scenario.sensing_time.0);
    let length = scenario.sensing_time.0 / size;
    let x_label = format!("moment at which the PU arrives, {unit}");
    let mut figure =
        Figure::new("arrival", "Detection against the PU's arrival time", &x_label, "detection probability, P_d");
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
    figure.add(theory_name(outcome), Mark::Line, Pen::dashed(RED), theory);
    figure.add("mean", Mark::Level, Pen::dotted(GREY), [(0.0, outcome.measured.detection.estimate.value)]);
    figure.y.range = Some([-0.02, 1.02]);
    figure.caption =
        "The quoted P_d is the mean. For a PU that arrives late in the window, it falls to P_f.".to_owned();
    Some(figure)
}
