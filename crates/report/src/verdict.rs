//! The sentences that say what the numbers mean.

use crate::advice::{ACCEPTABLE_FALSE_ALARM, Guide};
use fdsense_engine::{Agreement, Doubt, Finding, Outcome};
use fdsense_model::{Law, Prediction, Scenario};

/// An interval wider than this says too little to judge by.
const WIDEST_USEFUL_INTERVAL: f64 = 0.35;

pub(crate) fn on_measurement(outcome: &Outcome) -> String {
    let false_alarm = outcome.measured.false_alarm.estimate;
    let detection = outcome.measured.detection.estimate;
    let is_vague = [false_alarm, detection].iter().any(|rate| rate.high - rate.low > WIDEST_USEFUL_INTERVAL);
    let is_outside =
        !false_alarm.covers(outcome.predicted.false_alarm.0) || !detection.covers(outcome.predicted.detection.0);
    let agrees = matches!(outcome.agreement, Agreement::Agrees | Agreement::Inconclusive);
    let opening = match outcome.voided_by(Finding::Throughput) {
        Some(doubt) => against_the_throughput(doubt),
        None if agrees && is_vague => return on_wide_intervals(is_outside).to_owned(),
        None => on_agreement(outcome, is_outside),
    };
    let are_in_doubt = outcome.warnings.iter().any(|warning| warning.doubt.undermines(Finding::Rates));
    // A model that misses the measurement is no guide to what would help.
    let is_guide = agrees && !are_in_doubt && outcome.voided_by(Finding::Prediction).is_none();
    let needs_advice = is_guide && false_alarm.value > ACCEPTABLE_FALSE_ALARM;
    let advice = if needs_advice { Guide::after(outcome).advice() } else { String::new() };
    let detector = on_detector(false_alarm.value, detection.value, are_in_doubt);
    let harm = on_harm(false_alarm.value, detection.value, || outcome.primary_overlap().value);
    let bursts = on_bursts(outcome).unwrap_or_default();
    let is_throughput_weak = outcome.warnings.iter().any(|warning| warning.doubt.undermines(Finding::Throughput));
    let is_unsaid = is_throughput_weak && !are_in_doubt && outcome.voided_by(Finding::Throughput).is_none();
    let caution = if is_unsaid { " Quote the throughput only with its warning." } else { "" };
    format!("{opening} {detector}{harm}{bursts}{caution}{advice}")
}

fn against_the_throughput(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::FloorUnknown => {
            "The PU is over the residual, and not over the thermal floor, so this does not show what the leakage costs. Do \
             not quote the throughput."
        }
        Doubt::LeakageMismatch => "ζ and ξ do not describe these samples, so do not quote the throughput.",
        Doubt::NotConfirmed => "Nothing shows that the SU was sending, so these may be a silent radio's figures.",
        Doubt::PerfectCanceller => {
            "What this canceller leaves at full power was not measured, so do not quote the throughput."
        }
        Doubt::TiedStatistic => "The threshold misses its target P_d, so do not quote the throughput.",
        _ => "Do not quote the throughput; the warnings say why.",
    }
}

fn on_wide_intervals(is_outside: bool) -> &'static str {
    if is_outside {
        "The prediction misses the measurement, but the windows are worth too few to be sure. Check that idle and busy \
         stretches are what they are said to be, and measure more."
    } else {
        "The intervals are too wide to judge the detector or the model. Measure more windows."
    }
}

fn on_agreement(outcome: &Outcome, is_outside: bool) -> &'static str {
    match outcome.agreement {
        Agreement::Agrees | Agreement::Inconclusive if outcome.voided_by(Finding::Prediction).is_some() => {
            "Theory does not apply to these samples, so quote the measurement."
        }
        Agreement::Agrees | Agreement::Inconclusive if is_outside => {
            "A prediction lies outside its interval, but not far enough to rule out chance."
        }
        Agreement::Agrees => "Measurement and model agree.",
        Agreement::Inconclusive => "Measurement and model agree, as far as so few trials can tell.",
        Agreement::Disagrees if outcome.real.is_some() => {
            "Measurement and model disagree: these samples are not the model's ideal signals, so quote the measurement."
        }
        Agreement::Disagrees if outcome.scenario.law == Law::Gaussian => {
            "Measurement and model disagree: the Gaussian law is an approximation; --law exact is not."
        }
        Agreement::Disagrees => "Measurement and model disagree.",
        _ if outcome.other_detector.is_some() => "The prediction is for the energy detector, so quote the measurement.",
        _ => "The prediction is for ideal signals, and does not apply with these impairments.",
    }
}

pub(crate) fn on_prediction(scenario: &Scenario, predicted: &Prediction) -> String {
    let advice = Guide::in_theory(scenario).advice();
    let harm = on_harm(predicted.false_alarm.0, predicted.detection.0, || predicted.primary_overlap);
    format!("{}{harm}{advice}", on_detector(predicted.false_alarm.0, predicted.detection.0, false))
}

/// A detector that works may still be in a protocol that harms the PU.
fn on_harm(false_alarm: f64, detection: f64, overlap: impl FnOnce() -> f64) -> String {
    if false_alarm > ACCEPTABLE_FALSE_ALARM || detection < 0.5 {
        return String::new();
    }
    format!(" At these rates the primary overlap is {}.", overlap_text(overlap()))
}

/// With what it means.
pub(crate) fn overlap_text(share: f64) -> String {
    let decimals =
        if share > 0.0 && share < 0.01 { (1.0 - (100.0 * share).max(1e-6).log10().floor()) as usize } else { 1 };
    format!("{:.decimals$}% of the PU's active time", 100.0 * share)
}

/// Rates that are in doubt earn no praise.
fn on_detector(false_alarm: f64, detection: f64, are_in_doubt: bool) -> String {
    let opening = match detection - false_alarm {
        gain if gain < -0.1 => "The detector is worse than chance, as if its statistic had the wrong sign: it",
        gain if gain < 0.02 => "The detector is no better than chance: it",
        gain if gain < 0.2 => "The detector is barely better than chance: it",
        _ if false_alarm > ACCEPTABLE_FALSE_ALARM || detection < 0.5 => "The detector is weak: it",
        _ if are_in_doubt => "Subject to the warnings, the detector",
        _ => "The detector works: it",
    };
    let arrivals = 100.0 * detection;
    let idle = 100.0 * false_alarm;
    format!("{opening} says \"busy\" for {arrivals:.1}% of arrivals and {idle:.1}% of idle windows.")
}

fn on_bursts(outcome: &Outcome) -> Option<String> {
    let with_bursts = outcome.measured.false_alarm_with_bursts?.estimate.value;
    let matters = outcome.warnings.iter().any(|warning| warning.doubt == Doubt::BurstsLeftOut);
    matters.then(|| format!(" If the loud stretches are noise, that is {:.1}% of idle windows.", 100.0 * with_bursts))
}
