//! The results of this crate as JSON.

use crate::calibrate::Calibrated;
use crate::list::RadioList;
use crate::measure::{RadioMeasurement, Recorded};
use crate::probe::Probe;
use fdsense_support::{ResultJson, serialize_with};
use serde_json::json;

serialize_with!(RadioList, of_list);
serialize_with!(Probe, of_probe);
serialize_with!(Calibrated, of_calibrated);
serialize_with!(RadioMeasurement, of_measurement);
serialize_with!(Recorded, of_recorded);

fn of_list(list: &RadioList) -> ResultJson {
    let mut json = ResultJson::default();
    json.add(json!({"radios": list.radios, "advice": list.advice.as_deref().unwrap_or_default()}));
    json
}

fn of_probe(probe: &Probe) -> ResultJson {
    let mut json = ResultJson::default();
    if let Some(probed) = &probe.opened {
        json.add(json!({
            "radio": probed.radio,
            "sample_rate_hz": probed.radio.setup.sample_rate_hz,
            "rx": probed.rx,
            "tx": probed.tx,
            "has_timestamps": probed.has_timestamps,
            "keeps_up": probed.keeps_up,
            "delivered_rate_hz": probed.delivered_rate,
            "ac_power_dbfs": probed.power_dbfs,
            "stream": {"samples": probed.samples, "lost_samples": probed.lost_samples},
            "clock_sources": probed.clock_sources,
            "sensors": probed.sensors,
            "hardware_info": probed.hardware_info,
        }));
        json.warn(&probed.warnings);
    }
    json.add(json!({"libraries": probe.libraries}));
    json
}

fn of_calibrated(calibrated: &Calibrated) -> ResultJson {
    let mut json = ResultJson::default();
    json.add(json!(calibrated.calibration));
    json.add(json!({
        "sample_rate_hz": calibrated.radio.setup.sample_rate_hz,
        "file": calibrated.file.display().to_string(),
        "radio": calibrated.radio,
    }));
    json.warn(&calibrated.warnings);
    json
}

fn of_measurement(measurement: &RadioMeasurement) -> ResultJson {
    let mut json = ResultJson::around(&measurement.outcome);
    json.add(json!({"radio": measurement.radio}));
    if let Some(leakage) = measurement.calibration.as_ref().and_then(|calibration| calibration.leakage.as_ref()) {
        json.add(json!({"calibrated_leakage": leakage}));
    }
    if let Some(snr) = measurement.primary_snr_db {
        json.add(json!({"primary_snr_db": snr}));
    }
    json
}

fn of_recorded(recorded: &Recorded) -> ResultJson {
    let mut json = ResultJson::default();
    match &recorded.measurement {
        Ok(measurement) => json = of_measurement(measurement),
        Err(_) => {
            json.add(json!({"radio": recorded.radio}));
            json.warn(&recorded.warnings);
        }
    }
    if !recorded.files.is_empty() {
        let files: Vec<String> = recorded.files.iter().map(|file| file.display().to_string()).collect();
        json.add(json!({"files": files, "samples": recorded.samples}));
    }
    json
}
