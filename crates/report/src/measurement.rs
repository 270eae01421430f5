//! The documents of `model` and `run`, and the parts that all measurements share.

use crate::detector_names::spelled_out;
use crate::document::{Document, Table, interval_name, number, range};
use crate::levels::{add_levels, add_samples};
use crate::verdict;
use fdsense_engine::radio::{Calibration, Leakage};
use fdsense_engine::{
    Channel, Emulated, Finding, Measured, Modelled, Origin, Outcome, Prediction, RealSamples, Scenario, Seconds,
    Threshold, Warning,
};
use fdsense_model::impairments::{Fading, Impairments};
use fdsense_model::{FusionRule, Residual, contention, scenario_file};

const FALSE_ALARM: &str = "false alarm, P_f";
const DETECTION: &str = "detection, P_d";
const ON_A_TIMELINE: &str = "  on a timeline";
const COLLISION_RATIO: &str = "PU collision ratio";
const THROUGHPUT: &str = "throughput, bit/s/Hz";

pub fn modelled(modelled: &Modelled) -> Document {
    let mut document = match modelled.false_alarm_interval {
        None => prediction(&modelled.scenario, &modelled.predicted, &modelled.warnings),
        Some(interval) => listen_and_talk(modelled, interval),
    };
    document.warnings.clone_from(&modelled.warnings);
    document
}

fn listen_and_talk(Modelled { scenario, predicted, warnings, .. }: &Modelled, interval: Seconds) -> Document {
    let mut document = scenario_document("Model of listen-and-talk", scenario);
    document.fact("CUSUM", format!("threshold {:.3}, set for a false alarm in {interval:.3}", predicted.threshold.0));
    let mut table = Table::new(&["", predicted_heading(scenario, false)]);
    table.row([&FALSE_ALARM, &number(predicted.false_alarm.0)]);
    table.row([&DETECTION, &number(predicted.detection.0)]);
    table.row([&THROUGHPUT, &number(predicted.timeline_throughput)]);
    table.row([&COLLISION_RATIO, &number(predicted.primary_overlap)]);
    document.tables.push(table);
    let harm =
        format!("On a timeline, SUs transmit during {}.", verdict::collision_ratio_text(predicted.primary_overlap));
    document.verdict = verdict::refusal(warnings, Finding::Prediction, "this prediction").unwrap_or(harm);
    document
}

pub fn emulated(emulated: &Emulated) -> Document {
    let mut document = outcome(&emulated.outcome);
    add_calibrated_si(&mut document, emulated.calibration.as_ref());
    document
}

/// The verdict allows for the `warnings`, which the caller adds.
pub(crate) fn prediction(scenario: &Scenario, predicted: &Prediction, warnings: &[Warning]) -> Document {
    let mut document = scenario_document("Model", scenario);
    document.fact("threshold", format!("{:.6} N₀, for {}", predicted.threshold.0, scenario.target()));
    document.fact("overhead", format!("{:.5} a cycle", contention::overhead(scenario)));
    let mut table = Table::new(&["", predicted_heading(scenario, !scenario.detector.is_plain_energy())]);
    table.row([&FALSE_ALARM, &number(predicted.false_alarm.0)]);
    table.row([&DETECTION, &number(predicted.detection.0)]);
    table.row([&THROUGHPUT, &number(predicted.throughput)]);
    table.row([&ON_A_TIMELINE, &number(predicted.timeline_throughput)]);
    table.row([&COLLISION_RATIO, &number(predicted.primary_overlap)]);
    document.tables.push(table);
    document.verdict = verdict::on_prediction(scenario, predicted, warnings);
    document
}

pub fn outcome(outcome: &Outcome) -> Document {
    let mut document = scenario_document(&outcome.front_end, &outcome.scenario);
    if let Some(detector) = &outcome.other_detector {
        document.fact("detector", spelled_out(detector));
    }
    document.fact("threshold", threshold(outcome));
    if let Some(real) = &outcome.real {
        add_levels(&mut document, &outcome.levels, &outcome.scenario);
        add_real_samples(&mut document, real);
    }
    document.tables.push(rates(outcome));
    document.verdict = verdict::on_measurement(outcome);
    document.warnings.extend_from_slice(&outcome.caveats);
    document.warnings.extend_from_slice(&outcome.warnings);
    document.seed = Some(outcome.seed);
    document
}

fn threshold(outcome: &Outcome) -> String {
    let how = match (outcome.threshold_rule, outcome.reference_windows) {
        (Threshold::Theory, 0) => "from theory".to_owned(),
        (Threshold::Theory, windows) => format!("from theory and the power of {windows} calibration windows"),
        (Threshold::Tracking, windows) => format!("adaptive (CFAR), from {windows} calibration windows"),
        (_, windows) => format!("from {windows} calibration windows"),
    };
    let unit = if outcome.other_detector.is_some() { "" } else { " N₀" };
    format!("{:.6}{unit} for {}, {how}", outcome.threshold.0, outcome.scenario.target())
}

/// The heading of a prediction's column.
pub(crate) fn predicted_heading(scenario: &Scenario, has_other_detector: bool) -> &'static str {
    match scenario.fusion.sensors {
        _ if has_other_detector => "energy theory",
        1 => "predicted",
        _ => "if independent",
    }
}

fn rates(Outcome { scenario, predicted, measured, confidence, other_detector, .. }: &Outcome) -> Table {
    let mut table = Table::new(&[
        "",
        predicted_heading(scenario, other_detector.is_some()),
        "measured",
        &interval_name(*confidence),
        "trials",
    ]);
    for (name, expected, rate) in [
        (FALSE_ALARM, predicted.false_alarm, measured.false_alarm),
        (DETECTION, predicted.detection, measured.detection),
    ] {
        table.row([&name, &number(expected.0), &number(rate.estimate.value), &range(rate.estimate), &rate.trials]);
    }
    add_with_bursts(&mut table, measured);
    for (name, expected, estimate) in [
        ("area under the ROC", None, measured.auc),
        (THROUGHPUT, Some(predicted.throughput), Some(measured.throughput)),
        (ON_A_TIMELINE, Some(predicted.timeline_throughput), measured.timeline_throughput),
        (COLLISION_RATIO, Some(predicted.primary_overlap), measured.primary_overlap),
    ] {
        if let Some(estimate) = estimate {
            table.row([&name, &expected.map(number).unwrap_or_default(), &number(estimate.value), &range(estimate)]);
        }
    }
    table
}

/// A row for the rate with the bursts taken for noise, if any were left out.
pub(crate) fn add_with_bursts(table: &mut Table, measured: &Measured) {
    let with = measured.with_bursts();
    for (name, rate, without) in
        [("P_f", with.false_alarm, measured.false_alarm), ("P_d", with.detection, measured.detection)]
    {
        if rate != without {
            let name = format!("{name} if bursts are noise");
            table.row([&name, &"", &number(rate.estimate.value), &range(rate.estimate), &rate.trials]);
        }
    }
}

/// What every document about one scenario opens with.
pub(crate) fn scenario_document(title: &str, scenario: &Scenario) -> Document {
    let mut document = Document::new(title);
    let samples = scenario.samples_per_window();
    document.fact("window", format!("{samples} samples: {:.6} at {:.7}", scenario.sensing_time, scenario.sample_rate));
    let leakage = scenario.raw_leakage(scenario.sensing_level());
    let is_over_residual = scenario.residual == Residual::InTheNoise;
    let secondary = match scenario.sensing_power {
        Some(power) if is_over_residual => format!("SU {power:.5}"),
        Some(power) if leakage.0 > 0.0 => {
            let before = if scenario.cancels_injected_leakage() { " before SIC" } else { "" };
            format!("SU {power:.5}, self-interference {:.3}{before}", leakage.to_decibels())
        }
        Some(power) => format!("SU {power:.5}, no self-interference"),
        None => "SU silent".to_owned(),
    };
    let relative_to = if is_over_residual { "over noise+SI" } else { "over noise" };
    document.fact(relative_to, format!("PU {:.4}, {secondary}", scenario.pu_snr));
    add_fading_and_sensors(&mut document, scenario);
    if scenario.link_loss.0 > 0.0 {
        let snr = scenario.at_peer(scenario.max_power.to_power()).to_decibels();
        document.fact("link", format!("a loss of {}, which leaves an SNR of {snr:.4} at P_max", scenario.link_loss));
    }
    if scenario.reaction_time.0 > 0.0 {
        document.fact("reaction", format!("a decision takes effect after {:.4}", scenario.reaction_time));
    }
    if let Some(rise) = scenario.floor_rise() {
        let sensing = rise.sensing.0;
        let sending = rise.at_max_power.0;
        document
            .fact("after SIC", format!("noise plus SI is N₀ + {sensing:.3} dB (N₀ + {sending:.3} dB at full power)"));
    }
    document.append("Scenario", scenario_file::write(scenario));
    document
}

pub(crate) fn add_fading_and_sensors(document: &mut Document, scenario: &Scenario) {
    let Impairments { pu_fading, rician_k, nakagami_m, pu_shadowing, .. } = scenario.impairments;
    let multipath = match pu_fading {
        Fading::Off => None,
        Fading::Rayleigh => Some("Rayleigh".to_owned()),
        Fading::Rician => Some(format!("Rice, K = {}", (rician_k * 1e3).round() / 1e3)),
        Fading::Nakagami => Some(format!("Nakagami, m = {nakagami_m}")),
    };
    let shadowing = (pu_shadowing.0 > 0.0).then(|| format!("shadowing of {pu_shadowing}"));
    if scenario.impairments.fades() {
        document.fact("PU fading", Vec::from_iter(multipath.into_iter().chain(shadowing)).join(", with "));
    }
    let how = match scenario.fusion.rule {
        FusionRule::Or => "busy if any says so (OR)",
        FusionRule::And => "busy if all say so (AND)",
        FusionRule::Majority => "busy if more than half say so",
        FusionRule::Sum => "with the mean of their statistics",
    };
    if scenario.fusion.sensors > 1 {
        document.fact("sensors", format!("{}, {how}", scenario.fusion.sensors));
    }
}

fn add_real_samples(document: &mut Document, real: &RealSamples) {
    let RealSamples { stream, spread, .. } = real;
    let word = |origin: Origin| if origin == Origin::Real { "real" } else { "injected" };
    document.fact("noise", format!("std. dev. of H0 energy is {spread:.2} times the theoretical one"));
    add_channel(document, real.channel);
    let injects = real.leakage == Origin::Injected || real.primary == Origin::Injected;
    let filtered = if real.is_filtered && injects { "; injected through the receive filter" } else { "" };
    document.fact("signals", format!("SI {}, PU {}{filtered}", word(real.leakage), word(real.primary)));
    add_samples(document, stream);
}

pub(crate) fn add_channel(document: &mut Document, channel: Option<Channel>) {
    if let Some(channel) = channel {
        document.fact("channel", format!("{:.5} wide, at {:.5} from the centre", channel.bandwidth, channel.offset));
    }
}

pub(crate) fn add_calibrated_si(document: &mut Document, calibration: Option<&Calibration>) {
    if let Some(leakage) = calibration.and_then(|calibration| calibration.leakage.as_ref()) {
        add_si_model(document, leakage);
        document.fact("delay", format!("{} samples from TX to RX", leakage.delay_samples));
    }
}

pub(crate) fn add_si_model(document: &mut Document, Leakage { zeta, xi, .. }: &Leakage) {
    document.fact(
        "SI model",
        format!("ζ = {} ({}), ξ = {} ({})", number(zeta.value), range(*zeta), number(xi.value), range(*xi)),
    );
}
