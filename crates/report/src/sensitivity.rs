//! The document and the figures of `sensitivity`.

use crate::document::interval_name;
use crate::plot::tone::{BLACK, BLUE, GREY, RED};
use crate::plot::{Figure, Mark, evenly};
use crate::{Document, Table};
use fdsense_engine::internal::{Limit, Sensed, Sensitivity, Sought, Stability};
use fdsense_engine::{Decibels, Scenario, Seconds, Warning};
use fdsense_model::sensitivity::{arrival_wall, snr_wall, weakest_primary, with_sensing_time};
use fdsense_model::{impairments::Impairments, keys};
use serde_json::json;

pub const FIGURE_NAMES: [&str; 2] = ["sensitivity", "stability"];

/// `noise_dbm` is the noise power in the band, if the user gave it.
pub fn document(asked: &Sensitivity, sensed: &Sensed, noise_dbm: Option<Decibels>, confidence: f64) -> Document {
    let Sensed { scenario, limit, was_measured, .. } = sensed;
    let mut document = Document::new("Sensitivity");
    document.fact(
        "target",
        format!(
            "P_d {} with P_f at most {}, at {:.7}",
            scenario.target_pd.0, asked.max_false_alarm.0, scenario.sample_rate
        ),
    );
    let level = |db: f64| format!("{db:.2} dB");
    let time = |seconds: f64| format!("{:.4}", Seconds(seconds));
    let mut table = Table::new(
        &["", theory_name(scenario), "measured", &interval_name(confidence)][..if *was_measured { 4 } else { 2 }],
    );
    let mut row = |name: String, limit: &Limit, show: &dyn Fn(f64) -> String| {
        let theory = limit.predicted.map_or("none".to_owned(), show);
        match limit.measured {
            Some(got) => {
                table.row([&name, &theory, &show(got.value), &format!("{} to {}", show(got.low), show(got.high))])
            }
            None if *was_measured => table.row([&name, &theory, &"none"]),
            None => table.row([&name, &theory]),
        }
    };
    let weakest_at = |time: Seconds| format!("weakest PU at {time:.4}");
    let answer = if *was_measured { limit.measured.map(|got| got.value) } else { limit.predicted };
    let source = if *was_measured { "By measurement" } else { "In theory" };
    let (key, meaning) = if asked.sought == Sought::WeakestPrimary {
        row(weakest_at(scenario.sensing_time), limit, &level);
        let in_dbm = answer.zip(noise_dbm).map(|(answer, noise)| answer + noise.0);
        document.fields(json!({"min_pu_power_dbm": in_dbm, "samples_per_window": scenario.samples_per_window()}));
        let in_dbm = in_dbm.map(|dbm| format!(", which is {dbm:.2} dBm")).unwrap_or_default();
        ("min_pu_snr_db", answer.map(|db| format!("the PU must be {} over the noise or more{in_dbm}", level(db))))
    } else {
        row(format!("shortest time for {}", scenario.pu_snr), limit, &time);
        let samples = answer.map(|seconds| (seconds * scenario.sample_rate.0).round() as u64);
        document.fields(
            json!({"min_samples": samples, "pu_power_dbm": noise_dbm.map(|noise| noise.0 + scenario.pu_snr.0)}),
        );
        let too_long = if answer > Some(scenario.data_time.0) { ", which is longer than the data time" } else { "" };
        (
            "min_sensing_time_s",
            answer
                .zip(samples)
                .map(|(seconds, samples)| format!("that takes {}, or {samples} samples{too_long}", time(seconds))),
        )
    };
    sensed.curve.iter().for_each(|(time, limit)| row(weakest_at(*time), limit, &level));
    document.tables.push(table);

    let mut sentences =
        vec![format!("{source}, {}.", meaning.unwrap_or("no setting within reach meets the target".to_owned()))];
    if let Some(wall) = snr_wall(scenario) {
        let late = arrival_wall(scenario)
            .map(|wall| format!(", or {} for one that arrives mid-window", level(wall.0)))
            .unwrap_or_default();
        sentences.push(format!("No sensing time finds a PU under the SNR wall at {}{late}.", level(wall.0)));
        document.fields(json!({"snr_wall_db": wall, "arrival_wall_db": arrival_wall(scenario)}));
    }
    sentences.extend(sensed.stability.as_ref().map(on_stability));
    document.verdict = sentences.join(" ");
    let curve = Vec::from_iter(sensed.curve.iter().map(
        |(time, limit)| json!({"sensing_time_s": time, "predicted": limit.predicted, "measured": limit.measured}),
    ));
    document.fields(json!({
        "scenario": keys::to_json(scenario), "max_pf": asked.max_false_alarm, key: answer, "predicted": {key: limit.predicted},
        "curve": curve, "stability": sensed.stability,
    }));
    if *was_measured {
        document.fields(json!({"measured": {key: limit.measured}}));
    }
    document.warnings.clone_from(&sensed.warnings);
    document
        .warnings
        .extend(fdsense_model::caveats(scenario).into_iter().filter(|caveat| caveat.code == "perfect_canceller"));
    if (Impairments { noise_uncertainty: Decibels(0.0), ..scenario.impairments.clone() }).break_the_laws() {
        let message = "of the impairments, theory knows only the noise uncertainty; --measure includes them all";
        document.warnings.push(Warning::new("laws_do_not_hold", message));
    }
    document
}

fn theory_name(scenario: &Scenario) -> &'static str {
    if snr_wall(scenario).is_some() { "worst case" } else { "theory" }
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

pub fn figures(asked: &Sensitivity, sensed: &Sensed) -> Vec<Figure> {
    std::iter::once(weakest_against_time(asked, sensed)).chain(sensed.stability.as_ref().map(stability)).collect()
}

fn weakest_against_time(asked: &Sensitivity, Sensed { scenario, limit, curve, .. }: &Sensed) -> Figure {
    let mut figure = Figure::new(
        "sensitivity",
        "Weakest PU against sensing time",
        "sensing time, ms",
        "weakest PU, dB over the noise",
    );
    figure.x.log = true;
    let own = (asked.sought == Sought::WeakestPrimary).then_some((scenario.sensing_time, *limit));
    let centre = own.map_or(limit.predicted.unwrap_or(scenario.sensing_time.0), |own| own.0.0);
    let (low, high) =
        curve.iter().fold((centre / 30.0, centre * 10.0), |(low, high), (time, _)| (time.0.min(low), time.0.max(high)));
    let times = evenly(low.max(1.0 / scenario.sample_rate.0).ln(), high.min(1e9 / scenario.sample_rate.0).ln(), 40)
        .map(f64::exp);
    let in_theory = |time: f64| {
        Some((time * 1e3, weakest_primary(&with_sensing_time(scenario, Seconds(time)), asked.max_false_alarm)?.0))
    };
    figure.add(theory_name(scenario), Mark::Line, (RED, 1), times.filter_map(in_theory));
    figure.add(
        "measured",
        Mark::Markers,
        (BLUE, 0),
        curve.iter().chain(&own).filter_map(|(time, limit)| Some((time.0 * 1e3, limit.measured?))),
    );
    figure.add(
        "SNR wall",
        Mark::Level,
        (BLACK, 2),
        arrival_wall(scenario).or(snr_wall(scenario)).map(|wall| (0.0, wall.0)),
    );
    figure.caption = "On a steady floor, each tenfold of time buys about 5 dB.".to_owned();
    figure
}

fn stability(stability: &Stability) -> Figure {
    let mut figure = Figure::new(
        "stability",
        "Stability of the floor",
        "averaging time, ms",
        "Allan deviation, relative to the floor",
    );
    (figure.x.log, figure.y.log) = (true, true);
    figure.add(
        "measured",
        Mark::Markers,
        (BLUE, 0),
        stability.points.iter().map(|point| (point.time_s.0 * 1e3, point.deviation)),
    );
    figure.add(
        "white noise",
        Mark::Line,
        (GREY, 1),
        stability.points.iter().map(|point| (point.time_s.0 * 1e3, point.white)),
    );
    figure.add(
        "longest useful time",
        Mark::Upright,
        (BLACK, 2),
        stability.longest_useful_time_s.map(|time| (time.0 * 1e3, 1.0)),
    );
    figure.caption = "A PU must lift the power by several times this to be told from the floor.".to_owned();
    figure
}
