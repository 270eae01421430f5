//! The receiver operating characteristic (ROC), on linear and logarithmic axes.

use super::axes::{self, WHOLE_RANGE};
use super::detector::theory_name;
use crate::bounds::Bounds;
use crate::document::interval_name;
use crate::plot::tone::{BLACK, BLUE, GREY, RED};
use crate::plot::{Figure, Mark, NO_MISSES, Pen, PlotAxis, PlotPoint, evenly};
use crate::roc::detection_at;
use fdsense_engine::study::{Comparison, Contender};
use fdsense_engine::{Finding, Outcome, RocPoint};
use fdsense_model::Target;
use fdsense_model::detector::EnergyDistribution;

pub const COMPARISON_NAMES: [&str; 3] = ["roc", "roc-log", "roc-complementary"];
const THEORY_POINTS: usize = 41;
/// Where a logarithmic axis of probability ends, with room for a marker at 1.
const PAST_ONE: f64 = 1.15;

#[derive(Clone, Copy, PartialEq)]
enum View {
    Linear,
    Logarithmic,
    /// P_m against P_f, both logarithmic.
    Complementary,
}

const VIEWS: [View; 3] = [View::Linear, View::Logarithmic, View::Complementary];

impl View {
    /// Its logarithmic axes reach as far down as the measured `points`.
    fn blank_figure(self, points: &[RocPoint]) -> Figure {
        let [linear, logarithmic, complementary] = COMPARISON_NAMES;
        let whole = |axis: PlotAxis| PlotAxis { range: WHOLE_RANGE, ..axis };
        let false_alarms = down_to(axes::false_alarm(), points.iter().map(|point| point.false_alarm.value));
        match self {
            Self::Linear => Figure::new(
                linear,
                "Receiver operating characteristic",
                whole(axes::false_alarm()),
                whole(axes::detection()),
            ),
            Self::Logarithmic => {
                Figure::new(logarithmic, "ROC, with P_f on a logarithmic axis", false_alarms, whole(axes::detection()))
            }
            Self::Complementary => {
                let axis = PlotAxis::new("Miss probability P_m = 1 − P_d", "miss probability, P_m");
                // With no miss at all, the interval's end is what the trials show.
                let misses = points.iter().flat_map(|point| [point.detection.value, point.detection.low]);
                Figure::new(complementary, "Complementary ROC", false_alarms, down_to(axis, misses.map(|pd| 1.0 - pd)))
            }
        }
    }

    fn height(self, detection: f64) -> f64 {
        if self == Self::Complementary { 1.0 - detection } else { detection }
    }

    fn with_band(self, RocPoint { false_alarm, detection, .. }: &RocPoint) -> PlotPoint {
        let [one, other] = [detection.low, detection.high].map(|end| self.height(end));
        let interval = Some([one.min(other), one.max(other)]);
        PlotPoint { x: false_alarm.value, y: self.height(detection.value), interval }
    }

    /// The values of P_f at which a smooth curve is drawn.
    fn false_alarms(self, figure: &Figure) -> Vec<f64> {
        // Closer together near 0, where a good detector's curve bends.
        let mut values = Vec::from_iter(evenly(0.0, 1.0, THEORY_POINTS).map(|share| share.powi(2).max(1e-6)));
        if let Some([least, _]) = figure.x.range.filter(|_| self != Self::Linear) {
            values.retain(|&value| value > 0.1);
            values.extend(evenly(least.ln(), 0.1f64.ln(), THEORY_POINTS).map(f64::exp).chain([0.98, 0.99, 0.999]));
            values.sort_unstable_by(f64::total_cmp);
        }
        values
    }

    /// Whether its axes have a place for these rates.
    fn shows(self, false_alarm: f64, detection: f64) -> bool {
        self == Self::Linear || (false_alarm > 0.0 && (self == Self::Logarithmic || detection < 1.0))
    }

    /// The legend says why a curve is missing.
    fn curve_name(self, name: &str, points: &[RocPoint]) -> String {
        let is_shown = points.iter().any(|point| self.shows(point.false_alarm.value, point.detection.value));
        if is_shown { name.to_owned() } else { format!("{name}{NO_MISSES}") }
    }

    fn caption(self) -> &'static str {
        match self {
            Self::Linear => "A better detector bends further from the diagonal.",
            Self::Logarithmic => {
                "A better detector lies higher. The curve starts at one false alarm in all the trials."
            }
            Self::Complementary => "A better detector lies lower. The curve ends where no trial was missed.",
        }
    }
}

/// Logarithmic, from the decade of the least of `values` that is above 0.
fn down_to(axis: PlotAxis, values: impl Iterator<Item = f64>) -> PlotAxis {
    let least = Bounds::of(values.filter(|&value| value > 1e-15)).low.min(0.1);
    PlotAxis { log: true, range: Some([10f64.powf((least.log10() + 1e-6).floor()) / PAST_ONE, PAST_ONE]), ..axis }
}

pub(super) fn of_outcome(outcome: &Outcome) -> [Figure; 3] {
    let points = outcome.roc.points();
    let detector = EnergyDistribution::new(&outcome.scenario);
    VIEWS.map(|view| {
        let mut figure = view.blank_figure(&points);
        let band = view.curve_name(&format!("measured, {}", interval_name(outcome.confidence)), &points);
        figure.add(&band, Mark::Band, Pen::solid(BLUE), points.iter().map(|point| view.with_band(point)));
        let false_alarms = view.false_alarms(&figure);
        if let Some(name) = theory_name(outcome) {
            let theory = false_alarms.iter().map(|&pf| (pf, view.height(detection_at(&detector, pf))));
            figure.add(name, Mark::Line, Pen::dashed(RED), theory);
        }
        let chance = if view == View::Linear { vec![0.0, 1.0] } else { false_alarms };
        figure.add("chance", Mark::Line, Pen::dotted(GREY), chance.into_iter().map(|pf| (pf, view.height(pf))));
        let [pf, pd] = [outcome.measured.false_alarm, outcome.measured.detection].map(|rate| rate.estimate.value);
        figure.add("operating point", Mark::Star, Pen::solid(BLACK), view.shows(pf, pd).then(|| (pf, view.height(pd))));
        figure.caption = format!("Every threshold that could have been chosen. {}", view.caption());
        figure
    })
}

/// Every detector's curve in each figure.
pub fn comparison(Comparison { outcome, detectors, .. }: &Comparison) -> Vec<Figure> {
    let curves = Vec::from_iter(detectors.iter().map(|entry| entry.roc.points()));
    let draw = |view: View| {
        let mut figure = view.blank_figure(&curves.concat());
        for (index, (name, points)) in detectors.iter().map(Contender::name).zip(&curves).enumerate() {
            let origin = (view == View::Linear).then_some((0.0, 0.0));
            let line = points.iter().map(|point| (point.false_alarm.value, view.height(point.detection.value)));
            // Past the seventh curve the colours repeat, with other dash patterns.
            let pen = Pen { tone: index % GREY, dash: index };
            figure.add(&view.curve_name(&name, points), Mark::Line, pen, origin.into_iter().chain(line));
        }
        add_target(&mut figure, view, outcome.scenario.target());
        figure.caption = format!("All from the same windows. {}", view.caption());
        figure.resting_on(Finding::Rates, outcome.caveats.iter().chain(&outcome.warnings))
    };
    VIEWS.map(draw).to_vec()
}

/// A line at the rate that the threshold is set for.
fn add_target(figure: &mut Figure, view: View, target: Target) {
    let level = if view == View::Complementary { "target P_m" } else { "target P_d" };
    let (name, mark, place) = target.fixed(
        ("target P_f", Mark::Upright, (target.rate(), 0.0)),
        (level, Mark::Level, (0.0, view.height(target.rate()))),
    );
    figure.add(name, mark, Pen::dotted(GREY), [place]);
}
