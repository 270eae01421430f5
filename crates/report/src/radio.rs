//! The documents of the `radio` commands.

use crate::document::{Document, Table, file_names, interval_name, number, range};
use crate::levels::{add_noise_figure, dbfs};
use crate::measurement::{self, add_calibrated_si, add_si_model};
use fdsense_engine::radio::{
    Calibrated, Calibration, Cancellation, Events, Leakage, RadioDetails, RadioList, RadioMeasurement, Recorded,
};
use fdsense_engine::{Estimate, FullScale, Power};

pub fn list(list: &RadioList) -> Document {
    let mut document = Document::new(format!("Radios found: {}", list.radios.len()));
    if let Some(advice) = &list.advice {
        document.verdict.clone_from(advice);
        return document;
    }
    let mut table = Table::new(&["radio", "profile", "--device"]);
    for radio in &list.radios {
        let label = radio.arguments.get("label").map_or("", String::as_str);
        table.row([&label, &radio.profile.as_deref().unwrap_or("none"), &radio.device]);
    }
    document.tables.push(table);
    document
}

pub fn measurement(measurement: &RadioMeasurement) -> Document {
    let mut document = measurement::outcome(&measurement.outcome);
    add_radio(&mut document, &measurement.radio);
    add_calibrated_si(&mut document, measurement.calibration.as_ref());
    if let Some(snr) = measurement.primary_snr_db {
        document.fact("real PU", format!("set to {:.2} dB ({:.2} to {:.2})", snr.value, snr.low, snr.high));
    }
    document
}

pub fn calibration(Calibrated { calibration, radio, warnings, file: saved, .. }: &Calibrated) -> Document {
    let mut document = Document::new(format!("Calibration of {}", radio.setup.hardware));
    add_radio(&mut document, radio);
    let full_scale = calibration.full_scale_dbm.and_then(|level| FullScale::new(level).ok());
    let floor = dbfs(calibration.noise_dbfs, full_scale);
    document.fact("noise floor", format!("{floor} ({:.2} dBFS before TX started)", calibration.noise_tx_off_dbfs.0));
    add_noise_figure(&mut document, calibration.noise_dbfs, full_scale, Some(calibration.radio.sample_rate_hz));
    document
        .fact("DC", format!("{:.1} dBFS", Power(calibration.dc.iter().map(|rail| rail * rail).sum()).to_decibels().0));
    document.fact("whiteness", format!("{:.1}% of the samples are independent", 100.0 * calibration.independent_share));
    let drift = calibration.drift_db_per_s;
    document.fact("drift", format!("{:+.4} dB/s ({:+.4} to {:+.4})", drift.value, drift.low, drift.high));
    let summary = match &calibration.leakage {
        Some(leakage) => {
            add_power_sweep(&mut document, calibration, leakage);
            on_fit(calibration, leakage)
        }
        None if radio.tx_level_dbfs.is_some() => "No self-interference could be measured.".to_owned(),
        None => "Nothing was sent, so this is the receiver alone; --transmit also measures the SI.".to_owned(),
    };
    document.verdict = format!("{summary} Use it with --calibration {}", saved.display());
    document.warnings.clone_from(warnings);
    document
}

fn add_power_sweep(document: &mut Document, calibration: &Calibration, leakage: &Leakage) {
    add_si_model(document, leakage);
    if let Some(Cancellation { canceller, depth_db, raw_zeta, raw_xi, .. }) = &calibration.cancellation {
        document.fact(
            "SIC depth",
            format!("{:.1} dB at full power, and at least {:.1} dB ({canceller})", depth_db.value, depth_db.low),
        );
        document.fact("before SIC", format!("ζ = {}, ξ = {}", number(raw_zeta.value), number(raw_xi.value)));
    }
    document.fact("delay", format!("{} samples from TX to RX", leakage.delay_samples));
    let mut table = Table::new(&["power, dB", "SI, N₀", &interval_name(calibration.confidence), "fit error, dB"]);
    for step in &leakage.ladder {
        let residual = step.residual_db.map_or("not fitted".to_owned(), |residual| format!("{:+.3}", residual.0));
        table.row([&format!("{:.1}", step.power_db.0), &number(step.leakage.value), &range(step.leakage), &residual]);
    }
    document.tables.push(table);
}

fn on_fit(calibration: &Calibration, leakage: &Leakage) -> String {
    let fit = if leakage.fits { "follows" } else { "does not follow" };
    let summary = if leakage.ladder.iter().any(|step| step.residual_db.is_some()) {
        format!("The self-interference {fit} ζ·P^ξ")
    } else {
        "The SI is too weak to fit ζ·P^ξ, so ξ is taken as 1 and ζ comes from the highest power".to_owned()
    };
    format!("{summary}, where P = {} is sent at {}FS.", calibration.max_power_db, calibration.tx_level_dbfs)
}

/// The live result where there is one, with the files that were written.
pub fn recording(run: &Recorded) -> Document {
    let mut document = run.measurement.as_ref().map(measurement).unwrap_or_else(|error| {
        let mut document = Document::new(format!("Recording from {}", run.radio.setup.hardware));
        add_radio(&mut document, &run.radio);
        document.verdict = format!("There is no live result: {}.", error.cause());
        document.warnings.clone_from(&run.warnings);
        document
    });
    if !run.files.is_empty() {
        document.fact("recorded", format!("{} samples, in {}", run.samples, file_names(&run.files)));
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
    if let Some((channel, tap)) = setup.reference_channel.zip(radio.reference) {
        let level = format!("{:.1} dBFS, SNR {:.1} dB", tap.level_dbfs.0, tap.snr_db.0);
        let limit = format!("which leaves {:.2} dB or more", tap.least_residual_db.0);
        document.fact("reference", format!("RX channel {channel} at {level}, {limit}"));
        if let Some(change) = tap.primary_change_db {
            let Estimate { value, low, high, .. } = change;
            document.fact("PU after SIC", format!("{value:+.2} dB ({low:+.2} to {high:+.2})"));
        }
    }
    if radio.setup_events != Events::default() {
        document.fact("during set-up", radio.setup_events.to_string());
    }
    if let Some(markers) = radio.markers {
        let share = 100.0 * markers.pause_samples as f64 / (markers.pause_samples + markers.frame_samples) as f64;
        document
            .fact("markers", format!("{share:.1}% of the time went to confirming a weak signal, and is not scored"));
    }
    if !radio.driver_log.is_empty() {
        document.append("Driver log", radio.driver_log.join("\n"));
    }
}
