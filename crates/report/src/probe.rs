//! The document of `radio probe`. As a page, it is what a bug report needs.

use crate::document::{Appendix, Document, Table};
use crate::radio::add_radio;
use fdsense_engine::radio::{Capabilities, Probe, Probed};
use fdsense_model::Hertz;
use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};

pub fn probe(probe: &Probe) -> Document {
    let mut document = match &probe.opened {
        Some(probed) => of_open_radio(probed),
        None => Document::new("A radio that did not open"),
    };
    if let Some(failure) = &probe.failure {
        document.verdict = format!("The probe failed: {failure}.");
    }
    let versions = format!("fdsense {} on {OS}, {ARCH}\n{}", env!("CARGO_PKG_VERSION"), probe.libraries.join("\n"));
    let log = if probe.driver_log.is_empty() { "It logged nothing.".to_owned() } else { probe.driver_log.join("\n") };
    document.appendices.insert(0, Appendix { heading: "Versions".to_owned(), text: versions });
    document.append("Driver log", log);
    document
}

fn of_open_radio(probed: &Probed) -> Document {
    let Probed { radio, samples, lost_samples, delivered_rate, keeps_up, .. } = probed;
    let setup = &radio.setup;
    let mut document = Document::new(&setup.hardware);
    add_radio(&mut document, radio);
    document.fact("timestamps", if probed.has_timestamps { "yes" } else { "no" });
    if let Some(source) = &setup.clock_source {
        let lock = setup.reference_locked.map_or("", |locked| if locked { ", locked" } else { ", not locked" });
        document.fact("reference", format!("{source}{lock}"));
    }
    let power = if *samples > 0 { format!("; {:.1} dBFS", probed.power_dbfs.0) } else { String::new() };
    document.fact("streamed", format!("{samples} samples at {delivered_rate:.3}, {lost_samples} lost{power}"));
    document.tables.push(capabilities(probed));

    let rate = setup.sample_rate_hz;
    let pace = if *keeps_up {
        format!("This host keeps up at {rate:.7}.")
    } else {
        format!("This host does not keep up at {rate:.7}: lower --sample-rate, or close other programs.")
    };
    document.verdict = format!("{pace} {}", probed.advice);
    // The probe's own log, which is whole, comes last.
    document.appendices.clear();
    document.append("Settings, as read back", listed(&probed.read_back));
    document.append("Stream counts", stream_counts(probed));
    document.append("Hardware", listed(&probed.hardware_info));
    document.warnings.clone_from(&probed.warnings);
    document
}

fn capabilities(Probed { rx, tx, .. }: &Probed) -> Table {
    let span = |[low, high]: [f64; 2]| match high {
        0.0 => "unknown".to_owned(),
        _ if low == high => format!("{:.4}", Hertz(low)),
        _ => format!("{:.4} to {:.4}", Hertz(low), Hertz(high)),
    };
    let mut table = Table::new(&[""]);
    table.rows = ["channels", "frequency", "sample rate", "filter", "gain", "antennas"]
        .map(|name| vec![name.to_owned()])
        .to_vec();
    for (name, can) in [("RX", rx), ("TX", tx)].into_iter().filter(|(_, can)| can.channels > 0) {
        let Capabilities { channels, gain_db: [least, most], .. } = can;
        let column = [
            channels.to_string(),
            span(can.frequency_hz),
            span(can.sample_rate_hz),
            span(can.bandwidth_hz),
            format!("{least:.1} to {most:.1} dB"),
            can.antennas.join(" "),
        ];
        table.header.push(name.to_owned());
        for (row, cell) in table.rows.iter_mut().zip(column) {
            row.push(cell);
        }
    }
    table
}

fn stream_counts(probed: &Probed) -> String {
    let mut counts = Table::default();
    counts.row([&"samples", &probed.samples]);
    counts.row([&"lost samples", &probed.lost_samples]);
    for (name, count) in probed.radio.events.named() {
        counts.row([&name, &count]);
    }
    counts.text()
}

fn listed(values: &BTreeMap<String, String>) -> String {
    let mut table = Table::default();
    for (name, value) in values.iter().filter(|(_, value)| !value.is_empty()) {
        table.row([name, value]);
    }
    table.text()
}
