//! The documents of `model`, `run` and `replay`.

use crate::document::{interval_name, number, range};
use crate::{Document, Table, verdict};
use fdsense_engine::internal::{Agreement, CHECK_FALSE_FAILURE, Channel, RealSamples};
use fdsense_engine::{Origin, Outcome, Threshold};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Power, Prediction, Scenario, caveats, contention, keys, scenario_file};
use serde_json::json;

const ROWS: [&str; 3] = ["false alarm, P_f", "detection, P_d", "throughput, bit/s/Hz"];

pub fn prediction(scenario: &Scenario, predicted: &Prediction) -> Document {
    let mut document = scenario_document("Model", scenario, predicted, predicted.threshold);
    document.fact("threshold", format!("{:.6} N₀", predicted.threshold.0));
    document.fact("overhead", format!("{:.5} a cycle", contention::overhead(scenario)));
    let mut table = Table::new(&["", "predicted"]);
    for (name, value) in ROWS.iter().zip([predicted.false_alarm.0, predicted.detection.0, predicted.throughput]) {
        table.row([name, &number(value)]);
    }
    document.tables.push(table);
    document.verdict = verdict::on_detector(Some(scenario), predicted.false_alarm.0, predicted.detection.0);
    document
}

pub fn measurement(outcome: &Outcome) -> Document {
    let Outcome { scenario, predicted, measured, details, .. } = outcome;
    let mut document = scenario_document(&details.source, scenario, predicted, outcome.threshold);
    let (rule, how) = match (details.rule, details.reference_windows) {
        (Threshold::Theory, 0) => ("theory", "from theory".to_owned()),
        (Threshold::Theory, windows) => ("theory", format!("from theory, over the floor of {windows} other windows")),
        (Threshold::Tracking, windows) => {
            ("tracking", format!("calibrated on {windows} other windows, and following the floor"))
        }
        (_, windows) => ("calibrated", format!("calibrated on {windows} other windows")),
    };
    document.fact("threshold", format!("{:.6} N₀, {how}", outcome.threshold.0));
    document.fields(json!({
        "measured": measured,
        "seed": details.seed,
        "confidence": details.confidence,
        "threshold_rule": rule,
        "check": {"agrees": (details.agreement != Agreement::NotApplicable).then_some(details.agreement == Agreement::Agrees), "false_failure_chance": CHECK_FALSE_FAILURE},
    }));
    if let Some(real) = &details.real {
        add_real_samples(&mut document, real);
    }
    details.facts.iter().for_each(|(name, value)| document.fact(name, value));

    if let Some(radio) = &details.radio {
        crate::radio::add_radio(&mut document, radio);
    }
    if let Some(leakage) = details.calibration.as_ref().and_then(|calibration| calibration.leakage.as_ref()) {
        crate::radio::add_leakage_fact(&mut document, leakage);
        document.fact("delay", format!("{} samples from TX to RX", leakage.delay_samples));
        document.fields(json!({"calibrated_leakage": leakage}));
    }
    if let Some(snr) = details.primary_snr_db {
        document.fact("real PU", format!("set to {:.2} dB ({:.2} to {:.2})", snr.value, snr.low, snr.high));
        document.fields(json!({"primary_snr_db": snr}));
    }

    let mut table = Table::new(&["", "predicted", "measured", &interval_name(details.confidence), "trials"]);
    let rates = [(predicted.false_alarm, measured.false_alarm), (predicted.detection, measured.detection)];
    for (name, (expected, rate)) in ROWS.iter().zip(rates) {
        table.row([name, &number(expected.0), &number(rate.estimate.value), &range(rate.estimate), &rate.trials]);
    }
    table.row([
        &ROWS[2],
        &number(predicted.throughput),
        &number(measured.throughput.value),
        &range(measured.throughput),
    ]);
    document.tables.push(table);
    document.verdict = verdict::on_measurement(outcome);
    document.warnings.extend_from_slice(&outcome.warnings);
    document
}

/// What every document about one scenario opens with.
pub(crate) fn scenario_document(
    title: &str,
    scenario: &Scenario,
    predicted: &Prediction,
    threshold: Power,
) -> Document {
    let mut document = Document::new(title);
    let samples = scenario.samples_per_window();
    document.fact("window", format!("{samples} samples: {:.6} at {:.7}", scenario.sensing_time, scenario.sample_rate));
    let leakage = scenario.raw_leakage(scenario.sensing_level());
    let secondary = match scenario.sensing_power {
        Some(power) if leakage.0 > 0.0 => {
            let before = if scenario.cancel == Cancel::Off { "" } else { " before cancelling" };
            format!("SU {power:.5}, its leakage {:.3}{before}", leakage.to_decibels())
        }
        Some(power) => format!("SU {power:.5}, no leakage"),
        None => "SU silent".to_owned(),
    };
    document.fact("over noise", format!("PU {:.4}, {secondary}", scenario.pu_snr));
    document.warnings.extend(caveats(scenario));
    add_cancellation(&mut document, scenario);
    document.appendices.push(("Scenario".to_owned(), scenario_file::write(scenario)));
    document.fields(json!({
        "scenario": keys::to_json(scenario),
        "samples_per_window": samples,
        "threshold": threshold,
        "overhead_s": contention::overhead(scenario),
        "predicted": predicted,
    }));
    document
}

fn add_cancellation(document: &mut Document, scenario: &Scenario) {
    if scenario.cancel != Cancel::Off && scenario.residual.is_some() {
        let rise = |power: Power| Power(1.0 + scenario.leakage(power).0).to_decibels();
        let (sensing, sending) = (rise(scenario.sensing_level()), rise(scenario.max_power.to_power()));
        document.fact(
            "cancelled",
            format!("what is left lifts the floor by {:.3} dB, or {:.3} dB at full power", sensing.0, sending.0),
        );
        document.fields(json!({"cancellation": {"floor_rise_db": sensing, "floor_rise_at_max_power_db": sending}}));
    }
}

fn add_real_samples(document: &mut Document, real: &RealSamples) {
    let RealSamples { noise_dbfs, stream, spread, .. } = real;
    let [leakage, primary] = [real.leakage, real.primary].map(|o| if o == Origin::Real { "real" } else { "injected" });
    document.fact("noise", format!("{:.2} dBFS; its energy spreads {spread:.2} times as wide as theory", noise_dbfs.0));
    add_channel(document, real.channel);
    document.fact("signals", format!("leakage {leakage}, PU {primary}"));
    let percent = 100.0 * stream.left_out_samples as f64 / stream.samples as f64;
    document.fact(
        "samples",
        format!(
            "{} read, {percent:.1}% left out as bursts, {} lost; {} windows discarded",
            stream.samples, stream.lost_samples, stream.discarded_windows
        ),
    );
    document.fields(json!({
        "noise_dbfs": noise_dbfs, "noise_spread": spread, "leakage": leakage, "primary": primary, "stream": stream,
    }));
}

pub(crate) fn add_channel(document: &mut Document, channel: Option<Channel>) {
    if let Some(channel) = channel {
        document.fact("channel", format!("{:.5} wide, at {:.5} from the centre", channel.bandwidth, channel.offset));
        document.fields(json!({"channel": channel}));
    }
}
