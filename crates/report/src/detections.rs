//! The document of `detect`.

use crate::captures::add_capture;
use crate::detector_names::spelled_out;
use crate::document::{Document, Table, number, range};
use crate::levels::{add_noise_figure, dbfs};
use crate::measurement::add_channel;
use crate::verdict::{refusal, subject_to};
use fdsense_engine::captures::{ChannelOccupancy, Detections, PeriodLengths, PeriodShape};
use fdsense_engine::{Decibels, Estimate, Finding, StreamCounts};
use fdsense_support::undermined_by;

/// The verdict names at most so many channels.
const MOST_NAMED: usize = 12;

pub fn document(found: &Detections) -> Document {
    let Detections {
        scenario, floor_dbfs, floor_source, spread, false_alarm, windows, busy_windows, detections, ..
    } = found;
    let mut document = Document::new(format!("Detections in {}", found.capture.path.display()));
    add_capture(&mut document, &found.capture);
    add_channel(&mut document, found.channel);
    document.fact("window", format!("{} samples, {:.6}", scenario.samples_per_window(), scenario.sensing_time));
    if found.stream.gaps > 0 {
        let StreamCounts { gaps, lost_samples, discarded_windows, .. } = found.stream;
        let lost = format!("{gaps}, in which {lost_samples} samples are lost; {discarded_windows} windows discarded");
        document.fact("gaps", lost);
    }
    document.warnings.clone_from(&found.warnings);
    if !found.channels.is_empty() {
        add_channels(&mut document, found);
        return document;
    }
    let floor_name = if scenario.floor().0 > 1.0 { "noise + SI" } else { "noise floor" };
    document.fact(floor_name, format!("{}, assumed from {floor_source}", dbfs(*floor_dbfs, found.capture.full_scale)));
    let noise = Decibels(floor_dbfs.0 - scenario.floor().to_decibels().0);
    add_noise_figure(&mut document, noise, found.capture.full_scale, Some(scenario.sample_rate));
    let widened =
        if *spread > 1.0 { format!(", for {spread:.2} times the theoretical std. dev.") } else { String::new() };
    match &found.other_detector {
        Some(detector) => {
            document.fact("detector", spelled_out(detector));
            document.fact("threshold", format!("{:.6}, calibrated on H0 windows", found.threshold.0));
        }
        None => document.fact(
            "threshold",
            format!("{:.3} dB over the {floor_name}{widened}", found.threshold_dbfs.0 - floor_dbfs.0),
        ),
    }
    let interval =
        if false_alarm.low < false_alarm.high { format!(" ({})", range(*false_alarm)) } else { String::new() };
    document.fact("expected P_f", format!("{}{interval}", number(false_alarm.value)));
    let percent = 100.0 * found.occupancy();
    let counted =
        format!("Occupancy {percent:.2}%: {busy_windows} of {windows} windows are busy, in {detections} detections.");
    let by_noise = match undermined_by(&found.warnings, Finding::Prediction) {
        Some(_) => String::new(),
        None => format!(" Noise alone would make about {:.2}% busy.", 100.0 * false_alarm.value),
    };
    document.verdict = refusal(&found.warnings, Finding::Rates, "an occupancy").unwrap_or_else(|| {
        subject_to(&found.warnings, Finding::Rates, &counted)
            + &by_noise
            + " A continuous signal would be mistaken for noise."
    });
    document
}

fn add_channels(document: &mut Document, found: &Detections) {
    let Detections { channels, floor_source, windows, detections, .. } = found;
    document.fact("noise floors", format!("one for each channel, from {floor_source}"));
    let highest = channels.iter().map(|each| each.false_alarm.value).fold(0.0, f64::max);
    document.fact("expected P_f", format!("{} in each channel", number(highest)));
    document.fact("decided", format!("{windows} windows in each channel, with {detections} detections in all"));
    let mut table = Table::new(&["channel", "offset", "floor, dBFS", "occupancy, %", "mean on", "mean off"]);
    for (index, each) in channels.iter().enumerate() {
        let Estimate { value, low, high, .. } = each.occupancy;
        let is_noise = low <= each.false_alarm.high;
        table.row([
            &index,
            &format!("{:.5}", each.channel.offset),
            &format!("{:.1}{}", each.floor_dbfs.0, if each.is_floor_from_neighbours { "*" } else { "" }),
            &format!("{:.1} ({:.1} to {:.1})", 100.0 * value, 100.0 * low, 100.0 * high),
            &if is_noise { "no signal seen".to_owned() } else { periods(&each.active) },
            &if is_noise { String::new() } else { periods(&each.idle) },
        ]);
    }
    document.tables.push(table);
    let mut advice = subject_to(&found.warnings, Finding::Rates, &least_occupied(channels));
    if channels.iter().any(|each| each.is_floor_from_neighbours) {
        advice += " A floor with * is taken from the neighbours.";
    }
    document.verdict = refusal(&found.warnings, Finding::Rates, "an occupancy").unwrap_or(advice);
}

fn periods(lengths: &PeriodLengths) -> String {
    let shape = match lengths.shape {
        PeriodShape::Exponential => ", exponential",
        PeriodShape::Regular => ", regular",
        PeriodShape::HeavyTailed => ", heavy tail",
        _ => "",
    };
    lengths.mean.map_or("-".to_owned(), |mean| format!("{mean:.3}{shape}"))
}

/// With every channel whose interval reaches that of the lowest.
fn least_occupied(channels: &[ChannelOccupancy]) -> String {
    let by_occupancy = channels.iter().enumerate().min_by(|a, b| a.1.occupancy.value.total_cmp(&b.1.occupancy.value));
    let Some((best, lowest)) = by_occupancy else { return String::new() };
    let is_tied = |&index: &usize| index != best && channels[index].occupancy.low <= lowest.occupancy.high;
    let tied = Vec::from_iter((0..channels.len()).filter(is_tied).map(|index| index.to_string()));
    let others = match tied.len() {
        0 => String::new(),
        1 => format!(" Channel {} is not clearly busier.", tied[0]),
        2..=MOST_NAMED => format!(" Channels {} are not clearly busier.", tied.join(", ")),
        count => format!(" {count} others are not clearly busier."),
    };
    format!("Channel {best} is the least occupied, at {:.2}%.{others}", 100.0 * lowest.occupancy.value)
}
