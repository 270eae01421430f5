//! The document of `sensitivity`.

use crate::detector_names::spelled_out;
use crate::document::{Document, Table, interval_name};
use crate::levels::{add_levels_of_receiver, add_samples};
use crate::measurement::add_fading_and_sensors;
use crate::verdict::{refusal, subject_to};
use fdsense_engine::study::{Limit, Sensed, Sought, Stability};
use fdsense_engine::{Decibels, Finding, Seconds};

pub fn document(result: &Sensed) -> Document {
    let Sensed { scenario, asked, .. } = result;
    let mut document = Document::new("Sensitivity");
    let target = format!(
        "P_d {} {} {}, at {:.7}",
        scenario.target_pd.0,
        scenario.target().fixed("or more with P_f", "with P_f at most"),
        asked.max_false_alarm.0,
        scenario.sample_rate
    );
    document.fact("target", target);
    add_fading_and_sensors(&mut document, scenario);
    if let Some(detector) = &result.other_detector {
        document.fact("detector", spelled_out(detector));
    }
    if let Some(sample) = &result.sample {
        add_levels_of_receiver(&mut document, &sample.levels, &sample.scenario);
        if let Some(real) = &sample.real {
            add_samples(&mut document, &real.stream);
        }
    }
    document.tables.push(table(result));

    let source = if result.was_measured { "By measurement" } else { "In theory" };
    let meaning = meaning_of(result, result.answer());
    let finding = if result.was_measured { Finding::Rates } else { Finding::Prediction };
    document.warnings.clone_from(&result.warnings);
    if let Some(refusal) = refusal(&result.warnings, finding, "this limit") {
        document.verdict = refusal;
        return document;
    }
    let mut sentences = vec![subject_to(&result.warnings, finding, &format!("{source}, {meaning}."))];
    if let Some(with_bursts) = result.with_bursts {
        let meaning = meaning_of(result, with_bursts.measured.map(|measured| measured.value));
        sentences.push(format!("If the bursts are noise, {meaning}."));
    }
    if let Some(wall) = result.snr_wall {
        let late = result.arrival_wall.map(|wall| format!(", or {} for one that arrives mid-window", level(wall.0)));
        let late = late.unwrap_or_default();
        sentences.push(format!("No sensing time finds a PU under the SNR wall at {}{late}.", level(wall.0)));
    }
    sentences.extend(result.stability.as_ref().map(on_stability));
    document.verdict = sentences.join(" ");
    document
}

fn level(decibels: f64) -> String {
    format!("{decibels:.2} dB")
}

fn time(seconds: f64) -> String {
    format!("{:.4}", Seconds(seconds))
}

fn table(result: &Sensed) -> Table {
    let theory = if result.other_detector.is_some() { "energy theory" } else { "theory" };
    let header = ["", theory, "measured", &interval_name(result.confidence)];
    let mut table = Table::new(if result.was_measured { &header } else { &header[..2] });
    let mut row = |name: String, limit: Limit, show: fn(f64) -> String| {
        let theory = limit.predicted.map_or("none".to_owned(), show);
        match limit.measured {
            Some(got) => {
                table.row([&name, &theory, &show(got.value), &format!("{} to {}", show(got.low), show(got.high))]);
            }
            None if result.was_measured => table.row([&name, &theory, &"none"]),
            None => table.row([&name, &theory]),
        }
    };
    let weakest_at = |time: Seconds| format!("weakest PU at {time:.4}");
    let show = if result.asked.sought == Sought::WeakestPrimary { level } else { time };
    if result.asked.sought == Sought::WeakestPrimary {
        row(weakest_at(result.scenario.sensing_time), result.limit, show);
    } else {
        row(format!("shortest time for {}", result.scenario.pu_snr), result.limit, show);
    }
    if let Some(with_bursts) = result.with_bursts {
        row("if bursts are noise".to_owned(), with_bursts, show);
    }
    for point in &result.curve {
        row(weakest_at(point.sensing_time), point.limit, level);
    }
    table
}

fn meaning_of(result: &Sensed, answer: Option<f64>) -> String {
    let Sensed { asked, scenario, sample, .. } = result;
    let Some(answer) = answer else { return "no setting within reach meets the target".to_owned() };
    if asked.sought == Sought::WeakestPrimary && sample.as_ref().is_some_and(|sample| sample.levels.is_floor_unknown())
    {
        return format!(
            "the PU must be {} or more over noise plus residual SI; the noise floor is unknown",
            level(answer)
        );
    }
    if asked.sought == Sought::WeakestPrimary {
        let in_dbm =
            result.primary_dbm(Decibels(answer)).map(|dbm| format!(", which is {:.2} dBm", dbm.0)).unwrap_or_default();
        return format!("the PU must be {} or more over the noise{in_dbm}", level(answer));
    }
    let samples = (answer * scenario.sample_rate.0).round() as u64;
    let too_long = if answer > scenario.data_time.0 { ", which is longer than the data time" } else { "" };
    format!("that takes {}, or {samples} samples{too_long}", time(answer))
}

fn on_stability(stability: &Stability) -> String {
    match (stability.longest_useful_time_s, stability.points.last()) {
        (Some(time), _) => format!(
            "Sensing for longer than about {time:.2} does not help, because drift of the noise power then dominates."
        ),
        (None, Some(last)) => format!(
            "Averaging still reduces the noise's variation at {:.2}, the longest time that these samples can show.",
            last.time_s
        ),
        (None, None) => "There are too few idle samples to judge the stability of the noise power.".to_owned(),
    }
}
