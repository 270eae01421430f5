//! The throughput and the PU collision ratio on a timeline, from counted decisions.

use super::exceedances::{AtThresholds, Exceedances};
use crate::frame::{Observation, Role};
use fdsense_model::special::two_sided_z;
use fdsense_model::timeline::LinearFigure;
use fdsense_model::{Estimate, Onset, Prediction, RunningStatistics, Scenario, interval};
use fdsense_support::{Doubt, Warning};

/// P_f and P_d, with their errors kept apart.
#[derive(Clone, Copy)]
pub(super) struct CountedRates {
    /// Each with the interval of its sampling error.
    pub sampled: [Estimate; 2],
    /// Each at the threshold, and at the ends of the threshold's interval.
    pub by_threshold: [AtThresholds<f64>; 2],
}

impl CountedRates {
    pub fn of(decisions: [&Exceedances; 2], are_independent: bool, confidence: f64) -> Self {
        Self {
            sampled: decisions.map(|each| each.sampling_error(are_independent, confidence)),
            by_threshold: decisions.map(Exceedances::shares),
        }
    }

    /// The interval of a function of P_f and P_d, with the errors of any `other` origin.
    fn propagate(self, of: impl Fn(f64, f64) -> f64, other: &[Estimate]) -> Estimate {
        let ([pf, pd], [pfs, pds]) = (self.sampled, self.by_threshold);
        let value = of(pf.value, pd.value);
        let errors = [
            interval::spanning(value, of(pf.low, pd.value), of(pf.high, pd.value)),
            interval::spanning(value, of(pf.value, pd.low), of(pf.value, pd.high)),
            AtThresholds([0, 1, 2].map(|place| of(pfs.0[place], pds.0[place]))).interval(),
        ];
        interval::clamp(interval::combine(value, &[&errors, other].concat()), 0.0, f64::INFINITY)
    }
}

/// What is known of how P_d depends on the moment at which the PU arrives.
pub(super) struct ArrivalEvidence<'a> {
    /// Some of the windows, and the threshold that they were judged by.
    pub windows: &'a [Observation],
    pub threshold: f64,
    pub theory: &'a Prediction,
    /// Whether the measurement bears that theory out.
    pub theory_holds: bool,
}

/// The throughput, and the PU collision ratio.
pub(super) fn counted_timeline(
    rates: CountedRates,
    evidence: &ArrivalEvidence<'_>,
    scenario: &Scenario,
    confidence: f64,
) -> [Estimate; 2] {
    let [throughput, overlap] = LinearFigure::of_timeline(scenario);
    let [throughput, overlap] =
        [(throughput, evidence.theory.timeline_throughput), (overlap, evidence.theory.primary_overlap)].map(
            |(figure, predicted)| match scenario.onset {
                Onset::Start => from_full_windows(&figure, predicted, rates, evidence),
                _ => from_arrivals(&figure, rates, evidence, confidence),
            },
        );
    [throughput, interval::clamp(overlap, 0.0, 1.0)]
}

/// Warns where the interval of the PU collision ratio, `overlap`, is mostly the range that [`from_full_windows`] adds.
pub(super) fn untried_arrivals(rates: CountedRates, overlap: Estimate, scenario: &Scenario) -> Option<Warning> {
    let [_, figure] = LinearFigure::of_timeline(scenario);
    let counted = rates.propagate(|pf, pd| figure.at(pf, figure.after_arrival * (1.0 - pd)), &[]);
    let message = "under --onset start no trial's PU arrives within the window, so the PU collision ratio is only \
                   bounded; leave --onset out to measure it";
    (scenario.onset == Onset::Start && overlap.high - overlap.low > 2.0 * (counted.high - counted.low))
        .then(|| Warning::new(Doubt::ArrivalsUntried, message))
}

/// Each missed arrival counts by its moment.
fn from_arrivals(
    figure: &LinearFigure,
    rates: CountedRates,
    evidence: &ArrivalEvidence<'_>,
    confidence: f64,
) -> Estimate {
    let weights_up_to = |threshold: f64| {
        let chosen =
            evidence.windows.iter().filter(|window| window.role == Role::Arrival && window.statistic <= threshold);
        RunningStatistics::of(chosen.map(|window| figure.miss_weight(f64::from(window.elapsed))))
    };
    let (missed, all) = (weights_up_to(evidence.threshold), weights_up_to(f64::INFINITY));
    let weight = if missed.count > 0 { missed.mean } else { figure.after_arrival };
    let of = |false_alarm: f64, detection: f64| figure.at(false_alarm, (1.0 - detection) * weight);
    let [false_alarm, detection] = rates.sampled.map(|rate| rate.value);
    let value = of(false_alarm, detection);
    let weight_error = if missed.count > 1 { missed.deviation() / (missed.count as f64).sqrt() } else { 0.0 };
    let reach = two_sided_z(confidence) * weight_error * (1.0 - detection);
    // Moments at which no trial's PU came say nothing, and their PUs may all be missed.
    let untried = if all.count > 0 { (figure.after_arrival - all.mean).max(0.0) } else { 0.0 };
    rates.propagate(of, &[interval::spanning(value, value - reach, value + reach.hypot(untried))])
}

/// The measured P_d is that of a PU which fills the window, and on a timeline it arrives within one. It is then
/// detected at a rate between P_f and P_d, and only theory says where between them.
fn from_full_windows(
    figure: &LinearFigure,
    predicted: f64,
    rates: CountedRates,
    evidence: &ArrivalEvidence<'_>,
) -> Estimate {
    let with_share_lost =
        |lost: f64, pf: f64, pd: f64| figure.at(pf, figure.after_arrival * (1.0 - pd + lost * (pd - pf)));
    let [none, all] =
        [0.0, 1.0].map(|lost| with_share_lost(lost, evidence.theory.false_alarm.0, evidence.theory.detection.0));
    let lost = if all > none { ((predicted - none) / (all - none)).clamp(0.0, 1.0) } else { 0.5 };
    let [pf, pd] = rates.sampled.map(|rate| rate.value);
    let counted = rates.propagate(|pf, pd| with_share_lost(lost, pf, pd), &[]);
    if evidence.theory_holds {
        return counted;
    }
    let [least, most] = [0.0, 1.0].map(|lost| with_share_lost(lost, pf, pd) - counted.value);
    interval::clamp(
        interval::spanning(counted.value, counted.low + least.min(0.0), counted.high + most.max(0.0)),
        0.0,
        f64::INFINITY,
    )
}
