//! The documents of the `radio` commands.

use crate::document::{interval_name, number, range};
use crate::{Document, Table};
use fdsense_engine::internal::radio::{Arguments, driver_advice, profile};
use fdsense_engine::internal::{Calibrated, Cancellation, Leakage, RadioDetails, Run};
use fdsense_model::Power;
use serde_json::json;
use std::path::Path;

pub fn list(found: &[Arguments], driver: Option<&str>) -> Document {
    let mut document = Document::new(format!("Radios found: {}", found.len()));
    let profile_of = |radio: &Arguments| profile::recognise(radio).map(|profile| profile.name.as_str());
    if found.is_empty() {
        document.verdict = format!("Check the cable, and that the driver is installed: {}.", driver_advice(driver));
    } else {
        let mut table = Table::new(&["radio", "profile", "--device"]);
        for radio in found {
            let label = radio.get("label").unwrap_or_default();
            table.row([&label, &profile_of(radio).unwrap_or("none"), &radio.pasteable()]);
        }
        document.tables.push(table);
    }
    let radios: Vec<_> = found
        .iter()
        .map(|radio| json!({"device": radio.pasteable().to_string(), "arguments": radio, "profile": profile_of(radio)}))
        .collect();
    document.fields(json!({"radios": radios, "advice": document.verdict}));
    document
}

pub fn calibration(Calibrated { calibration, radio, warnings }: &Calibrated, saved: &Path) -> Document {
    let mut document = Document::new(format!("Calibration of {}", radio.setup.hardware));
    document.fields(json!(calibration));
    document.fields(json!({"sample_rate_hz": radio.setup.sample_rate_hz, "file": saved.display().to_string()}));
    add_radio(&mut document, radio);
    document.fact(
        "floor",
        format!("{:.2} dBFS ({:.2} before TX started)", calibration.noise_dbfs.0, calibration.noise_tx_off_dbfs.0),
    );
    document
        .fact("DC", format!("{:.1} dBFS", Power(calibration.dc.iter().map(|rail| rail * rail).sum()).to_decibels().0));
    document.fact("whiteness", format!("{:.1}% of the samples are independent", 100.0 * calibration.independent_share));
    let drift = calibration.drift_db_per_s;
    document.fact("drift", format!("{:+.4} dB/s ({:+.4} to {:+.4})", drift.value, drift.low, drift.high));
    let law = match &calibration.leakage {
        Some(leakage) => {
            add_leakage_fact(&mut document, leakage);
            if let Some(Cancellation { canceller, depth_db, raw_zeta, raw_xi }) = &calibration.cancellation {
                document.fact(
                    "cancelled",
                    format!(
                        "by {:.1} dB at full power, and at least {:.1} dB ({canceller})",
                        depth_db.value, depth_db.low
                    ),
                );
                document.fact("before that", format!("ζ = {}, ξ = {}", number(raw_zeta.value), number(raw_xi.value)));
            }
            document.fact("delay", format!("{} samples from TX to RX", leakage.delay_samples));
            let mut table =
                Table::new(&["power, dB", "leakage, N₀", &interval_name(calibration.confidence), "off the law, dB"]);
            for rung in &leakage.ladder {
                let residual =
                    rung.residual_db.map_or("not fitted".to_owned(), |residual| format!("{:+.3}", residual.0));
                table.row([
                    &format!("{:.1}", rung.power_db.0),
                    &number(rung.leakage.value),
                    &range(rung.leakage),
                    &residual,
                ]);
            }
            document.tables.push(table);
            let fit = if leakage.fits { "follows" } else { "does not follow" };
            let law = if leakage.ladder.iter().any(|rung| rung.residual_db.is_some()) {
                format!("The leakage {fit} ζ·P^ξ")
            } else {
                "Too little leakage is left to show a law, so ξ is taken as 1, and ζ from the top level".to_owned()
            };
            format!("{law}, where P = {} is sent at {}FS.", calibration.max_power_db, calibration.tx_level_dbfs)
        }
        None if radio.tx_level_dbfs.is_some() => "No leakage could be measured.".to_owned(),
        None => "Nothing was sent, so this is the receiver alone; --transmit also measures the leakage.".to_owned(),
    };
    document.verdict = format!("{law} Use it with --calibration {}", saved.display());
    document.warnings.clone_from(warnings);
    document
}

/// The live result where there is one, with the files that were written.
pub fn recording(run: &Run) -> Document {
    let mut document = run.outcome.as_ref().map(crate::measurement).unwrap_or_else(|error| {
        let mut document = Document::new(format!("Recording from {}", run.radio.setup.hardware));
        add_radio(&mut document, &run.radio);
        document.verdict = format!("There is no live result: {}.", error.cause());
        document.warnings.clone_from(&run.warnings);
        document
    });
    if let Some((files, samples)) = &run.recorded {
        let files: Vec<String> = files.iter().map(|file| file.display().to_string()).collect();
        document.fact("recorded", format!("{samples} samples, in {}", files.join(" and ")));
        document.fields(json!({"files": files, "samples": samples}));
    }
    document
}

pub(crate) fn add_radio(document: &mut Document, radio: &RadioDetails) {
    let setup = &radio.setup;
    let profile = setup.profile.as_deref().unwrap_or("none");
    document.fact("radio", format!("driver {}, serial {}, profile {profile}", setup.driver, setup.serial));
    let sending = setup.tx_gain_db.map_or("TX off".to_owned(), |gain| format!("TX gain {gain}"));
    document.fact(
        "settings",
        format!("{:.7}, {:.7} rate, RX gain {}, {sending}", setup.frequency_hz, setup.sample_rate_hz, setup.rx_gain_db),
    );
    if let Some(width) = setup.rx_bandwidth_hz {
        let sending = setup.tx_bandwidth_hz.map(|width| format!(", TX {width:.4}")).unwrap_or_default();
        document.fact("filters", format!("RX {width:.4}{sending}"));
    }
    if let Some(markers) = radio.markers {
        let share = 100.0 * markers.pause_samples as f64 / (markers.pause_samples + markers.frame_samples) as f64;
        document
            .fact("markers", format!("{share:.1}% of the time went to confirming a weak signal, and is not scored"));
    }
    if !radio.driver_log.is_empty() {
        document.appendices.push(("Driver log".to_owned(), radio.driver_log.join("\n")));
    }
    document.fields(json!({"radio": radio}));
}

pub(crate) fn add_leakage_fact(document: &mut Document, Leakage { zeta, xi, .. }: &Leakage) {
    document.fact(
        "leakage",
        format!("ζ = {} ({}), ξ = {} ({})", number(zeta.value), range(*zeta), number(xi.value), range(*xi)),
    );
}
