//! The sentences that say what the numbers mean.

use fdsense_engine::{Agreement, Doubt, Finding, Outcome};
use fdsense_model::{Decibels, Law, Scenario, predict};

/// Above this P_f, the verdict says what would help.
const ACCEPTABLE_FALSE_ALARM: f64 = 0.1;
/// An interval wider than this says too little to judge by.
const WIDEST_USEFUL_INTERVAL: f64 = 0.35;

pub(crate) fn on_measurement(outcome: &Outcome) -> String {
    let false_alarm = outcome.measured.false_alarm.estimate;
    let detection = outcome.measured.detection.estimate;
    let is_vague = [false_alarm, detection].iter().any(|rate| rate.high - rate.low > WIDEST_USEFUL_INTERVAL);
    let is_outside =
        !false_alarm.covers(outcome.predicted.false_alarm.0) || !detection.covers(outcome.predicted.detection.0);
    let agrees = outcome.agreement == Agreement::Agrees;
    let opening = match outcome.voided_by(Finding::Throughput) {
        Some(doubt) => against_the_throughput(doubt),
        None if agrees && is_vague => return on_wide_intervals(is_outside).to_owned(),
        None => on_agreement(outcome, is_outside),
    };
    // A model that misses the measurement is no guide to what would help.
    let guide = (agrees && outcome.voided_by(Finding::Prediction).is_none()).then_some(&outcome.scenario);
    format!("{opening} {}", on_detector(guide, false_alarm.value, detection.value))
}

fn against_the_throughput(doubt: Doubt) -> &'static str {
    match doubt {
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
        Agreement::Agrees if outcome.voided_by(Finding::Prediction).is_some() => {
            "Theory does not apply to these samples, so quote the measurement."
        }
        Agreement::Agrees if is_outside => {
            "A prediction lies outside its interval, but not far enough to rule out chance."
        }
        Agreement::Agrees => "Measurement and model agree.",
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

pub(crate) fn on_detector(guide: Option<&Scenario>, false_alarm: f64, detection: f64) -> String {
    let quality = match detection - false_alarm {
        gain if gain < 0.02 => "is no better than chance",
        gain if gain < 0.2 => "is barely better than chance",
        _ if false_alarm > ACCEPTABLE_FALSE_ALARM || detection < 0.5 => "is weak",
        _ => "works",
    };
    let arrivals = 100.0 * detection;
    let idle = 100.0 * false_alarm;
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
