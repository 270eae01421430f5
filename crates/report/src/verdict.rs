//! The sentences that say what the numbers mean.

use fdsense_engine::Outcome;
use fdsense_engine::internal::Agreement;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Law, Scenario, predict};

/// Above this P_f, the verdict says what would help.
const ACCEPTABLE_FALSE_ALARM: f64 = 0.1;
/// An interval wider than this says too little to judge by.
const WIDEST_USEFUL_INTERVAL: f64 = 0.35;

pub(crate) fn on_measurement(outcome: &Outcome) -> String {
    let (false_alarm, detection) = (outcome.measured.false_alarm.estimate, outcome.measured.detection.estimate);
    let vague = [false_alarm, detection].iter().any(|rate| rate.high - rate.low > WIDEST_USEFUL_INTERVAL);
    let warns = |code: &str| outcome.warnings.iter().any(|warning| warning.code == code);
    let disowned = warns("noise_not_white") || warns("leakage_mismatch");
    let outside =
        !false_alarm.covers(outcome.predicted.false_alarm.0) || !detection.covers(outcome.predicted.detection.0);
    let agreement = match outcome.details.agreement {
        _ if warns("leakage_mismatch") => "ζ and ξ do not describe these samples, so do not quote the throughput.",
        _ if warns("not_confirmed") => {
            "Nothing shows that the SU was sending, so these may be a silent radio's figures."
        }
        _ if outcome.scenario.cancel != Cancel::Off && outcome.scenario.residual.is_none() => {
            "What this canceller leaves at full power was not measured, so do not quote the throughput."
        }
        Agreement::Agrees if vague && outside => {
            return "The prediction misses the measurement, but the windows are worth too few to be sure. Check that \
                    idle and busy stretches are what they are said to be, and measure more."
                .to_owned();
        }
        Agreement::Agrees if vague => {
            return "The intervals are too wide to judge the detector or the model. Measure more windows.".to_owned();
        }
        Agreement::Agrees if disowned => "Theory does not apply to these samples, so quote the measurement.",
        Agreement::Agrees if outside => {
            "A prediction lies outside its interval, but not far enough to rule out chance."
        }

        Agreement::Agrees => "Measurement and model agree.",
        Agreement::NotApplicable => "The prediction is for ideal signals, and does not apply with these impairments.",
        Agreement::Disagrees if outcome.details.real.is_some() => {
            "Measurement and model disagree: these samples are not the model's ideal signals, so quote the measurement."
        }
        Agreement::Disagrees if outcome.scenario.law == Law::Gaussian => {
            "Measurement and model disagree: the Gaussian law is an approximation; --law exact is not."
        }
        Agreement::Disagrees => "Measurement and model disagree.",
    };
    // A model that misses the measurement is no guide to what would help.
    let guide = (outcome.details.agreement == Agreement::Agrees && !disowned).then_some(&outcome.scenario);
    format!("{agreement} {}", on_detector(guide, false_alarm.value, detection.value))
}

pub(crate) fn on_detector(guide: Option<&Scenario>, false_alarm: f64, detection: f64) -> String {
    let quality = match detection - false_alarm {
        gain if gain < 0.02 => "is no better than chance",
        gain if gain < 0.2 => "is barely better than chance",
        _ if false_alarm > ACCEPTABLE_FALSE_ALARM || detection < 0.5 => "is weak",
        _ => "works",
    };
    let (arrivals, idle) = (100.0 * detection, 100.0 * false_alarm);
    let advice = guide.filter(|_| false_alarm > ACCEPTABLE_FALSE_ALARM).map(advice).unwrap_or_default();
    format!(
        "The detector {quality}: it says \"busy\" for {arrivals:.1}% of arrivals and {idle:.1}% of idle windows.{advice}"
    )
}

/// What the model says of each lever, pulled alone.
fn advice(scenario: &Scenario) -> String {
    let false_alarm = |change: &dyn Fn(&mut Scenario)| {
        let mut changed = scenario.clone();
        change(&mut changed);
        changed.validate().map_or(1.0, |()| predict(&changed).false_alarm.0)
    };
    let now = false_alarm(&|_| ());
    if now <= ACCEPTABLE_FALSE_ALARM {
        return String::new();
    }
    let longer = false_alarm(&|s| s.sensing_time = s.data_time);
    let silent = false_alarm(&|s| s.sensing_power = None);
    let mut levers: Vec<String> =
        [(longer, format!("--sensing-time {:.4}", scenario.data_time)), (silent, "--sensing-power off".to_owned())]
            .into_iter()
            .filter(|(value, _)| *value < now - 0.01)
            .map(
                |(value, flag)| {
                    if value < 0.01 { format!("under 0.01 with {flag}") } else { format!("{value:.2} with {flag}") }
                },
            )
            .collect();
    let levels = (scenario.pu_snr.0.ceil() as i32..=40).map(|level| Decibels(f64::from(level)));
    let enough = levels.into_iter().find(|&level| false_alarm(&|s| s.pu_snr = level) <= ACCEPTABLE_FALSE_ALARM);
    levers.extend(enough.map(|level| format!("under {ACCEPTABLE_FALSE_ALARM} with a PU at {level}")));
    if levers.is_empty() {
        String::new()
    } else {
        format!(" What would help, by the model: P_f falls to {}.", levers.join(", or "))
    }
}
