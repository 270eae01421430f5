//! The documents of `inspect`, `generate` and `replay --detect-only`.

use crate::Document;
use crate::document::{number, range};
use crate::measurement::add_channel;
use fdsense_engine::internal::capture::format;
use fdsense_engine::internal::{Detections, Generated, Inspection, Noise};
use fdsense_model::{Power, Scenario, Seconds, keys};
use serde_json::json;

pub fn inspection(name: &str, inspection: &Inspection) -> Document {
    let Inspection { description, samples, lost_samples, gaps, moments, noise, .. } = inspection;
    let mut document = Document::new(name);
    inspection.facts.iter().for_each(|(name, value)| document.fact(name, value));
    let duration = description.sample_rate.map(|rate| Seconds(*samples as f64 / rate.value.0));
    let lasting = duration.map(|time| format!(", {time:.5}")).unwrap_or_default();
    let broken = if *gaps > 0 { format!("; {gaps} gaps, in which {lost_samples} are lost") } else { String::new() };
    document.fact("length", format!("{samples} samples{lasting}{broken}"));
    let [power, dc] = [moments.ac_power(), moments.mean.norm_sqr()].map(|power| Power(power).to_decibels().0);
    document.fact("power", format!("{power:.2} dBFS, with the mean removed"));
    document.fact("DC", format!("{dc:.2} dBFS ({:+.5} {:+.5}j)", moments.mean.re, moments.mean.im));
    document.fact("clipping", format!("{} samples", moments.clipped));
    if let Some(Noise { floor_dbfs, idle_share, spread, independent_share, white }) = noise {
        document
            .fact("floor", format!("{:.2} dBFS, in the {:.0}% without clear bursts", floor_dbfs.0, 100.0 * idle_share));
        document.fact(
            "whiteness",
            format!("energy spread {spread:.2}, spectral fill {independent_share:.2} (both 1 if white)"),
        );
        document.verdict = match white {
            true => "The floor behaves like white Gaussian noise, so theory's threshold should hold.",
            false if *spread > 1.0 => "The floor varies more than white Gaussian noise: calibrate the threshold.",
            false => "The floor varies less than noise does, so it is probably a signal that never stops.",
        }
        .to_owned();
    }
    if !description.annotations.is_empty() {
        document.fact("annotations", description.annotations.len());
    }
    document.fields(json!({
        "container": description.container,
        "sample_format": format::name(description.encoding.value),
        "channels": description.channels,
        "samples": samples,
        "lost_samples": lost_samples,
        "gaps": gaps,
        "duration_s": duration,
        "sample_rate_hz": description.sample_rate.map(|known| known.value),
        "center_frequency_hz": description.center_frequency.map(|known| known.value),
        "sources": {
            "sample_format": description.encoding.source,
            "sample_rate": description.sample_rate.map(|known| known.source),
            "center_frequency": description.center_frequency.map(|known| known.source),
        },
        "ac_power_dbfs": power,
        "dc_dbfs": dc,
        "clipped_samples": moments.clipped,
        "not_finite_samples": moments.not_finite,
        "annotations": description.annotations.len(),
        "noise": noise,
    }));
    document.warnings.clone_from(&inspection.warnings);
    document
}

pub fn generated(scenario: &Scenario, generated: &Generated) -> Document {
    let Generated { samples, noise_dbfs, busy_samples, .. } = generated;
    let files: Vec<String> = generated.files.iter().map(|file| file.display().to_string()).collect();
    let mut document =
        Document::new(format!("Wrote {}", if files.is_empty() { "samples".to_owned() } else { files.join(" and ") }));
    let sample_format = format::name(generated.encoding);
    document.fact("samples", format!("{samples} of {sample_format}, at {}", scenario.sample_rate));
    document.fact("noise", format!("{:.2} dBFS", noise_dbfs.0));
    document.fact(
        "PU",
        format!("{} over the noise, on for {:.1}%", scenario.pu_snr, 100.0 * *busy_samples as f64 / *samples as f64),
    );
    if !generated.holds_truth {
        document.verdict =
            "Only SigMF holds the truth. With --json, `busy` has the ranges for replay's --busy.".to_owned();
    }
    let busy: Vec<String> = generated.busy.iter().map(|range| format!("{range:?}")).collect();
    document.fields(json!({
        "scenario": keys::to_json(scenario),
        "files": files,
        "sample_format": sample_format,
        "samples": samples,
        "noise_dbfs": noise_dbfs,
        "busy_samples": busy_samples,
        "busy": busy.join(","),
    }));
    document.warnings.clone_from(&generated.warnings);
    document
}

pub fn detections(found: &Detections) -> Document {
    let Detections {
        scenario, floor_dbfs, floor_source, spread, false_alarm, windows, busy_windows, detections, ..
    } = found;
    let mut document = Document::new(&found.name);
    found.facts.iter().for_each(|(name, value)| document.fact(name, value));
    add_channel(&mut document, found.channel);
    document.fact("window", format!("{} samples, {:.6}", scenario.samples_per_window(), scenario.sensing_time));
    document.fact("floor", format!("{:.2} dBFS, assumed from {floor_source}", floor_dbfs.0));
    let widened = if *spread > 1.0 {
        format!(", for energy that spreads {spread:.2} times as wide as theory")
    } else {
        String::new()
    };
    document.fact("threshold", format!("{:.3} dB over the floor{widened}", found.threshold_dbfs.0 - floor_dbfs.0));
    let by_floor = if false_alarm.low < false_alarm.high {
        format!(" ({}, by the floor's error)", range(*false_alarm))
    } else {
        String::new()
    };
    document.fact("expected P_f", format!("{}{by_floor}", number(false_alarm.value)));
    let occupancy = *busy_windows as f64 / *windows as f64;
    document.verdict = format!(
        "Occupancy {:.2}%: {busy_windows} of {windows} windows are busy, in {detections} detections. \
         Noise alone would make about {:.2}% busy. A signal that never stops would be taken for the floor.",
        100.0 * occupancy,
        100.0 * false_alarm.value
    );
    document.fields(json!({
        "scenario": keys::to_json(scenario),
        "samples_per_window": scenario.samples_per_window(),
        "threshold": found.threshold,
        "threshold_dbfs": found.threshold_dbfs,
        "noise_dbfs": floor_dbfs.0 - scenario.floor().to_decibels().0,
        "floor_dbfs": floor_dbfs,
        "floor_source": floor_source,
        "noise_spread": spread,
        "expected_pf": false_alarm,
        "windows": windows,
        "busy_windows": busy_windows,
        "occupancy": occupancy,
        "detections": detections,
        "stream": found.stream,
    }));
    document.warnings.clone_from(&found.warnings);
    document
}
