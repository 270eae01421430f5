//! The documents of `replay`, `inspect` and `generate`.

use crate::document::{Document, file_names};
use crate::levels::{add_noise_figure, dbfs};
use crate::measurement;
use fdsense_engine::captures::{CaptureInfo, Cause, Generated, Inspection, Known, Noise, Replayed};
use fdsense_engine::{Hertz, Power, StreamCounts};

pub fn replayed(replayed: &Replayed) -> Document {
    let mut document = measurement::outcome(&replayed.outcome);
    add_capture(&mut document, &replayed.capture);
    document
}

/// Format, rate and frequency, each with where it came from.
pub(crate) fn add_capture(document: &mut Document, capture: &CaptureInfo) {
    let known = |fact: Option<Known<Hertz>>| match fact {
        Some(known) => format!("{}, from {}", known.value, known.source),
        None => "unknown".to_owned(),
    };
    let Known { value: format, source, .. } = capture.format;
    let bits = format.bits_if_fewer().map(|bits| format!(" with {bits} bits")).unwrap_or_default();
    document.fact("format", format!("{}, {format}{bits}, from {source}", capture.container));
    if let Some(variable) = &capture.variable {
        document.fact("variable", variable);
    }
    document.fact("rate", known(capture.sample_rate));
    document.fact("frequency", known(capture.center_frequency));
}

pub fn inspection(inspection: &Inspection) -> Document {
    let Inspection { capture, duration, dc, noise, .. } = inspection;
    let StreamCounts { samples, lost_samples, gaps, .. } = &inspection.stream;
    let mut document = Document::new(capture.path.display().to_string());
    add_capture(&mut document, capture);
    let lasting = duration.map(|time| format!(", {time:.5}")).unwrap_or_default();
    let broken = match (gaps, lost_samples) {
        (0, _) => String::new(),
        (_, 0) => format!("; {gaps} gaps of unknown length"),
        _ => format!("; {gaps} gaps, in which {lost_samples} samples are lost"),
    };
    document.fact("length", format!("{samples} samples{lasting}{broken}"));
    document.fact("power", format!("{}, with the mean removed", dbfs(inspection.ac_power_dbfs, capture.full_scale)));
    document.fact("DC", format!("{:.2} dBFS ({:+.5} {:+.5}j)", Power(dc.norm_sqr()).to_decibels().0, dc.re, dc.im));
    document.fact("clipping", format!("{} samples", inspection.clipped_samples));
    if let Some(Noise { floor_dbfs, idle_share, spread, independent_share, white, .. }) = noise {
        let floor = dbfs(*floor_dbfs, capture.full_scale);
        document.fact("noise floor", format!("{floor}, in the {:.0}% without clear bursts", 100.0 * idle_share));
        add_noise_figure(&mut document, *floor_dbfs, capture.full_scale, capture.sample_rate.map(|known| known.value));
        document.fact(
            "whiteness",
            format!("energy std. dev. {spread:.2}, independent share {independent_share:.2} (1 if white)"),
        );
        for cause in &inspection.causes {
            let found = cause.describe(capture.sample_rate.map(|known| known.value));
            document.fact("noise has", format!("{found}; try {}", cause.cure()));
        }
        let has_spurs = inspection.causes.iter().any(|cause| matches!(cause, Cause::Spurs { .. }));
        document.verdict = match white {
            true if !inspection.causes.is_empty() => {
                "The noise's energy has the variance of white noise, but the noise is not white."
            }
            true => "The noise is close to white Gaussian noise, so the theoretical threshold should hold.",
            false if *spread > 1.0 => {
                "The energy varies more than in white Gaussian noise, so calibrate the threshold."
            }
            false if has_spurs => {
                "Steady spurs make the energy vary less than in white noise, so calibrate the threshold."
            }
            false => "The energy varies less than in white noise, so this is probably a continuous signal.",
        }
        .to_owned();
    }
    if capture.annotations > 0 {
        document.fact("annotations", capture.annotations);
    }
    document.warnings.clone_from(&inspection.warnings);
    document
}

pub fn generated(generated: &Generated) -> Document {
    let Generated { scenario, samples, noise_dbfs, busy_samples, .. } = generated;
    let written = if generated.files.is_empty() { "samples".to_owned() } else { file_names(&generated.files) };
    let mut document = Document::new(format!("Wrote {written}"));
    let sample_format = generated.format;
    document.fact("samples", format!("{samples} of {sample_format}, at {}", scenario.sample_rate));
    document.fact("noise", format!("{:.2} dBFS", noise_dbfs.0));
    document.fact(
        "PU",
        format!("{} over the noise, on for {:.1}%", scenario.pu_snr, 100.0 * *busy_samples as f64 / *samples as f64),
    );
    if !generated.holds_truth {
        document.verdict =
            "Only SigMF stores the ground truth. With --json, `busy` has the ranges for replay's --busy.".to_owned();
    }
    document.warnings.clone_from(&generated.warnings);
    document
}
