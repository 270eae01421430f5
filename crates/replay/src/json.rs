//! The results of this crate as JSON.

use crate::cancel::Cancellation;
use crate::detect::Detections;
use crate::generate::Generated;
use crate::inspect::Inspection;
use crate::replay::Replayed;
use fdsense_model::{Power, keys};
use fdsense_pipeline::ChannelOccupancy;
use fdsense_pipeline::setup::with_dbm;
use fdsense_pipeline::sink::PeriodLengths;
use fdsense_support::{ResultJson, serialize_with};
use serde_json::{Value, json};

serialize_with!(Replayed, of_replayed);
serialize_with!(Cancellation, of_cancellation);
serialize_with!(Inspection, of_inspection);
serialize_with!(Generated, of_generated);
serialize_with!(Detections, of_detections);

fn of_replayed(replayed: &Replayed) -> ResultJson {
    ResultJson::around(&replayed.outcome)
}

fn of_cancellation(cancellation: &Cancellation) -> ResultJson {
    let Cancellation { noise, before_dbfs, .. } = cancellation;
    let beneath = noise.map_or(0.0, |noise| noise.value.to_power().0);
    let leakage = Some(before_dbfs.to_power().0 - beneath).filter(|&power| power > 0.0);
    let files: Vec<String> = cancellation.files.iter().map(|file| file.display().to_string()).collect();
    let levels = json!({
        "noise_dbfs": noise.map(|noise| noise.value),
        "noise_source": noise.map(|noise| noise.source),
        "leakage_dbfs": leakage.map(|power| Power(power).to_decibels()),
        "residual_dbfs": cancellation.residual_dbfs,
        "residual_over_noise_db": cancellation.over_floor(),
    });
    let capture = &cancellation.capture;
    let mut json = ResultJson::default();
    json.add(json!({
        "cancel": if cancellation.is_nonlinear { "nonlinear" } else { "linear" },
        "cancel_taps": cancellation.taps,
        "depth_db": cancellation.depth(),
        "delay_samples": cancellation.delay_samples,
        "carrier_offset_hz": cancellation.carrier_offset_hz(),
        "carrier_offset_cycles_per_sample": cancellation.carrier_offset,
        "received_dbfs": before_dbfs,
        "levels": with_dbm(levels, capture.full_scale, capture.sample_rate.map(|known| known.value)),
        "scored_samples": cancellation.scored_samples,
        "first_scored_sample": cancellation.first_scored,
        "stream": cancellation.stream,
        "files": files,
    }));
    if let Some(leakage) = &cancellation.leakage {
        json.add(json!({"leakage": {
            "sensing_power_db": leakage.power,
            "sensing_power_source": leakage.power_source,
            "zeta": leakage.zeta,
            "xi": leakage.xi,
            "xi_source": leakage.xi_source,
            "raw_zeta": leakage.raw_zeta,
            "raw_xi": leakage.raw_xi,
            "spread": leakage.spread,
            "spread_with_spikes": leakage.spread_with_spikes,
            "spike_share": leakage.spike_share,
            "spread_window": leakage.spread_window,
        }}));
    }
    if let Some(file) = &cancellation.calibration {
        json.add(json!({"calibration": file.display().to_string()}));
    }
    json.warn(&cancellation.warnings);
    json
}

fn of_inspection(inspection: &Inspection) -> ResultJson {
    let Inspection { capture, stream, .. } = inspection;
    let mut json = ResultJson::default();
    json.add(json!({
        "container": capture.container,
        "sample_format": capture.format.value.to_string(),
        "channels": capture.channels,
        "samples": stream.samples,
        "lost_samples": stream.lost_samples,
        "gaps": stream.gaps,
        "duration_s": inspection.duration,
        "sample_rate_hz": capture.sample_rate.map(|known| known.value),
        "center_frequency_hz": capture.center_frequency.map(|known| known.value),
        "sources": {
            "sample_format": capture.format.source,
            "sample_rate": capture.sample_rate.map(|known| known.source),
            "center_frequency": capture.center_frequency.map(|known| known.source),
        },
        "ac_power_dbfs": inspection.ac_power_dbfs,
        "dc_dbfs": Power(inspection.dc.norm_sqr()).to_decibels(),
        "clipped_samples": inspection.clipped_samples,
        "not_finite_samples": inspection.not_finite_samples,
        "annotations": capture.annotations,
        "noise": inspection.noise,
        "causes": inspection.causes,
        "variable": capture.variable,
    }));
    if capture.full_scale.is_some() {
        let floor = inspection.noise.map(|noise| noise.floor_dbfs);
        let levels = json!({"noise_dbfs": floor, "ac_power_dbfs": inspection.ac_power_dbfs});
        json.add(json!({"levels": with_dbm(levels, capture.full_scale, capture.sample_rate.map(|known| known.value))}));
    }
    json.warn(&inspection.warnings);
    json
}

fn of_generated(generated: &Generated) -> ResultJson {
    let files: Vec<String> = generated.files.iter().map(|file| file.display().to_string()).collect();
    let busy: Vec<String> = generated.busy.iter().map(|range| format!("{range:?}")).collect();
    let mut json = ResultJson::default();
    json.add(json!({
        "scenario": keys::to_json(&generated.scenario),
        "files": files,
        "sample_format": generated.format.to_string(),
        "samples": generated.samples,
        "noise_dbfs": generated.noise_dbfs,
        "busy_samples": generated.busy_samples,
        "busy": busy.join(","),
    }));
    json.warn(&generated.warnings);
    json
}

fn of_detections(found: &Detections) -> ResultJson {
    let noise_dbfs = found.floor_dbfs.0 - found.scenario.floor().to_decibels().0;
    let mut json = ResultJson::default();
    if let Some(channel) = found.channel {
        json.add(json!({"channel": channel}));
    }
    json.add(json!({
        "scenario": keys::to_json(&found.scenario),
        "samples_per_window": found.scenario.samples_per_window(),
        "threshold": found.threshold,
        "threshold_dbfs": found.threshold_dbfs,
        "noise_dbfs": noise_dbfs,
        "floor_dbfs": found.floor_dbfs,
        "floor_source": found.floor_source,
        "noise_spread": found.spread,
        "expected_pf": found.false_alarm,
        "windows": found.windows,
        "busy_windows": found.busy_windows,
        "occupancy": found.occupancy(),
        "detections": found.detections,
        "stream": found.stream,
    }));
    if !found.channels.is_empty() {
        json.add(json!({"channels": Vec::from_iter(found.channels.iter().map(of_channel))}));
    }
    if let Some(detector) = &found.other_detector {
        json.add(json!({"detector": detector}));
    }
    if found.capture.full_scale.is_some() {
        let levels =
            json!({"noise_dbfs": noise_dbfs, "floor_dbfs": found.floor_dbfs, "threshold_dbfs": found.threshold_dbfs});
        json.add(json!({"levels": with_dbm(levels, found.capture.full_scale, Some(found.scenario.sample_rate))}));
    }
    json.warn(&found.warnings);
    json
}

fn of_channel(found: &ChannelOccupancy) -> Value {
    let periods = |of: &PeriodLengths| json!({"count": of.count, "variation": of.variation, "shape": of.shape});
    json!({
        "offset_hz": found.channel.offset,
        "bandwidth_hz": found.channel.bandwidth,
        "floor_dbfs": found.floor_dbfs,
        "floor_from_neighbours": found.is_floor_from_neighbours,
        "threshold_dbfs": found.threshold_dbfs,
        "expected_pf": found.false_alarm,
        "occupancy": found.occupancy,
        "detections": found.detections,
        "mean_active_s": found.active.mean,
        "mean_idle_s": found.idle.mean,
        "active_periods": periods(&found.active),
        "idle_periods": periods(&found.idle),
    })
}
