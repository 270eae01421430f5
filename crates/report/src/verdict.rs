//! The sentences that say what the numbers mean.

use crate::advice::{ACCEPTABLE_ERROR_RATE, Advisor};
use fdsense_engine::{Agreement, Doubt, Finding, Outcome, Warning};
use fdsense_model::{Fusion, Law, Prediction, Scenario, predict};
use fdsense_support::undermined_by;

/// An interval wider than this says too little to judge by.
const WIDEST_USEFUL_INTERVAL: f64 = 0.35;
/// An area under the ROC above this is well clear of chance.
const USEFUL_AREA: f64 = 0.65;

/// What stands in place of a verdict on `what`, such as "the rates", if a warning voids that `finding`.
pub(crate) fn refusal<'a>(
    warnings: impl IntoIterator<Item = &'a Warning>,
    finding: Finding,
    what: &str,
) -> Option<String> {
    let doubt = undermined_by(warnings, finding).filter(|doubt| doubt.voids(finding))?;
    Some(format!("Do not quote {what}; the warning `{}` says why.", doubt.code()))
}

/// `sentence`, with a reservation if a warning undermines `finding`, or the levels that it was found at.
pub(crate) fn subject_to(warnings: &[Warning], finding: Finding, sentence: &str) -> String {
    let (first, rest) = sentence.split_at(1);
    match undermined_by(warnings, finding).or(undermined_by(warnings, Finding::Levels)) {
        Some(_) => format!("Subject to the warnings, {}{rest}", first.to_lowercase()),
        None => sentence.to_owned(),
    }
}

pub(crate) fn on_measurement(outcome: &Outcome) -> String {
    if let Some(refusal) = refusal(outcome.caveats.iter().chain(&outcome.warnings), Finding::Rates, "these figures") {
        return refusal;
    }
    let false_alarm = outcome.measured.false_alarm.estimate;
    let detection = outcome.measured.detection.estimate;
    let is_vague = [false_alarm, detection].iter().any(|rate| rate.high - rate.low > WIDEST_USEFUL_INTERVAL);
    let is_outside =
        !false_alarm.covers(outcome.predicted.false_alarm.0) || !detection.covers(outcome.predicted.detection.0);
    let agrees = matches!(outcome.agreement, Agreement::Agrees | Agreement::Inconclusive);
    let are_in_doubt = outcome.undermined_by(Finding::Rates).is_some();
    let opening = match outcome.voided_by(Finding::Throughput) {
        Some(doubt) => against_the_throughput(doubt),
        None if agrees && is_vague => return on_wide_intervals(is_outside).to_owned(),
        None if are_in_doubt => "Quote these figures only with their warnings.",
        None => on_agreement(outcome, is_outside),
    };
    // A model that misses the measurement is no guide to what would help.
    // Rates belong to the levels that they were measured at.
    let is_qualified = are_in_doubt || outcome.undermined_by(Finding::Levels).is_some();
    let is_guide = agrees && !is_qualified && outcome.undermined_by(Finding::Prediction).is_none();
    let target = outcome.scenario.target();
    let needs_advice = is_guide && outcome.measured.error_rate(target).value > ACCEPTABLE_ERROR_RATE;
    // A P_f that meets its target is not to be judged by its sampling error.
    let judged =
        if target.is_false_alarm() && false_alarm.covers(target.rate()) { target.rate() } else { false_alarm.value };
    let beats_chance = target.is_false_alarm() && outcome.measured.auc.is_some_and(|area| area.low > USEFUL_AREA);
    let quality = quality(judged, detection.value, beats_chance);
    let advice = if needs_advice { Advisor::after(outcome).advice() } else { String::new() };
    let detector = on_detector(false_alarm.value, detection.value, quality, is_qualified);
    let collisions = on_collisions(quality, outcome.primary_overlap().value);
    let fusion = if is_qualified { String::new() } else { on_fusion(outcome) };
    let bursts = on_bursts(outcome).unwrap_or_default();
    let is_throughput_weak = outcome.undermined_by(Finding::Throughput).is_some();
    let is_unsaid = is_throughput_weak && !are_in_doubt && outcome.voided_by(Finding::Throughput).is_none();
    let caution = if is_unsaid { " Quote the throughput only with its warning." } else { "" };
    format!("{opening} {detector}{fusion}{collisions}{bursts}{caution}{advice}")
}

fn against_the_throughput(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::FloorUnknown => {
            "The noise floor is unknown, so the PU's SNR is relative to noise plus residual SI. This does not show \
             what self-interference costs, so do not quote the throughput."
        }
        Doubt::LeakageMismatch => "ζ and ξ do not describe these samples, so do not quote the throughput.",
        Doubt::NotConfirmed => {
            "The SU's signal was not found in the received samples, so these figures may include no SI."
        }
        Doubt::PerfectCanceller => "The residual SI at full power was not measured, so do not quote the throughput.",
        Doubt::TiedStatistic => "The threshold misses its target, so do not quote the throughput.",
        _ => "Do not quote the throughput; the warnings say why.",
    }
}

fn on_wide_intervals(is_outside: bool) -> &'static str {
    if is_outside {
        "The prediction misses the measurement, but there are too few independent windows to be sure. Check that the \
         idle and busy ranges are labelled correctly, and measure more."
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
            "Measurement and model disagree: the Gaussian distribution is an approximation; --law exact is not."
        }
        Agreement::Disagrees => "Measurement and model disagree.",
        _ if outcome.other_detector.is_some() => "The prediction is for the energy detector, so quote the measurement.",
        _ if outcome.voided_by(Finding::Agreement) == Some(Doubt::DependentSensors) => {
            "The theory is for independent sensors, and does not hold here, so quote the measurement."
        }
        _ if outcome.voided_by(Finding::Agreement) == Some(Doubt::UnequalSensors) => {
            "The sensors are not alike, so the prediction does not apply."
        }
        _ => "The prediction is for ideal signals, and does not apply with these impairments.",
    }
}

pub(crate) fn on_prediction(scenario: &Scenario, predicted: &Prediction, warnings: &[Warning]) -> String {
    if let Some(refusal) = refusal(warnings, Finding::Prediction, "this prediction") {
        return format!("The model does not describe this scenario, which `fdsense run` can measure. {refusal}");
    }
    let is_in_doubt = undermined_by(warnings, Finding::Prediction).is_some();
    let advice = if is_in_doubt { String::new() } else { Advisor::in_theory(scenario).advice() };
    let (false_alarm, detection) = (predicted.false_alarm.0, predicted.detection.0);
    let quality =
        quality(scenario.target_pf.map_or(false_alarm, |target| target.0), detection, detection > 3.0 * false_alarm);
    let collisions = on_collisions(quality, predicted.primary_overlap);
    format!("{}{collisions}{advice}", on_detector(false_alarm, detection, quality, is_in_doubt))
}

#[derive(Clone, Copy, PartialEq)]
enum Quality {
    Works,
    /// At a very low P_f, a small P_d may still be far from chance.
    BeatsChance,
    Poor,
}

fn quality(false_alarm: f64, detection: f64, beats_chance: bool) -> Quality {
    match false_alarm <= ACCEPTABLE_ERROR_RATE && detection >= 0.5 {
        true => Quality::Works,
        false if beats_chance => Quality::BeatsChance,
        false => Quality::Poor,
    }
}

/// What fusion gains by theory, beside what it did gain. Only the energy detector on ideal signals has that theory.
fn on_fusion(outcome: &Outcome) -> String {
    let Outcome { scenario, predicted, measured, .. } = outcome;
    if scenario.fusion.sensors == 1 || outcome.voided_by(Finding::Prediction).is_some() {
        return String::new();
    }
    let target = scenario.target();
    let free_rate = |of: &Prediction| target.free(of.false_alarm, of.detection).0;
    format!(
        " By theory, {} is {:.3} for one sensor and {:.3} for {} independent ones; these gave {:.3}.",
        target.free("P_f", "P_d"),
        free_rate(&predict(&scenario.with(|alone| alone.fusion = Fusion::ONE_SENSOR))),
        free_rate(predicted),
        scenario.fusion.sensors,
        target.free(measured.false_alarm, measured.detection).estimate.value
    )
}

/// Even with a good detector, the protocol may often collide with the PU.
fn on_collisions(quality: Quality, ratio: f64) -> String {
    if quality != Quality::Works {
        return String::new();
    }
    format!(" At these rates the PU collision ratio is {}.", collision_ratio_text(ratio))
}

/// The PU collision ratio as a percentage, with what it is a percentage of.
pub(crate) fn collision_ratio_text(share: f64) -> String {
    format!("{} of the PU's active time", percentage(share))
}

/// With two significant digits or more.
fn percentage(share: f64) -> String {
    let decimals =
        if share > 0.0 && share < 0.01 { (1.0 - (100.0 * share).max(1e-6).log10().floor()) as usize } else { 1 };
    format!("{:.decimals$}%", 100.0 * share)
}

/// It does not judge the detector if a warning undermines the rates or the levels.
fn on_detector(false_alarm: f64, detection: f64, quality: Quality, are_in_doubt: bool) -> String {
    let opening = match detection - false_alarm {
        _ if are_in_doubt => "Subject to the warnings, the detector",
        gain if gain < -0.1 => "The detector is worse than chance, as if its statistic had the wrong sign: it",
        gain if gain < 0.2 && quality == Quality::BeatsChance => "The detector is weak: it",
        gain if gain < 0.02 => "The detector is no better than chance: it",
        gain if gain < 0.2 => "The detector is barely better than chance: it",
        _ if quality != Quality::Works => "The detector is weak: it",
        _ => "The detector works: it",
    };
    let h1 = 100.0 * detection;
    let h0 = percentage(false_alarm);
    format!("{opening} says \"busy\" in {h1:.1}% of H1 trials (PU present) and {h0} of H0 trials (PU absent).")
}

fn on_bursts(outcome: &Outcome) -> Option<String> {
    let (target, with) = (outcome.scenario.target(), outcome.measured.with_bursts());
    let (name, with_bursts) = target.free(("P_f", with.false_alarm), ("P_d", with.detection));
    let matters = outcome.warnings.iter().any(|warning| warning.doubt == Doubt::BurstsLeftOut);
    matters.then(|| format!(" If the bursts are noise, {name} is {:.1}%.", 100.0 * with_bursts.estimate.value))
}
