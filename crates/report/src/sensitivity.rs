//! The document of `sensitivity`.

use crate::document::{Document, Table, interval_name};
use crate::levels::{add_levels_of_receiver, add_samples};
use fdsense_engine::Seconds;
use fdsense_engine::study::{Limit, Sensed, Sought, Stability};

pub fn document(sensed: &Sensed) -> Document {
    let Sensed { scenario, asked, .. } = sensed;
    let mut document = Document::new("Sensitivity");
    let target = format!(
        "P_d {} with P_f at most {}, at {:.7}",
        scenario.target_pd.0, asked.max_false_alarm.0, scenario.sample_rate
    );
    document.fact("target", target);
    if let Some(detector) = &sensed.other_detector {
        document.fact("detector", detector);
    }
    if let Some(sample) = &sensed.sample {
        add_levels_of_receiver(&mut document, &sample.levels, &sample.scenario);
        if let Some(real) = &sample.real {
            add_samples(&mut document, &real.stream);
        }
    }
    document.tables.push(table(sensed));

    let source = if sensed.was_measured { "By measurement" } else { "In theory" };
    let meaning = meaning_of(sensed, sensed.answer());
    let mut sentences = vec![format!("{source}, {meaning}.")];
    if let Some(with_bursts) = sensed.with_bursts {
        let meaning = meaning_of(sensed, with_bursts.measured.map(|measured| measured.value));
        sentences.push(format!("If the loud stretches are noise, {meaning}."));
    }
    if let Some(wall) = sensed.snr_wall {
        let late = sensed.arrival_wall.map(|wall| format!(", or {} for one that arrives mid-window", level(wall.0)));
        let late = late.unwrap_or_default();
        sentences.push(format!("No sensing time finds a PU under the SNR wall at {}{late}.", level(wall.0)));
    }
    sentences.extend(sensed.stability.as_ref().map(on_stability));
    document.verdict = sentences.join(" ");
    document.warnings.clone_from(&sensed.warnings);
    document
}

fn level(decibels: f64) -> String {
    format!("{decibels:.2} dB")
}

fn time(seconds: f64) -> String {
    format!("{:.4}", Seconds(seconds))
}

fn table(sensed: &Sensed) -> Table {
    let theory = if sensed.other_detector.is_some() { "energy's theory" } else { "theory" };
    let header = ["", theory, "measured", &interval_name(sensed.confidence)];
    let mut table = Table::new(if sensed.was_measured { &header } else { &header[..2] });
    let mut row = |name: String, limit: Limit, show: fn(f64) -> String| {
        let theory = limit.predicted.map_or("none".to_owned(), show);
        match limit.measured {
            Some(got) => {
                table.row([&name, &theory, &show(got.value), &format!("{} to {}", show(got.low), show(got.high))]);
            }
            None if sensed.was_measured => table.row([&name, &theory, &"none"]),
            None => table.row([&name, &theory]),
        }
    };
    let weakest_at = |time: Seconds| format!("weakest PU at {time:.4}");
    let show = if sensed.asked.sought == Sought::WeakestPrimary { level } else { time };
    if sensed.asked.sought == Sought::WeakestPrimary {
        row(weakest_at(sensed.scenario.sensing_time), sensed.limit, show);
    } else {
        row(format!("shortest time for {}", sensed.scenario.pu_snr), sensed.limit, show);
    }
    if let Some(with_bursts) = sensed.with_bursts {
        row("if bursts are noise".to_owned(), with_bursts, show);
    }
    for point in &sensed.curve {
        row(weakest_at(point.sensing_time), point.limit, level);
    }
    table
}

fn meaning_of(Sensed { asked, scenario, sample, .. }: &Sensed, answer: Option<f64>) -> String {
    let Some(answer) = answer else { return "no setting within reach meets the target".to_owned() };
    if asked.sought == Sought::WeakestPrimary && sample.as_ref().is_some_and(|sample| sample.levels.is_floor_unknown())
    {
        return format!("the PU must be {} over the residual or more, and the noise lies below that", level(answer));
    }
    if asked.sought == Sought::WeakestPrimary {
        let in_dbm = asked.noise_dbm.map(|noise| format!(", which is {:.2} dBm", answer + noise.0)).unwrap_or_default();
        return format!("the PU must be {} over the noise or more{in_dbm}", level(answer));
    }
    let samples = (answer * scenario.sample_rate.0).round() as u64;
    let too_long = if answer > scenario.data_time.0 { ", which is longer than the data time" } else { "" };
    format!("that takes {}, or {samples} samples{too_long}", time(answer))
}

fn on_stability(stability: &Stability) -> String {
    match (stability.longest_useful_time_s, stability.points.last()) {
        (Some(time), _) => format!(
            "Listening for longer than about {time:.2} stops helping: from there on the floor's own wander decides."
        ),
        (None, Some(last)) => format!(
            "The floor still grows steadier at {:.2}, the longest time that these samples can show.",
            last.time_s
        ),
        (None, None) => "There are too few idle samples to judge the floor's stability.".to_owned(),
    }
}
